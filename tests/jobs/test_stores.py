"""A store is loaded once, kept, and never taken for good when it is not."""

import json
import os
import shutil
import signal
import time

import pytest
from faults import faulty_study, loads_of, requests_to
from harness import (FIXTURES, analysis_of, descendants, is_alive, kill_job, need_systems, rows_of,
                     run_study, start, stat_of, triplemill, wait_for)

ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER(STR(?c) < STR(?f) " \
          "|| STR(?f) < STR(?i)) }"


def stores_in(folder):
    return json.loads(triplemill("stores", folder, "--json").stdout)["stores"]


def begin(folder, study, **options):
    (folder / "study.toml").write_text(study)
    return start("run", folder / "study.toml", "-o", folder / "results", **options)


def kill(process):
    tree = kill_job(process)
    wait_for(lambda: not any(map(is_alive, tree)))


def saved_text(folder):
    try:
        return "".join(path.read_text() for path in folder.glob("results/unfinished/*.journal"))
    except FileNotFoundError:
        return ""


@pytest.mark.parametrize("system, program", [("virtuoso", "virtuoso-t"), ("jena-tdb2", "java")])
def test_a_crash_a_timeout_an_instance_and_a_study_cause_no_load(tmp_path, lubm1, system, program):
    need_systems(system)
    dataset = shutil.copytree(lubm1, tmp_path / "data")
    (tmp_path / "queries").mkdir()
    (tmp_path / "queries/endless.rq").write_text(ENDLESS)
    shutil.copy(dataset / "queries/q14.rq", tmp_path / "queries")
    study = f"dataset = 'data'\nsystems = ['{system}']\nstore = 'stores'\nruns = 1\n"
    process = begin(tmp_path, study + "query_files = 'queries'\ninstances = 2\ntimeout_s = 4")
    wait_for(lambda: '"load_id"' in saved_text(tmp_path))
    [server] = [pid for pid in descendants(process.pid) if (stat_of(pid) or [""])[0] == program]
    # Any further load would now fail.
    shutil.rmtree(dataset / "data")
    os.kill(server, signal.SIGKILL)
    assert process.wait(timeout=300) == 0, process.stderr.read()

    results = tmp_path / "results"
    assert [row["status"] for row in rows_of(results, group="endless")] == ["crashed", "timeout"]
    assert [row["rows"] for row in rows_of(results, group="q14")] == ["5916", "5916"]
    totals = rows_of(results, group="total")
    assert [(row["loads"], row["restarts"]) for row in totals] == [("1", "1"), ("0", "1")]
    first = rows_of(results, group="load")[0]
    assert 1e6 < float(first["net_repository_bytes"]) < min(2e7, float(first["repository_bytes"]))

    # The same triples are known by their parameters too, and in a copy of the stores' folder.
    later = tmp_path / "later"
    later.mkdir()
    shutil.copytree(tmp_path / "stores", later / "stores")
    run_study(later, study.replace("dataset = 'data'", "suite = 'lubm'") +
              "queries = [1, 14]\ngrid.universities = 1")
    load, *runs, total = rows_of(later / "results")
    assert [(row["completeness"], row["soundness"]) for row in runs] == [("1", "1")] * 2
    assert total["loads"] == "0"
    for column in "load_ms", "load_cpu_ms", "repository_bytes", "load_id", "lines":
        assert load[column] == first[column] != ""
    assert load["message"].startswith("loaded at 20")


def test_a_reasoner_in_memory_shares_the_plain_store_and_rules_outlive_a_restart(tmp_path, lubm1):
    need_systems("virtuoso", "jena-tdb2")
    run_study(tmp_path, f"""
        dataset = "{lubm1}"
        systems = ["jena-tdb2", "jena-tdb2+rdfs", "virtuoso+rules"]
        store = "stores"
        queries = [4]
        runs = 1
    """)
    assert [store["system"] for store in stores_in(tmp_path / "stores")] == [
        "jena-tdb2", "virtuoso+rules"]
    results = tmp_path / "results"
    assert [row["completeness"] for row in rows_of(results, group="q04")] == ["0", "1", "1"]
    plain, reasoning, _ = rows_of(results, group="load")
    assert float(reasoning["load_ms"]) == pytest.approx(
        float(plain["load_ms"]) + float(reasoning["reason_ms"]))


