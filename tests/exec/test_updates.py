"""Updates take effect on real stores, and a system on which they do not is caught."""

import json
import os
import signal
import sys

import pytest
from harness import (PROGRAM, ROOT, analysis_of, descendants, files_of, manifest_of, need_systems,
                     rows_of, run_study, start, stat_of, triplemill, wait_for)

STORES = ["virtuoso", "jena-tdb2", "oxigraph"]


def scores_of(results, **wanted):
    return {(row["status"], row["completeness"], row["soundness"])
            for row in rows_of(results, row_kind="run", **wanted)}


def test_three_stores_pass_and_their_kept_stores_stay_as_they_were(tmp_path):
    need_systems(*STORES)
    study = f"""
        suite = "lubm"
        systems = {STORES}
        store = "stores"
        queries = ["q01", "q09", "q13", "q14", "l2"]
        grid = {{ universities = 1, entailed = true }}
    """
    run_study(tmp_path, study, "--load-only", ranks=2)
    loaded = {store.name: files_of(store / "repository") for store in tmp_path.glob("stores/*")}
    run_study(tmp_path, study + "updates = { sizes = [1, 2], count = 1 }", ranks=2)
    results = tmp_path / "results"
    assert scores_of(results) == {("ok", "1", "1")}
    for system in STORES:
        updates = [row for row in rows_of(results, system=system) if row["update_ms"]]
        assert [(row["group"], row["epoch"]) for row in updates] == [
            ("insert 1 department", "1"), ("insert 2 departments", "2"),
            ("delete 1 department", "3"), ("delete 2 departments", "4")]
        sizes = [int(row["rows"]) for row in rows_of(results, system=system, group="q14")]
        assert sizes[0] == sizes[4] == 5916 < sizes[1] < sizes[2] > sizes[3] > sizes[4]
    assert len(loaded) == 2 and loaded == {
        store.name: files_of(store / "repository") for store in tmp_path.glob("stores/*")}
    triplemill("report", results, "-o", tmp_path / "report.html")


def test_an_inserted_university_gives_the_next_dataset(tmp_path, lubm1):
    need_systems("oxigraph")
    (tmp_path / "all.rq").write_text("SELECT ?s ?p ?o { ?s ?p ?o }")
    run_study(tmp_path, f"""
        dataset = "{lubm1}"
        systems = ["oxigraph"]
        query_files = "all.rq"
        updates = {{ unit = "university", count = 1 }}
    """)
    triplemill("gen", "lubm", "--universities", 2, "-o", tmp_path / "two")
    before, after, _ = (int(row["rows"]) for row in rows_of(tmp_path / "results", group="all"))
    assert after - before == (manifest_of(tmp_path / "two")["distinct_triples"] -
                              manifest_of(lubm1)["distinct_triples"])


def meddled(fault):
    launcher = PROGRAM.parent / "lib/triplemill/systems/oxigraph/launcher.js"
    proxy = [sys.executable, str(ROOT / "tests/exec/meddling_proxy.py"), "{port}", "{port2}", fault]
    return f"""
        [[systems]]
        extends = "oxigraph"
        name = "{fault}"
        start = [{{ command = ["node", "{launcher}", "{{port2}}"], ready_log = "^listening" }},
                 {{ command = {json.dumps(proxy)}, ready_log = "ready" }}]
    """


def test_a_dropped_update_and_a_stale_cache_are_caught(tmp_path, lubm1):
    need_systems("oxigraph")
    faults = ["drops an insert", "drops deletes", "has a stale cache"]
    run_study(tmp_path, f"dataset = '{lubm1}'\nqueries = [14]\nupdates.count = 2\n" +
              "".join(map(meddled, [*faults, "is honest"])), ranks=2)
    results = tmp_path / "results"

    def flaws(system):
        return [(row["group"].split()[0], int(row["epoch"]))
                for row in rows_of(results, system=system, row_kind="run")
                if (row["completeness"], row["soundness"]) != ("1", "1")]

    assert flaws("is honest") == []
    assert flaws("drops an insert") == [("insert", 2), ("q14", 2), ("q14", 3)]
    assert flaws("drops deletes") == [("delete", 3), ("q14", 3), ("delete", 4), ("q14", 4)]
    assert {("q14", 1), ("q14", 2), ("q14", 3)} <= set(flaws("has a stale cache"))
    assert analysis_of(results)["overall"]["ranking"][0] == ["is honest"]


def test_a_read_beside_an_update_has_to_match_the_state_before_or_after(tmp_path, lubm1):
    need_systems("oxigraph")
    run_study(tmp_path, f"dataset = '{lubm1}'\nqueries = [14]\n"
              "updates = { count = 1, readers = 2 }\n" + meddled("is slow") +
              meddled("is not atomic"))
    results, group = tmp_path / "results", "q14 during updates"
    assert scores_of(results, system="is slow") == {("ok", "1", "1")}
    assert len({row["rows"] for row in rows_of(results, system="is slow", group=group)}) == 2
    assert len(rows_of(results, system="is slow", group="q14")) == 3
    assert scores_of(results, system="is not atomic", group="q14") == {("ok", "1", "1")}
    assert len(scores_of(results, system="is not atomic", group=group)) > 1


