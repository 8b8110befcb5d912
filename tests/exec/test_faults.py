"""Systems that fail in every way are recorded as failing, and the study goes on."""

import base64
import json
import subprocess
import sys

import pytest
from faults import faulty_study, requests_to, server_command
from harness import analysis_of, is_alive, rows_of, run_study


def test_each_fault_has_its_status_and_costs_one_request(tmp_path, lubm1):
    expected = {"right": "ok", "die": "crashed", "cut": "truncated", "hang": "timeout",
                "drop": "truncated", "trickle": "timeout", "trace": "malformed",
                "limited": "truncated", "exactly-limited": "ok", "refuse": "error", "lie": "ok"}
    run_study(tmp_path, faulty_study(tmp_path, lubm1, f"runs = {len(expected)}\ntimeout_s = 5",
                                     mock=" ".join(expected)))
    rows = rows_of(tmp_path / "results", group="q01")
    assert [row["status"] for row in rows] == list(expected.values())
    assert all(row["message"] and not row["time_ms"] and row["f_measure"] == "0"
               for row in rows if row["status"] != "ok")
    assert "exited with status 3" in rows[1]["message"]
    lie = rows[-1]
    assert (lie["rows"], lie["completeness"], lie["soundness"]) == ("4", "0.25", "0.25")

    requests = requests_to(tmp_path, "mock")
    assert len(requests) == len(expected)
    total = rows_of(tmp_path / "results", group="total")[0]
    assert (total["restarts"], total["combined_metric"]) == ("3", "0")
    assert not any(is_alive(request["pid"]) for request in requests)


def test_a_system_that_fills_memory_leaves_a_daemon_or_hangs_up(tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 6",
                                     mock="right bloat right daemon hang-up right"))
    rows = rows_of(tmp_path / "results", group="q01")
    assert [row["status"] for row in rows] == ["ok", "crashed", "ok", "crashed", "error", "ok"]
    assert "signal 9" in rows[1]["message"]
    assert float(rows_of(tmp_path / "results", group="total")[0]["peak_memory_bytes"]) > 150e6
    assert len(requests_to(tmp_path, "mock")) == 6
    assert not is_alive((tmp_path / "mock.daemon").read_text())


def test_a_load_that_hangs_is_ended_with_its_children(tmp_path, lubm1):
    run_study(tmp_path, f"""
        dataset = "{lubm1}"
        load_timeout_s = 2
        [[systems]]
        name = "stuck"
        load.command = ["sh", "-c", 'setsid sleep 600 & echo $! >"$0"; wait', "{{here}}/child"]
        query.command = ["true"]
    """)
    assert rows_of(tmp_path / "results", group="load")[0]["status"] == "timeout"
    assert not is_alive((tmp_path / "child").read_text().strip())


def test_a_query_that_keeps_timing_out_is_given_up(tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 4\ntimeout_s = 0.3", mock="hang"))
    statuses = [row["status"] for row in rows_of(tmp_path / "results", group="q01")]
    assert statuses == ["timeout", "timeout", "skipped", "skipped"]


def test_a_fast_lie_and_a_failure_rank_after_a_slow_right_answer(tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 2\nwarmups = 1",
                                     broken="right refuse", liar="lie", honest="slow"), ranks=2)
    assert analysis_of(tmp_path / "results")["overall"]["ranking"] == [
        ["honest"], ["liar"], ["broken"]]
    row = rows_of(tmp_path / "results", system="honest", group="q01")[0]
    assert 300 <= float(row["first_byte_ms"]) <= float(row["time_ms"])
    requests = requests_to(tmp_path, "honest")
    assert len(requests) == 3
    assert not [name for name in requests[0]["environment"] if name.startswith(("OMPI", "PMIX"))]


@pytest.mark.parametrize("start, limit_s, status, message", [
    (["sh", "-c", "echo no licence; exit 4"], 60, "crashed", "status 4 as it started: no licence"),
    (["sleep", "600"], 1, "timeout", "not ready"),
])
def test_a_system_that_never_starts(tmp_path, lubm1, start, limit_s, status, message):
    run_study(tmp_path, f"""
        dataset = "{lubm1}"
        runs = 2
        load_timeout_s = {limit_s}
        [[systems]]
        name = "dud"
        url = "http://127.0.0.1:{{port}}/"
        start = {{ command = {json.dumps(start)}, ready_log = "ready" }}
    """)
    load, *queries, total = rows_of(tmp_path / "results")
    assert load["status"] == total["status"] == status
    assert message in load["message"]
    assert [row["status"] for row in queries] == ["skipped"] * 28
    assert len(list((tmp_path / "results/logs").iterdir())) == 1


