"""A study that grows runs only what is missing, and any other change is named."""

import json
import os
import shutil
import sys

import h5py
import pytest
from faults import faulty_study, loads_of, requests_to
from harness import FIXTURES, PROGRAM, need_systems, rows_of, run_study, triplemill


def times_of(results):
    return {(row["instance"], row["group"], row["run"]): row["time_ms"]
            for row in rows_of(results, row_kind="run")}


def test_more_queries_runs_and_instances_run_only_what_is_missing(tmp_path, lubm1):
    known = {}
    for queries, runs, instances in [([1], 2, 1), ([3, 1], 2, 1), ([1], 3, 1), ([1, 3], 3, 2),
                                     ([3], 1, 1), ([1, 2, 3], 3, 2)]:
        study = faulty_study(tmp_path, lubm1, f"runs = {runs}\ninstances = {instances}\n"
                             "store = 'stores'", has_store=True, a="right")
        run_study(tmp_path, study.replace('["q01"]', str(queries)))
        now = times_of(tmp_path / "results")
        assert list(now) == [(str(instance + 1), f"q0{query}", str(run + 1))
                             for instance in range(instances) for query in queries
                             for run in range(runs)]
        assert all(known.setdefault(key, time) == time for key, time in now.items())
        assert len(requests_to(tmp_path, "a")) == len(known)
        assert [row["group"] for row in rows_of(tmp_path / "results", instance="1")
                if row["row_kind"] != "run"] == ["load", "total"]
    assert len(loads_of(tmp_path, "a")) == 1


