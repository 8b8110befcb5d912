"""SIGKILL at random moments, then the same command on other ranks: nothing is lost or repeated.

TRIPLEMILL_KILLS=200 asks for that many kills of each command, and -s shows their counts. A kill
counts only if it left the work unfinished.
"""

import shutil
import time

import pytest
from harness import ROOT, files_of, rows_of, triplemill
from killer import SEEDS, Killer, records_in

EMPLOYEES = ROOT / "examples/employees"
DATASETS = [
    ["lubm", "--universities", 12],
    ["bowlogna", "--departments", 4, "--fields", 4, "--semesters", 6],
    ["mosto", "--pattern", "lift-properties", "-L", 8, "-C", 2, "-I", 300_000],
    ["multionto", "--ontologies", 10, "--sources", 16_000, "--epochs", 2],
    ["vig", "--from", EMPLOYEES / "seed", "--mapping", EMPLOYEES / "mapping.ttl", "-g", 10_000],
]


def shards_in(dataset):
    return list(dataset.glob("data/part-*"))


def generate_under_kills(killer, gen, dataset, expected):
    total = sum(name.startswith("data/") for name in expected)
    recorded = {}
    for _ in killer.turns():
        is_new = not dataset.exists()
        goal = killer.draw.randint(len(shards_in(dataset)), total)
        if is_new and killer.draw.random() < 0.3:
            blow = killer.run(gen, dataset.exists, 0.005)
        else:
            blow = killer.run(gen, lambda: killer.has_said(" rank") and
                              len(shards_in(dataset)) >= goal, 0.015)
        found = files_of(dataset)
        if "manifest.json" in found:
            assert expected.items() <= found.items()
            break
        killer.hits[blow] += 1
        assert all(found[name] == expected[name] for name in found if name.startswith("data/part"))
        for record in records_in(dataset / ".unfinished"):
            if "shard" in record:
                path = dataset / record["shard"]["path"]
                recorded.setdefault(path, path.stat().st_mtime_ns)
    killer.run(gen)
    assert files_of(dataset) == expected
    assert {path: path.stat().st_mtime_ns for path in recorded} == recorded


@pytest.mark.parametrize("seed", SEEDS)
def test_gen(tmp_path, seed):
    killer = Killer(tmp_path, seed)
    expected = {}
    while killer.wants_more():
        suite = killer.draw.choice(DATASETS)
        if suite[0] not in expected:
            triplemill("gen", *suite, "-o", tmp_path / suite[0])
            expected[suite[0]] = files_of(tmp_path / suite[0])
        dataset = tmp_path / "killed"
        generate_under_kills(killer, ["gen", *suite, "-o", dataset], dataset, expected[suite[0]])
        shutil.rmtree(dataset)
    killer.report("gen")


def system(name, query, more=""):
    """Notes in the file `loads` which data it gets, by its number of lines."""
    return f"""
        [[systems]]
        name = "{name}"
        load.command = ["sh", "-c", 'echo {name} $(wc -l <"$3") >>"$1"', "-", "{{here}}/loads",
                        "{{files}}"]
        query = {{ command = ["sh", "-c", "{query}"], format = "csv" }}
        {more}
    """


STUDY = """
    suite = "lubm"
    grid = { universities = 1, seed = [0, 1, 2] }
    queries = [1]
    runs = 3
    scratch = "scratch"
""" + system("plain", "echo X") + system("failing", "echo no >&2; exit 1") + system(
    "server", "sleep 600 & echo X", """
    start.command = ["sh", "-c", "(setsid sleep 600 &); echo up; sleep 600"]
    start.ready_log = "up"
""")
SCENARIOS = 9


def outline(results):
    return [[row[key] for key in ("system", "scenario", "group", "run", "status", "lines")]
            for row in rows_of(results)]


def study_under_kills(killer, folder, expected):
    results, loads = folder / "results", folder / "loads"
    run = ["run", folder / "study.toml", "-o", results]
    recorded = []

    def run_and_check(*moment):
        loads.write_text("")
        blow = killer.run(run, *moment)
        finished = {f"{record['system']} {record['lines']}" for record in recorded}
        assert not finished & set(loads.read_text().splitlines())
        now = records_in(results / "journals")
        assert all(record in now for record in recorded)
        recorded[:] = now
        # A kill between making a scratch folder and starting its supervisor leaves it, still empty.
        assert list(folder.glob("scratch/*/*")) == []
        return blow

    for _ in killer.turns():
        goal = killer.draw.randint(0, SCENARIOS - len(recorded))
        blow = run_and_check(lambda: killer.has_said("finished") and
                             killer.log.read_text().count(" took ") >= goal, 0.03)
        if len(recorded) == SCENARIOS and (results / "results.h5").exists():
            break
        killer.hits[blow] += 1
    run_and_check()
    assert len({(record["system"], record["scenario"]) for record in recorded}) == SCENARIOS
    assert len(recorded) == SCENARIOS
    assert outline(results) == expected
    assert sorted(path.name for path in results.iterdir()) == ["journals", "logs", "results.h5"]


@pytest.mark.parametrize("seed", SEEDS)
def test_run(tmp_path, seed):
    (tmp_path / "study.toml").write_text(STUDY)
    triplemill("run", tmp_path / "study.toml", "-o", tmp_path / "undisturbed")
    assert set((tmp_path / "loads").read_text().splitlines()) == {
        f"{record['system']} {record['lines']}"
        for record in records_in(tmp_path / "undisturbed/journals")}
    expected = outline(tmp_path / "undisturbed")
    killer = Killer(tmp_path, seed)
    while killer.wants_more():
        study_under_kills(killer, tmp_path, expected)
        shutil.rmtree(tmp_path / "results")
    killer.report("run")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_gathering(tmp_path, lubm1, seed):
    """Systems that do not load give many rows at no cost. Their weights change the file."""
    study = f"dataset = '{lubm1}'\nruns = 300\n" + "".join(
        f"[[systems]]\nname = '{name}'\nload.command = ['false']\nquery.command = ['true']\n"
        for name in "abc")
    results = tmp_path / "results"
    run = ["run", tmp_path / "study.toml", "-o", results]
    versions = {}
    for text in study, study + "[scoring]\nbeta = 2":
        (tmp_path / "study.toml").write_text(text)
        began = time.monotonic()
        triplemill(*run)
        versions[text] = files_of(results)
    gathering_s = (time.monotonic() - began) / 2

    killer = Killer(tmp_path, seed)
    while killer.wants_more():
        old = files_of(results)
        [(text, new)] = [version for version in versions.items() if version[1] != old]
        (tmp_path / "study.toml").write_text(text)
        while killer.wants_more():
            if killer.draw.random() < 0.7:
                blow = killer.run(run, lambda: killer.has_said("already finished"), gathering_s)
            else:
                blow = killer.run(run, lambda: killer.has_said("already finished") and
                                  any(results.glob(".results.h5*")))
            found = {name: digest for name, digest in files_of(results).items() if name[0] != "."}
            if found == new:
                break
            assert found == old
            killer.hits[blow] += 1
        killer.run(run)
        assert files_of(results) == new
    killer.report("gathering")