@pytest.mark.parametrize("ranks", [None, 3])
def test_instances_share_a_store_in_scratch_and_it_counts_as_one_load(tmp_path, lubm1, ranks):
    study = faulty_study(tmp_path, lubm1, "runs = 2\ninstances = 5\nscratch = 'scratch'",
                         has_store=True, a="right die right", b="right")
    run_study(tmp_path, study, ranks=ranks)
    assert [len(loads_of(tmp_path, name)) for name in "ab"] == [1, 1]
    assert int(loads_of(tmp_path, "a")[0]) > 103074
    wait_for(lambda: list((tmp_path / "scratch").iterdir()) == [])
    loads = rows_of(tmp_path / "results", group="load", system="b")
    assert [row["repeats_load"] for row in loads] == list("01111")
    (tmp_path / "all.csv").write_text(triplemill("export", tmp_path / "results").stdout)
    for results in tmp_path / "results", tmp_path / "all.csv":
        for metric in "load_ms", "peak_memory_bytes":
            analysis = analysis_of(results, "--metric", metric)["overall"]
            assert analysis["systems"]["b"]["runs"] == 1
    assert "reload = true" in triplemill("analyze", results, "--metric", "load_ms").stdout


@pytest.mark.parametrize("setting", ["reload = true", "metric = 'load_ms'"])
def test_a_study_of_loading_loads_each_time(tmp_path, lubm1, setting):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, f"runs = 2\ninstances = 3\n{setting}",
                                     has_store=True, a="die right"))
    assert len(loads_of(tmp_path, "a")) == 3
    assert {row["repeats_load"] for row in rows_of(tmp_path / "results", group="load")} == {"0"}