def test_readers_ask_every_query_however_quick_the_update_is(tmp_path, lubm1):
    need_systems("oxigraph")
    (tmp_path / "tiny.ru").write_text("INSERT DATA { <urn:a> <urn:b> 1 }")
    run_study(tmp_path, f"dataset = '{lubm1}'\nsystems = ['oxigraph']\n"
              "queries = [14, 1, 3, 4, 5]\nupdates = { files = 'tiny.ru', readers = 2 }")
    assert len({row["group"] for row in rows_of(tmp_path / "results")
                if row["group"].endswith("during updates")}) == 5


def test_readers_of_jena_see_whole_updates(tmp_path, lubm1):
    need_systems("jena")
    run_study(tmp_path, f"dataset = '{lubm1}'\nsystems = ['jena', 'jena-tdb2']\nqueries = [14]\n"
              "updates = { count = 1, readers = 2 }")
    assert len(rows_of(tmp_path / "results", group="q14 during updates")) >= 8
    assert scores_of(tmp_path / "results") == {("ok", "1", "1")}


@pytest.fixture
def own(tmp_path, lubm1):
    (tmp_path / "updates").mkdir()
    (tmp_path / "updates/1 it's.ru").write_text(
        "INSERT DATA { <urn:a> <urn:p> 'é $x \\\\' . <urn:b> <urn:p> 2 }", encoding="utf-16")
    (tmp_path / "updates/2.ru").write_text(
        "DELETE { ?s <urn:p> 2 } INSERT { ?s <urn:p> 3, 4 } WHERE { ?s <urn:p> 2 }")
    (tmp_path / "mine.rq").write_text("SELECT * { ?s <urn:p> ?o }")
    return f"dataset = '{lubm1}'\nquery_files = 'mine.rq'\nupdates.files = 'updates'\n"


def test_own_updates_are_checked_by_a_reference(tmp_path, own):
    need_systems(*STORES)
    run_study(tmp_path, own + "systems = ['virtuoso', 'jena-tdb2']\nreference = 'oxigraph'")
    rows = rows_of(tmp_path / "results", group="mine")
    assert [(row["rows"], row["completeness"], row["soundness"]) for row in rows] == [
        (count, "1", "1") for count in "023"] * 2
    (tmp_path / "updates/2.ru").write_text("CLEAR ALL")
    assert "updates.files was '2 xxh3:" in run_study(
        tmp_path, own + "systems = ['virtuoso']\nreference = 'oxigraph'", status=2).stderr


def test_after_a_failed_update_nothing_is_scored(tmp_path, own):
    need_systems("oxigraph")
    (tmp_path / "updates/1x.ru").write_text("INSERT NONSENSE")
    assert "after your updates are not scored" in run_study(
        tmp_path, own + "systems = ['oxigraph']").stderr
    assert [row["status"] for row in rows_of(tmp_path / "results", row_kind="run")] == [
        "ok", "ok", "ok", "error", "skipped", "skipped", "skipped"]


def test_after_a_crash_the_updates_so_far_are_applied_again(tmp_path, lubm1):
    need_systems("jena-tdb2")
    (tmp_path / "study.toml").write_text(f"""
        dataset = "{lubm1}"
        systems = ["jena-tdb2"]
        queries = [14]
        runs = 60
        updates.count = 1
    """)
    process = start("run", tmp_path / "study.toml", "-o", tmp_path / "results")
    wait_for(lambda: any('"epoch":1' in path.read_text()
                         for path in tmp_path.glob("results/unfinished/*.journal")))
    [server] = [pid for pid in descendants(process.pid) if (stat_of(pid) or [""])[0] == "java"]
    os.kill(server, signal.SIGKILL)
    assert process.wait(timeout=300) == 0
    results = tmp_path / "results"
    assert scores_of(results) == {("ok", "1", "1"), ("crashed", "", "")}
    total = rows_of(results, group="total")[0]
    assert (total["loads"], total["restarts"]) == ("1", "1")


@pytest.mark.parametrize("study, message", [
    ("suite = 'bowlogna'\n[grid]\n[updates]", "only LUBM has updates"),
    ("systems = ['konclude']\n{lubm}\n[updates]", "has no [update]"),
    ("{lubm}\n[updates]\n[mixes]", "not for a study with [updates]"),
    ("{lubm}\nupdates.unit = 'faculty'", "department"),
    ("{lubm}\nupdates.sizes = [0]", "sizes"),
    ("{lubm}\nupdates = {{ files = 'study.toml', count = 2 }}", "remove one"),
    ("{lubm}\nupdates.files = '.'", "has no .ru"),
])
def test_updates_that_cannot_run_are_refused(tmp_path, lubm1, study, message):
    text = study.format(lubm=f"dataset = '{lubm1}'")
    text = text if "systems" in text else "systems = ['oxigraph']\n" + text
    assert message in run_study(tmp_path, text, "--dry-run", status=2).stderr
