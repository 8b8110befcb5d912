"""Mixes that are bounded by time, shuffled, weighted and varied, against the number of clients."""

import base64
import collections
import json
import urllib.parse

import numpy
import pytest
from faults import faulty_study, requests_to
from harness import analysis_of, need_systems, rows_of, run_study, triplemill


def queries_to(folder, name):
    return [urllib.parse.parse_qs(request["body"])["query"][0]
            for request in requests_to(folder, name)]


def test_real_stores_answer_every_variant_rightly_at_each_number_of_clients(tmp_path):
    stores = ["virtuoso", "jena-tdb2", "oxigraph"]
    need_systems(*stores)
    run_study(tmp_path, f"""
        suite = "lubm"
        systems = {stores}
        queries = [1, 3, 4, 5, 7, 8, 10, 11, 12, "l4", "l5", "l6"]
        grid = {{ universities = 2, entailed = true, start_index = 5 }}
        [mixes]
        clients = [1, 4]
        duration_s = 1
        count = 30
        variants = true
        shuffle = true
    """, ranks=2)
    results = tmp_path / "results"
    runs = rows_of(results, row_kind="run")
    assert {(row["status"], row["completeness"], row["soundness"]) for row in runs} == {
        ("ok", "1", "1")}
    assert min(int(row["rows"]) for row in runs if row["group"] not in ("q01", "q10")) > 0
    totals = rows_of(results, group="total")
    assert [(row["clients"], row["system"]) for row in totals] == [
        (clients, system) for clients in "14" for system in stores]
    for row in totals:
        assert (row["failed_requests"], row["wrong_requests"]) == ("0", "0")
        assert float(row["queries_per_s"]) <= int(row["requests"])
        assert 0 < float(row["latency_p50_ms"]) <= float(row["latency_p95_ms"]) <= float(
            row["latency_p99_ms"])
    assert max(int(row["distinct_requests"]) for row in totals) > 12
    assert sum(int(row["loads"]) for row in totals if row["system"] == "virtuoso") == 1
    assert "Throughput and latency" in triplemill("analyze", results).stdout
    assert analysis_of(results)["scenarios"][0]["queries_per_s"] == float(
        totals[0]["queries_per_s"])
    triplemill("report", results, "-o", tmp_path / "report.html")
    assert "Queries a second against the number of clients" in (
        tmp_path / "report.html").read_text()


def test_weights_and_the_shuffled_order_are_the_same_for_every_system(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, """
        mixes = { count = 20, warmups = 0, shuffle = true, weights = { q01 = 3, q03 = 0 } }
    """, a="right", b="right").replace('["q01"]', "[1, 3, 14]")
    run_study(tmp_path, study)
    asked = ["Undergraduate" in query for query in queries_to(tmp_path, "a")]
    mixes = [tuple(asked[start:start + 4]) for start in range(0, 80, 4)]
    assert len(asked) == 80 and {sum(mix) for mix in mixes} == {1} and len(set(mixes)) == 4
    assert queries_to(tmp_path, "a") == queries_to(tmp_path, "b")

    _, *runs, total = rows_of(tmp_path / "results", system="a")
    assert collections.Counter(row["group"] for row in runs) == {"q01": 60, "q14": 20}
    times = [float(row["time_ms"]) for row in runs]
    assert float(total["queries_per_s"]) == pytest.approx(80e3 / sum(times))
    for percent in 50, 95, 99:
        assert float(total[f"latency_p{percent}_ms"]) == pytest.approx(
            numpy.percentile(times, percent, method="inverted_cdf"))
    run_study(tmp_path, study.replace("count = 20", "count = 20, seed = 1"), "--force")
    assert queries_to(tmp_path, "a")[80:] != queries_to(tmp_path, "a")[:80]


def test_each_fault_among_many_requests_is_counted_and_has_a_row(tmp_path, lubm1):
    faults = "lie refuse cut drop hint hang-up limited die right hang"
    run_study(tmp_path, faulty_study(
        tmp_path, lubm1, "timeout_s = 1\nmixes = { duration_s = 3, warmups = 0 }",
        a=f"right right right {faults} right"))
    results = tmp_path / "results"
    _, *runs, total = rows_of(results)
    assert {row["status"] for row in runs} == {"ok", "error", "truncated", "crashed", "timeout"}
    assert [row["run"] for row in runs if row["completeness"] == "0.25"] == ["4"]
    assert (total["failed_requests"], total["wrong_requests"], total["restarts"]) == ("7", "1", "2")
    requests = int(total["requests"])
    assert requests == len(requests_to(tmp_path, "a")) and len(runs) <= 206
    # Each failure costs a second, of which only the timeout's has really passed.
    assert float(total["queries_per_s"]) == pytest.approx((requests - 7) / 9, rel=0.1)