def test_a_store_that_was_changed_or_is_of_other_data_or_steps_is_not_used(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 1\nstore = 'stores'", has_store=True, a="right")
    run_study(tmp_path, study)
    [store] = (tmp_path / "stores").iterdir()
    lines = store / "repository/lines"
    changes = [lambda: lines.write_text("999999\n"), lines.unlink, (store / "password").unlink,
               (store / "repository/more").touch, lambda: (store / "store.json").write_text("{")]
    for loads, change in enumerate(changes, 2):
        change()
        run_study(tmp_path, study, "--force")
        assert len(loads_of(tmp_path, "a")) == loads
    lines.write_text("1\n")
    assert stores_in(tmp_path / "stores")[0]["state"] == "changed"
    assert f"{lines} has changed" in run_study(tmp_path, study, "--force").stderr

    (tmp_path / "own.ttl").write_text("<urn:a> <urn:b> <urn:c> .")
    run_study(tmp_path, study + "ontology = 'own.ttl'", "--force")
    assert loads_of(tmp_path, "a")[-1] == "103075"
    system = tmp_path / "a.toml"
    system.write_text(system.read_text().replace("wc -l", "wc -c"))
    run_study(tmp_path, study, "--force")
    assert [store["state"] for store in stores_in(tmp_path / "stores")] == ["loaded"] * 3


def test_a_kill_costs_only_the_run_under_way(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 4\nstore = 'stores'\ntimeout_s = 600",
                         has_store=True, a="right right hang right")
    process = begin(tmp_path, study)
    wait_for(lambda: len(requests_to(tmp_path, "a")) == 3)
    assert stores_in(tmp_path / "stores")[0]["state"] == "in use"
    assert "is in use" in triplemill("stores", tmp_path / "stores", "--remove-all", status=1).stderr
    kill(process)
    before = rows_of(tmp_path / "results", group="q01")
    assert [row["run"] for row in before] == ["1", "2"]

    run_study(tmp_path, study, ranks=2)
    after = rows_of(tmp_path / "results", group="q01")
    assert [row["time_ms"] for row in after[:2]] == [row["time_ms"] for row in before]
    assert [(row["run"], row["completeness"]) for row in after] == [(run, "1") for run in "1234"]
    assert "started again" in after[2]["message"]
    assert (len(requests_to(tmp_path, "a")), len(loads_of(tmp_path, "a"))) == (5, 1)
    assert rows_of(tmp_path / "results", group="total")[0]["loads"] == "1"
    assert sorted(path.name for path in (tmp_path / "results").iterdir()) == [
        "journals", "results.h5"]


def test_a_store_that_is_changed_after_a_kill_is_loaded_again(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 1\nstore = 'stores'\ntimeout_s = 600",
                         has_store=True, a="hang right")
    process = begin(tmp_path, study)
    wait_for(lambda: requests_to(tmp_path, "a"))
    kill(process)
    [store] = (tmp_path / "stores").iterdir()
    (store / "repository/lines").write_text("written by the system as it was killed")
    assert stores_in(shutil.copytree(store.parent, tmp_path / "copy"))[0]["state"] == "loaded"
    os.utime(store / "repository/lines", (time.time() + 10,) * 2)
    assert "has changed" in run_study(tmp_path, study).stderr
    assert len(loads_of(tmp_path, "a")) == 2


def scripted_study(dataset, settings="", system="", server="exec sleep 600"):
    return f"""
        dataset = "{dataset}"
        queries = [2]
        runs = 1
        {settings}
        [[systems]]
        name = "scripted"
        repository = "store"
        persistent = true
        start = {{ command = ["sh", "-c", "echo up; {server}"], ready_log = "up" }}
        load.command = ["sh", "{{here}}/load.sh", "{{here}}/options", "{{env.MODE}}"]
        query = {{ command = ["echo", "X,Y,Z"], format = "csv" }}
        {system}
    """


def run_scripted(folder, study, mode="first"):
    """Returns what it printed, and how often it loaded."""
    if not (folder / "load.sh").exists():
        (folder / "load.sh").write_text("echo loaded >store/data")
    done = run_study(folder, study, "--force", env={"MODE": mode})
    return done.stderr, sum(int(row["loads"]) for row in rows_of(folder / "results", group="total"))


def test_a_store_follows_its_scripts_but_not_their_folder(tmp_path, lubm1):
    first = tmp_path / "first"
    first.mkdir()
    (first / "options").write_text("1")
    study = scripted_study(lubm1, "store = 'stores'")
    assert run_scripted(first, study)[1] == 1
    moved = first.rename(tmp_path / "moved")
    said, loads = run_scripted(moved, study)
    assert "warning" not in said and loads == 0

    (moved / "options").write_text("2")
    said, loads = run_scripted(moved, "cores = 1\nmemory = '1G'" + study, mode="second")
    assert "options has changed since" in said and "env.MODE has changed since" in said
    assert "and this study gives 1 core and 1.07 GB" in said and loads == 0
    (moved / "load.sh").write_text("echo mended >store/data")
    assert run_scripted(moved, study)[1] == 1


def test_a_server_that_fails_to_close_its_store_has_not_loaded(tmp_path, lubm1):
    said, _ = run_scripted(tmp_path, scripted_study(
        lubm1, "store = 'stores'", server="trap 'echo no flush; exit 1' TERM; sleep 600 & wait"))
    assert "exited with status 1: up no flush" in said
    assert [store["state"] for store in stores_in(tmp_path / "stores")] == ["half loaded"]


def test_a_reasoner_that_fails_in_memory_costs_no_store(tmp_path, lubm1):
    said, loads = run_scripted(tmp_path, scripted_study(lubm1, "instances = 3", """
        reasoning = "r"
        reasoners.r = { in_memory = true, steps.command = ["false"] }
    """))
    assert said.count("did not load") == 3 and loads == 1


def test_a_load_for_the_reference_keeps_to_the_budget_if_it_is_measured(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "memory = '64M'\nreference = 'a.toml'", has_store=True,
                         a="right")
    system = tmp_path / "a.toml"
    system.write_text(system.read_text().replace(
        "'cat ", "'head -c 200M /dev/zero | sort | (sleep 1; wc); cat "))
    assert "more memory than its budget" in run_study(tmp_path, study, status=1).stderr


def test_a_half_loaded_store_is_listed_loaded_again_and_removed(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 1\nstore = 'stores'", has_store=True, a="right")
    system = tmp_path / "a.toml"
    system.write_text(system.read_text().replace(
        """>>"$0"'""", """>>"$0"; [ $(wc -l <"$0") = 2 ] || sleep 600'"""))
    process = begin(tmp_path, study)
    wait_for(lambda: loads_of(tmp_path, "a"))
    kill(process)
    stores = tmp_path / "stores"
    assert [store["state"] for store in stores_in(stores)] == ["half loaded"]
    assert "1 store ready" in run_study(tmp_path, study, "--load-only").stdout
    assert (len(loads_of(tmp_path, "a")), requests_to(tmp_path, "a")) == (2, [])
    run_study(tmp_path, study)
    assert len(loads_of(tmp_path, "a")) == 2

    (stores / "notes").mkdir()
    [store] = stores_in(stores)
    assert store["name"] in triplemill("stores", stores).stdout
    assert "holds no store 'notes'" in triplemill("stores", stores, "--remove", "notes",
                                                  status=2).stderr
    triplemill("stores", stores, "--remove", store["name"])
    assert [path.name for path in stores.iterdir()] == ["notes"]


def test_two_studies_take_turns_on_one_store(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 3\nstore = 'stores'", has_store=True, a="slow")
    first = begin(tmp_path, study)
    second = start("run", tmp_path / "study.toml", "-o", tmp_path / "second")
    assert [process.wait(timeout=120) for process in (first, second)] == [0, 0]
    assert len(loads_of(tmp_path, "a")) == 1
    servers = [request["pid"] for request in requests_to(tmp_path, "a")]
    assert servers == servers[:1] * 3 + servers[-1:] * 3


def test_the_reference_is_asked_once_by_all_ranks_and_after_a_kill(tmp_path, lubm1):
    faulty_study(tmp_path, lubm1, oracle="right")
    study = faulty_study(tmp_path, lubm1, "runs = 1\nstore = 'stores'\nreference = 'oracle.toml'",
                         a="hang right", b="hang right")
    process = begin(tmp_path, study, ranks=2)
    wait_for(lambda: requests_to(tmp_path, "a") and requests_to(tmp_path, "b"))
    kill(process)
    run_study(tmp_path, study)
    assert len(requests_to(tmp_path, "oracle")) == 1
    assert [row["answers_from"] for row in rows_of(tmp_path / "results", group="q01")] == [
        "reference"] * 2


@pytest.mark.parametrize("load, message", [
    (["true"], "did not read part-00000.nt to its end"),
    (["head", "-q", "-n", "1", "{files}"], "did not read part-00000.nt to its end"),
    (["wc", "{files}", "{files}"], "its repository is empty"),
])
def test_a_load_that_leaves_data_out_is_a_failure(tmp_path, lubm1, load, message):
    run_study(tmp_path, f"""
        dataset = "{lubm1}"
        store = "stores"
        [[systems]]
        name = "sloppy"
        repository = "store"
        persistent = true
        pipes = true
        load.command = {json.dumps(load)}
        query.command = ["true"]
    """)
    assert message in rows_of(tmp_path / "results", group="load")[0]["message"]
    assert [store["state"] for store in stores_in(tmp_path / "stores")] == ["half loaded"]


def test_a_damaged_shard_in_a_pipe_is_not_blamed_on_the_system(tmp_path, lubm1):
    dataset = shutil.copytree(lubm1, tmp_path / "data")
    with next(dataset.glob("data/*")).open("r+b") as shard:
        shard.seek(100_000)
        shard.write(b"damage")
    study = faulty_study(tmp_path, dataset, "store = 'stores'", has_store=True, a="right")
    assert "part-00000.nt.zst" in run_study(tmp_path, study, status=1).stderr
    assert [store["state"] for store in stores_in(tmp_path / "stores")] == ["half loaded"]


def test_all_ranks_make_the_shards_once_and_each_system_gets_its_form(tmp_path):
    (tmp_path / "look.sh").write_text("""
        name=$1 && shift 2
        stat -c "%F %i" "$@" >"$(dirname "$0")/$name.files"
        # A loader may take its files in any order.
        for file in $(printf '%s\\n' "$@" | sort -r); do cat "$file" | zcat -f; done | cksum \\
          >"$(dirname "$0")/$name.sum"
    """)
    forms = {"own": "compression = 'gzip'", "a": "compression = ['zstd', 'gzip']",
             "b": "compression = ['gzip', 'none']", "piped": "pipes = true", "plain": ""}
    run_study(tmp_path, """
        suite = "lubm"
        grid.universities = 7
        queries = [2]
        runs = 1
        scenarios_per_node = 1
    """ + "".join(f"""
        [[systems]]
        name = "{name}"
        {form}
        load.command = ["sh", "{{here}}/look.sh", "{name}", "{{files}}"]
        query = {{ command = ["echo", "X,Y,Z"], format = "csv" }}
    """ for name, form in forms.items()), ranks=3)
    files = {name: (tmp_path / f"{name}.files").read_text().splitlines() for name in forms}
    assert len(files["a"]) > 2 and files["a"] == files["b"]
    assert not set(files["own"]) & set(files["a"])
    assert {line.split()[0] for line in files["piped"]} == {"fifo"}
    assert {line.split()[0] for line in files["plain"]} == {"regular"}
    assert len({(tmp_path / f"{name}.sum").read_text() for name in forms}) == 1


def test_steps_that_replace_a_presets_still_get_plain_files(tmp_path, lubm1):
    need_systems("virtuoso")
    run_study(tmp_path, f"""
        dataset = "{lubm1}"
        queries = [1]
        runs = 1
        [[systems]]
        extends = "virtuoso"
        load = [{{ command = ["test", "-f", "input/part-00000.nt"] }}]
    """)
    load = rows_of(tmp_path / "results", group="load")[0]
    assert (load["status"], load["load_id"]) == ("ok", "")


def test_a_version_1_store_and_an_unfinished_instance_are_carried_on(tmp_path):
    folder = shutil.copytree(FIXTURES / "stores-v1", tmp_path / "copy")
    [store] = (folder / "stores").iterdir()
    # Git does not keep a file's time.
    modified = int(json.loads((store / "store.json").read_text())["files"]["lines"].split()[1])
    os.utime(store / "repository/lines", ns=(modified, modified))
    triplemill("run", folder / "study.toml", "-o", folder / "results")
    load, first, second, total = rows_of(folder / "results")
    assert load["load_id"] == json.loads((store / "store.json").read_text())["load"]["id"]
    assert first["time_ms"] in saved_text(FIXTURES / "stores-v1")
    assert (second["run"], second["status"], total["loads"]) == ("2", "ok", "1")
