"""Budgets of memory, and cold runs."""

import json
import os
import sys

import pytest
from faults import faulty_study, loads_of, requests_to
from harness import need_systems, rows_of, run_study


def test_a_system_that_outgrows_its_budget_is_stopped_and_its_neighbour_is_not(tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 6\nmemory = '200M'", has_store=True,
                                     glutton="right grow right", neighbour="slow"), ranks=2)
    results = tmp_path / "results"
    rows = rows_of(results, system="glutton", group="q01")
    assert [row["status"] for row in rows] == ["ok", "out_of_memory", "ok", "ok", "ok", "ok"]
    assert "budget of 210 MB" in rows[1]["message"]
    total = rows_of(results, system="glutton", group="total")[0]
    assert (total["status"], total["loads"], total["scenarios_on_node"]) == (
        "out_of_memory", "1", "2")
    assert 200e6 < float(total["peak_memory_bytes"]) < 700e6
    assert {row["status"] for row in rows_of(results, system="neighbour")} == {"ok"}
    assert len({request["pid"] for request in requests_to(tmp_path, "neighbour")}) == 1


@pytest.mark.parametrize("script, status", [
    ("held = b'x' * 300_000_000", "out_of_memory"),
    # Neither pages that processes share nor those of a mapped file are memory that it takes.
    ("held = b'x' * 100_000_000; os.fork() and os.fork()", "ok"),
    ("f = open('big', 'w+b'); f.truncate(300_000_000); m = mmap.mmap(f.fileno(), 0); m.find(b'x')",
     "ok"),
])
def test_what_counts_against_a_budget(tmp_path, lubm1, script, status):
    command = [sys.executable, "-c", f"import mmap, os, time; {script}; time.sleep(1)"]
    run_study(tmp_path, f"""
        dataset = "{lubm1}"
        memory = "200M"
        queries = [2]
        runs = 1
        [[systems]]
        name = "loader"
        load.command = {json.dumps(command)}
        query = {{ command = ["echo", "X,Y,Z"], format = "csv" }}
    """)
    assert rows_of(tmp_path / "results", group="load")[0]["status"] == status


def test_presets_keep_to_a_budget_and_a_full_heap_is_named(tmp_path, lubm1):
    need_systems("virtuoso", "jena-tdb2")
    study = f"dataset = '{lubm1}'\nqueries = [1, 14]\nruns = 1\n"
    run_study(tmp_path, study + "systems = ['virtuoso', 'jena-tdb2']\nmemory = '600M'")
    assert {row["status"] for row in rows_of(tmp_path / "results")} == {"ok"}
    run_study(tmp_path, study + "systems = [{ extends = 'jena', variables.heap = '-Xmx10m' }]\n"
              "memory = '1G'", "--force")
    assert rows_of(tmp_path / "results", group="load")[0]["status"] == "out_of_memory"


@pytest.mark.parametrize("setting, limit_mib, ranks, expected, on_node", [
    ("memory = '1G'", 4096, 2, "1024 717 512 65536", "2"),
    ("memory = '3g'", 4096, 2, "3072 2150 1328 170000", "1"),
    ("", 2048, 2, "1024 717 512 65536", "2"),
    ("", 2048, None, "2048 1434 1024 131072", "1"),
])
def test_sizes_follow_the_budget_or_the_jobs_limit(tmp_path, lubm1, setting, limit_mib, ranks,
                                                   expected, on_node):
    run_study(tmp_path, f"dataset = '{lubm1}'\nqueries = [2]\nruns = 1\n{setting}" + "".join(f"""
        [[systems]]
        name = "{name}"
        load.command = ["echo", "{{memory_mib}} {{memory_mib:70}} {{cache_mib}} {{cache_pages}}"]
        load.save_as = "{{here}}/{name}"
        query = {{ command = ["echo", "X,Y,Z"], format = "csv" }}
    """ for name in "ab"), ranks=ranks, env={"SLURM_MEM_PER_NODE": str(limit_mib)})
    assert (tmp_path / "b").read_text().strip() == expected
    assert {row["scenarios_on_node"] for row in rows_of(tmp_path / "results")} == {on_node}


@pytest.mark.parametrize("setting, message", [
    ("memory = 32", "'memory' must be a size of at least 16M"),
    ("memory = 'lots'", "'memory' must be a size"),
    ("memory = '900T'", "lower 'memory'"),
    ("cache = 'warm'", "cold"),
    ("cache = 'cold'\nwarmups = 1", "a cold run has no warm-up"),
    ("cache = 'cold'\nscratch = '/dev/shm'", "is in memory, so no run can be cold"),
    ("store = 'study.toml'", "is a file"),
    ("store = 's'\nreload = true", "remove it or 'store'"),
])
def test_conditions_that_cannot_hold_are_refused(tmp_path, lubm1, setting, message):
    study = faulty_study(tmp_path, lubm1, setting, a="right")
    assert message in run_study(tmp_path, study, status=2).stderr


@pytest.mark.parametrize("system", ["virtuoso", "jena-tdb2"])
def test_a_cold_run_reads_from_the_disk_and_a_hot_one_does_not(tmp_path, lubm1, system):
    need_systems(system)
    if os.stat(tmp_path).st_dev == os.stat("/dev/shm").st_dev:
        pytest.skip("the tests' folder is in memory")
    read = {}
    for cache in "cold", "hot":
        run_study(tmp_path, f"""
            dataset = "{lubm1}"
            systems = ["{system}"]
            store = "stores"
            queries = [14]
            runs = 2
            cache = "{cache}"
            warmups = {int(cache == "hot")}
        """, "--force")
        _, *runs, total = rows_of(tmp_path / "results")
        assert [row["completeness"] for row in runs] == ["1", "1"]
        assert (total["loads"], total["restarts"]) == (str(int(cache == "cold")), "0")
        read[cache] = [float(row["disk_read_bytes"]) for row in runs]
    assert min(read["cold"]) > 100_000 and max(read["hot"]) < 20_000, read


def test_each_cold_run_has_a_server_of_its_own(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 3\ncache = 'cold'", has_store=True, a="right")
    run_study(tmp_path, study)
    assert len({request["pid"] for request in requests_to(tmp_path, "a")}) == 3
    assert len(loads_of(tmp_path, "a")) == 1