def test_a_stop_step_that_fails_is_a_warning_and_the_server_still_gets_sigterm(tmp_path, lubm1):
    (tmp_path / "server.sh").write_text(
        """trap '>"$1"; exit' TERM; echo ready; while :; do sleep 600 & wait; done""")
    done = run_study(tmp_path, f"""
        dataset = "{lubm1}"
        runs = 1
        queries = [2]
        [[systems]]
        name = "stubborn"
        start.command = ["sh", "{{here}}/server.sh", "{{here}}/terminated"]
        start.ready_log = "ready"
        query = {{ command = ["echo", "X,Y,Z"], format = "csv" }}
        stop.command = ["sh", "-c", "echo {{password}} is wrong; exit 5"]
    """)
    assert "warning: [stop] of stubborn failed" in done.stderr
    assert "status 5: *** is wrong" in done.stderr
    assert {row["status"] for row in rows_of(tmp_path / "results")} == {"ok"}
    assert (tmp_path / "terminated").exists()


def test_cpu_time_and_memory_are_those_of_the_whole_tree(tmp_path, lubm1):
    (tmp_path / "hog.py").write_text(
        "import os, time\n"
        "child = os.fork()\n"
        "held = b'x' * 100_000_000\n"
        "while time.process_time() < 0.5: pass\n"
        "time.sleep(1.5)\n"
        "if child: os.wait(); print('X,Y,Z')\n")
    run_study(tmp_path, f"""
        dataset = "{lubm1}"
        runs = 1
        queries = [2]
        [[systems]]
        name = "hog"
        repository = "store"
        load.command = ["cp", "{{files}}", "store"]
        query = {{ command = ["{sys.executable}", "{{here}}/hog.py"], format = "csv" }}
    """)
    load, query, total = rows_of(tmp_path / "results")
    assert int(load["repository_bytes"]) == 17484175 + (lubm1 / "ontology.nt").stat().st_size
    assert query["completeness"] == "1"
    assert 1000 <= float(query["cpu_ms"]) <= float(total["total_cpu_ms"])
    assert 200e6 < float(total["peak_memory_bytes"]) < 260e6


def test_a_command_finds_no_file_of_the_query_before(tmp_path, lubm1):
    (tmp_path / "ask.sh").write_text("""set -e
        [ "$(stat -c %h "$1")" = 1 ]
        [ -z "$(grep -rlx X,Y,Z . || true)" ]
        ln "$1" "asked-$$"
        echo X,Y,Z >out.csv""")
    run_study(tmp_path, f"""
        dataset = "{lubm1}"
        runs = 2
        queries = [2]
        [[systems]]
        name = "tidy"
        query.command = ["sh", "{{here}}/ask.sh", "{{query_file}}"]
        query.output = "out.csv"
        query.format = "csv"
    """)
    assert [row["status"] for row in rows_of(tmp_path / "results", group="q02")] == ["ok", "ok"]


def test_an_endpoint_by_url_gets_its_password_from_the_environment(tmp_path, lubm1):
    with subprocess.Popen(server_command(tmp_path, lubm1, "remote", ["right"], port="0"),
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            url = f"http://127.0.0.1:{server.stdout.readline().split()[-1]}/sparql"
            auth = '{ user = "me", password = "{env.PW}" }'
            study = f"""
                dataset = "{lubm1}"
                queries = ["q01"]
                runs = 1
                systems = ["{url}", {{ name = "guarded", url = "{url}", auth = {auth} }}]
            """
            assert "environment variable PW" in run_study(tmp_path, study, status=2).stderr
            run_study(tmp_path, study, env={"PW": "s3cr{e}t"}, ranks=2)
        finally:
            server.kill()
    assert [request["authorization"] for request in requests_to(tmp_path, "remote")] == [
        None, "Basic " + base64.b64encode(b"me:s3cr{e}t").decode()]
    rows = rows_of(tmp_path / "results", group="q01")
    assert [(row["system"], row["completeness"], row["cpu_ms"]) for row in rows] == [
        (url, "1", ""), ("guarded", "1", "")]
    assert not [path for path in (tmp_path / "results").rglob("*")
                if path.is_file() and b"s3cr" in path.read_bytes()]
