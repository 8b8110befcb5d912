"""SIGKILL at random moments of studies that keep real stores.

TRIPLEMILL_KILLS=100 asks for that many kills, and -s shows their counts.
"""

import json
import shutil

import pytest
from harness import need_systems, rows_of, triplemill
from killer import SEEDS, Killer, records_in

STUDY = """
    suite = "lubm"
    systems = ["virtuoso", "jena-tdb2"]
    store = "stores"
    scratch = "scratch"
    instances = 2
    queries = [1, 3, 14]
    runs = 8
    grid.universities = 2
"""
RUNS = 2 * 2 * 3 * 8


def saved_runs(results):
    """Every time that any journal holds, by what it is of."""
    times = {}
    for journal in [*results.glob("journals/*"), *results.glob("unfinished/*.journal")]:
        owner = None
        for record in records_in(journal):
            owner = (record["system"], record["instance"]) if "system" in record else owner
            for row in record.get("rows", []):
                if "run" in row["values"]:
                    key = (*owner, row["group"], row["values"]["run"])
                    times.setdefault(key, set()).add(row["values"].get("time_ms"))
    return times


def finished_loads(stores):
    records = [json.loads(path.read_text()) for path in stores.glob("*/store.json")]
    return {record["system"]: record["load"]["id"] for record in records if "load" in record}


def study_under_kills(killer, folder):
    results, stores = folder / "results", folder / "stores"
    run = ["run", folder / "study.toml", "-o", results]
    times, loads = {}, {}

    def run_and_check(*moment):
        blow = killer.run(run, *moment)
        now = saved_runs(results)
        assert times.items() <= now.items(), "a run was lost or measured again"
        assert loads.items() <= finished_loads(stores).items(), "a store was loaded again"
        times.update(now)
        loads.update(finished_loads(stores))
        return blow

    def count_runs():
        try:
            return len(saved_runs(results))
        except FileNotFoundError:
            return 0

    while killer.wants_more() and len(times) < RUNS:
        # Half of the kills come as a system starts, loads or stops, and half among its queries.
        if killer.draw.random() < 0.5:
            blow = run_and_check(lambda: killer.has_said("started"), 6)
        else:
            goal = len(times) + killer.draw.randint(1, 20)
            blow = run_and_check(lambda: count_runs() >= goal, 0.02)
        if blow and len(times) < RUNS:
            killer.hits[blow] += 1
            killer.in_loads += len(loads) < 2
    run_and_check()
    rows = rows_of(results, row_kind="run")
    assert {(row["status"], row["completeness"], row["soundness"]) for row in rows} == {
        ("ok", "1", "1")}
    assert len(rows) == RUNS and times == {
        (row["system"], int(row["instance"]), row["group"], int(row["run"])):
        {float(row["time_ms"])} for row in rows}
    assert {row["load_id"] for row in rows_of(results, group="load")} == set(loads.values())


@pytest.mark.parametrize("seed", SEEDS)
def test_a_study_with_kept_stores(tmp_path, seed):
    need_systems("virtuoso", "jena-tdb2")
    (tmp_path / "study.toml").write_text(STUDY)
    killer = Killer(tmp_path, seed)
    killer.in_loads = 0
    while killer.wants_more():
        study_under_kills(killer, tmp_path)
        shutil.rmtree(tmp_path / "results")
        triplemill("stores", tmp_path / "stores", "--remove-all")
    killer.report(f"stores ({killer.in_loads} before both were loaded)")