def test_a_failure_of_a_query_that_is_left_out_no_longer_counts(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 1", a="right refuse")
    run_study(tmp_path, study.replace('["q01"]', "[1, 2]"))
    assert "failures" not in run_study(tmp_path, study).stderr
    assert {row["status"] for row in rows_of(tmp_path / "results")} == {"ok"}


def test_a_query_that_was_given_up_stays_so(tmp_path, lubm1):
    for runs in 2, 4:
        run_study(tmp_path, faulty_study(tmp_path, lubm1, f"runs = {runs}", a="die"))
    assert [row["status"] for row in rows_of(tmp_path / "results", group="q01")] == [
        "crashed", "crashed", "skipped", "skipped"]


def test_extended_rows_keep_their_own_conditions_and_one_loads_cpu_time(tmp_path, lubm1):
    burn = "import time\nwhile time.process_time() < 0.5: pass"
    study = f"""
        dataset = "{lubm1}"
        queries = [2]
        [[systems]]
        name = "a"
        load.command = {json.dumps([sys.executable, "-c", burn])}
        query = {{ command = ["echo", "X,Y,Z"], format = "csv" }}
    """
    core = min(os.sched_getaffinity(0))
    run_study(tmp_path, "runs = 1" + study, within=["taskset", "-c", core])
    run_study(tmp_path, "runs = 2" + study)
    load, first, second, total = rows_of(tmp_path / "results")
    assert [row["cores"] for row in (load, first, second)] == [
        "1", "1", str(len(os.sched_getaffinity(0)))]
    assert 500 <= float(total["total_cpu_ms"]) < 900 and total["loads"] == "2"
    run_study(tmp_path, "runs = 1" + study)
    assert rows_of(tmp_path / "results", group="total")[0]["total_cpu_ms"] == ""


def test_a_query_that_comes_back_with_another_text_is_refused(tmp_path, lubm1):
    for name in "one", "two":
        (tmp_path / f"{name}.rq").write_text("SELECT ?X {}")
    study = faulty_study(tmp_path, lubm1, a="right").replace('queries = ["q01"]', "")
    run_study(tmp_path, study + "runs = 1\nquery_files = ['one.rq', 'two.rq']")
    run_study(tmp_path, study + "runs = 2\nquery_files = 'one.rq'")
    (tmp_path / "two.rq").write_text("SELECT ?X { ?X ?p ?o }")
    assert "the text of the query two was" in run_study(
        tmp_path, study + "runs = 2\nquery_files = ['one.rq', 'two.rq']", status=2).stderr


def test_an_exchange_gets_more_runs(tmp_path):
    need_systems("oxigraph")
    study = "suite = 'mosto'\nsystems = ['oxigraph']\ngrid.pattern = 'lift-properties'\nruns = "
    run_study(tmp_path, study + "1")
    first = times_of(tmp_path / "results")
    run_study(tmp_path, study + "2")
    both = times_of(tmp_path / "results")
    assert len(both) == 2 and first.items() < both.items()


def test_results_of_the_first_release_are_extended(tmp_path):
    need_systems("oxigraph")
    results = shutil.copytree(FIXTURES / "results-v1", tmp_path / "results")
    old = [row["time_ms"] for row in rows_of(results) if row["run"]]
    study = (results / "study.toml").read_text()
    assert "runs = 2" in study
    assert "did not record" in run_study(tmp_path, "warmups = 3\n" + study, status=2).stderr
    done = run_study(tmp_path, study.replace("runs = 2", "runs = 3"))
    assert "earlier release's preset" in done.stderr
    now = times_of(results)
    assert len(now) == 6 and [time for key, time in now.items() if key[2] != "3"] == old


@pytest.mark.parametrize("change, message", [
    ("timeout_s = 90", "timeout_s was '60' and is now '90'"),
    ("warmups = 2", "warmups was '0' and is now '2'"),
    ("cache = 'cold'", "cache was 'hot' and is now 'cold'"),
    ("memory = '1G'", "memory was 'not given' and is now '1024M'"),
    ("cores = 1", "cores was 'share' and is now '1'"),
    ("reference = 'a.toml'", "reference was 'none' and is now 'a'"),
])
def test_a_refused_change_is_named(tmp_path, lubm1, change, message):
    study = faulty_study(tmp_path, lubm1, "runs = 1", a="right")
    run_study(tmp_path, study)
    assert message in run_study(tmp_path, study + change, status=2).stderr


def test_a_change_of_a_system_is_named_but_not_its_secrets(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 1", a="right")
    system = tmp_path / "a.toml"
    system.write_text("environment.A = 'sesame'\nvariables.dbpass = 'sesame'\n" +
                      system.read_text())
    run_study(tmp_path, study)
    system.write_text(system.read_text().replace('"ready"', '"ready on"'))
    assert "the system's start.ready_log was 'ready' and is now 'ready on'" in run_study(
        tmp_path, study, status=2).stderr
    assert not [path for path in (tmp_path / "results").rglob("*")
                if path.is_file() and b"sesame" in path.read_bytes()]


def test_a_preset_that_has_changed_is_recorded_and_warned_of(tmp_path, lubm1, monkeypatch):
    support = tmp_path / "installed/lib/triplemill"
    (support / "systems").mkdir(parents=True)
    shutil.copy(PROGRAM.parent / "lib/triplemill/supervisor", support)
    monkeypatch.setattr("harness.PROGRAM", shutil.copy(PROGRAM, tmp_path / "installed"))
    study = faulty_study(tmp_path, lubm1, "runs = 1", a="right").replace("a.toml", "mine")
    definition = (tmp_path / "a.toml").read_text()
    (support / "systems/mine.toml").write_text("variables.heap = 1\n" + definition)
    run_study(tmp_path, study)
    (support / "systems/mine.toml").write_text("variables.heap = 1 # Reworded.\n" + definition)
    assert "definitions" not in run_study(tmp_path, study + "instances = 2").stderr

    (support / "systems/mine.toml").write_text("variables.heap = 2\n" + definition)
    mix = "the results of mine come from 2 definitions of it: variables.heap was '1' and is now '2'"
    assert mix in run_study(tmp_path, study + "instances = 3").stderr
    assert mix in triplemill("analyze", tmp_path / "results").stderr
    with h5py.File(tmp_path / "results/results.h5") as file:
        stored = json.loads(file.attrs["system_definitions"])["mine"]
    assert [stored[row["definition"]]["variables.heap"]
            for row in rows_of(tmp_path / "results", group="q01")] == ["1", "1", "2"]