def test_a_query_that_is_given_up_ends_the_run(tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "mixes = { duration_s = 500, warmups = 0 }",
                                     a="die"))
    _, *runs, total = rows_of(tmp_path / "results")
    assert [row["status"] for row in runs] == ["crashed", "crashed", "skipped"]
    assert total["queries_per_s"] == "0"


def test_the_other_queries_go_on_after_one_is_given_up(tmp_path, lubm1):
    (tmp_path / "bad.rq").write_text("SELECT ?DEADLY {}")
    study = faulty_study(tmp_path, lubm1, """
        query_files = "bad.rq"
        suite_queries = true
        mixes = { duration_s = 2, warmups = 0, shuffle = true }
    """, a="right").replace('["q01"]', '["q01", "bad"]')
    run_study(tmp_path, study)
    assert len(requests_to(tmp_path, "a")) > 30


def test_a_server_may_close_a_connection_between_requests(tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "mixes.duration_s = 0.5",
                                     a="close-unannounced"))
    total = rows_of(tmp_path / "results", group="total")[0]
    assert total["failed_requests"] == "0" and int(total["requests"]) > 1


def test_one_odd_reply_among_many_is_a_disagreement(tmp_path, lubm1):
    (tmp_path / "mine.rq").write_text("SELECT ?X { ?X ?p ?o }")
    run_study(tmp_path, faulty_study(
        tmp_path, lubm1, "query_files = 'mine.rq'\nmixes = { duration_s = 1, warmups = 0 }",
        a="right", b="right lie right").replace('queries = ["q01"]', ""))
    assert "GraduateStudent" in triplemill("diff", tmp_path / "results").stdout


@pytest.mark.parametrize("method", ["", "method = 'GET'", "input = '{query}'"])
def test_both_clients_send_the_same_request(tmp_path, lubm1, method):
    sent = []
    for bound in "count = 1", "duration_s = 0.05":
        study = faulty_study(tmp_path, lubm1, f"mixes = {{ {bound}, warmups = 0 }}", a="right")
        with (tmp_path / "a.toml").open("a") as system:
            system.write(f"[query]\n{method}\nparameters.graph = 'a b'\nheaders.X-Mine = 'x'\n"
                         "[auth]\nuser = 'me'\npassword = '{env.PW}'")
        run_study(tmp_path, study, "--force", env={"PW": "sésame"})
        request = requests_to(tmp_path, "a")[-1]
        sent.append((request["path"], request["body"],
                     {name: value for name, value in request["headers"] if name != "Host"}))
    assert sent[0] == sent[1], json.dumps(sent)
    assert sent[1][2]["Authorization"] == "Basic " + base64.b64encode("me:sésame".encode()).decode()


def test_a_study_gets_more_numbers_of_clients(tmp_path, lubm1):
    for clients in [1], [1, 2]:
        run_study(tmp_path, faulty_study(
            tmp_path, lubm1, f"mixes = {{ clients = {clients}, count = 2, warmups = 0 }}",
            a="right"))
    assert len(requests_to(tmp_path, "a")) == 2 + 4
    assert [row["scenario"] for row in rows_of(tmp_path / "results", group="total")] == [
        "universities=1 clients=1", "universities=1 clients=2"]
    assert "mixes.count was '2' and is now '3'" in run_study(tmp_path, faulty_study(
        tmp_path, lubm1, "mixes = { clients = [1], count = 3, warmups = 0 }", a="right"),
        status=2).stderr


@pytest.mark.parametrize("mixes, system, message", [
    ("weights.q1 = 2", "oxigraph", "did you mean 'q01'"),
    ("weights.q01 = 0", "oxigraph", "every query of the mixes weighs 0"),
    ("clients = [2, 2]", "oxigraph", "listed twice"),
    ("clients = []", "oxigraph", "give a number of clients"),
    ("duration_s = 1", "konclude", "answers through a command"),
    ("duration_s = 1", "https://127.0.0.1:1/", "cannot use https"),
])
def test_mixes_that_cannot_run_are_refused(tmp_path, lubm1, mixes, system, message):
    study = f"dataset = '{lubm1}'\nqueries = [1]\nsystems = ['{system}']\n[mixes]\n{mixes}"
    assert message in run_study(tmp_path, study, "--dry-run", status=2).stderr
