"""analyze, report and export on the files of IGUANA and hyperfine.

IGUANA 4.1.0 wrote the fixture from the suite.yml beside it. The connection "slow" answered query 1
with HTTP 500, and query 2 too late.
"""

import csv
import json
import random
import shutil
import statistics
import subprocess

import pytest
from harness import FIXTURES, analysis_of, need, rows_of, triplemill, write_csv

IGUANA = FIXTURES / "iguana-4.1"
SUITE = IGUANA / "suite"
HEADER = "queryID,run,success,time\n"


def systems_of(*arguments):
    return analysis_of(*arguments)["overall"]["systems"]


def refusal(*arguments):
    return triplemill("analyze", *arguments, status=2).stderr


def column(results, name, **wanted):
    return [row[name] for row in rows_of(results, **wanted)]


def executions(path, *times):
    path.write_text(HEADER + "".join(f"0,{i},true,{time}\n" for i, time in enumerate(times, 1)))
    return path


def replace(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def suite_id():
    with (SUITE / "task-configuration.csv").open() as file:
        return next(csv.DictReader(file))["taskID"].split("/")[-2]


def copy_of_suite(folder, name):
    shutil.copytree(SUITE, folder)
    for file in folder.glob("*.csv"):
        replace(file, suite_id(), name)
    return folder


def hyperfine(path, *arguments):
    need("hyperfine")
    subprocess.run(["hyperfine", "-N", "--runs", "3", "--export-json", path, *arguments],
                   check=True, capture_output=True)
    return path


def test_two_files_of_executions_are_two_systems(tmp_path):
    left = executions(tmp_path / "left.csv", "PT0.1S", "PT0.2S", "PT0.3S")
    right = executions(tmp_path / "right.csv", "PT1S", "PT1.5S", "PT2S")
    overall = analysis_of(left, right, "--metric", "time")["overall"]
    assert {name: (one["median"], one["runs"], one["observations"])
            for name, one in overall["systems"].items()} == {
                "left": (200, 3, 1), "right": (1500, 3, 1)}
    assert overall["ranking"] == [["left"], ["right"]]
    assert overall["pairs"][0]["decided_by"] == "margin"
    assert "count as one instance" in triplemill("analyze", left, right).stderr
    assert list(systems_of(left, right, "--labels", "a,b")) == ["a", "b"]
    assert systems_of(left, right, "--labels", "a,a")["a"]["observations"] == 2
    assert set(column(left, "system")) == {"left"}


def test_plain_csv_may_have_durations_and_truth_values(tmp_path):
    rows = [{"system": "a", "group": "q", "scenario": "s", "status": status, "time": time,
             "cpu_s": time} for status, time in [("true", "PT0.2S"), ("false", "PT9S")]]
    path = write_csv(tmp_path / "renamed.csv", rows)
    for metric, median in [("time", 200), ("cpu_s", 0.2)]:
        system = systems_of(path, "--metric", metric)["a"]
        assert (system["median"], system["failed_runs"]) == (median, 1)
    replace(path, "PT9S", "9")
    assert "renamed.csv:3: time is '9' among durations" in refusal(path)


def test_durations_are_read_in_all_their_units(tmp_path):
    draw = random.Random(1)
    texts, expected = ["PT1.001S", '"PT0,5S"', "PT0S"], [1001, 500, 0]
    for _ in range(300):
        days, hours, minutes = (draw.choice([0, draw.randrange(60)]) for _ in range(3))
        nanos = draw.choice([0, draw.randrange(60 * 10**9)]) if hours or minutes else 7
        parts = [(hours, "H"), (minutes, "M"),
                 (nanos and f"{nanos // 10**9}.{nanos % 10**9:09}", "S")]
        texts.append((f"P{days}DT" if days else "PT") + "".join(f"{n}{u}" for n, u in parts if n))
        expected.append(((days * 24 + hours) * 60 + minutes) * 60e3 + nanos / 1e6)
    read = column(executions(tmp_path / "a.csv", *texts), "time_ms")
    assert list(map(float, read)) == pytest.approx(expected, rel=1e-12)
    for bad in ["200", "PT", "P1M", "PT-1S", "PT1S2M", "PT1.2.3S", "PTS", "P1DT", "PT1e3S", ""]:
        assert "b.csv:3: the time is" in refusal(executions(tmp_path / "b.csv", "PT1S", bad))


def test_a_suite_has_the_counts_and_times_of_iguanas_own_summaries():
    for task, system, suffix in [(0, "quick", ""), (1, "slow", ""), (2, "quick", " (2 workers)")]:
        with (SUITE / f"task-{task}/query-summary-task.csv").open() as file:
            summaries = list(csv.DictReader(file))
        assert len(summaries) == 3
        for summary in summaries:
            rows = rows_of(SUITE, system=system, group=summary["queryID"].split(":")[1] + suffix)
            statuses = [row["status"] for row in rows]
            assert [statuses.count(status) for status in ["ok", "timeout", "error"]] == [
                int(summary[name]) for name in ["succeeded", "timeOuts", "wrongCodes"]]
            assert {(row["scenario"], row["instance"], row["timeout_s"]) for row in rows} == {
                ("tiny", "1", "1")}
            runs = [int(row["run"]) for row in rows]
            assert runs == sorted(runs)
            if summary["failed"] == "0":
                assert sum(float(row["time_ms"]) for row in rows) == pytest.approx(
                    1e3 * float(summary["totalTime"][2:-1]))
                assert rows[0]["reply_bytes"] == summary["resultSize"]
    assert set(column(SUITE, "message", status="error")) == {"HTTP 500"}
    assert {one["observations"] for one in systems_of(SUITE).values()} == {1}


def test_rdf_and_export_give_the_same_analysis_as_the_suite(tmp_path):
    exported = triplemill("export", SUITE).stdout
    (tmp_path / "again.csv").write_text(exported)
    assert analysis_of(tmp_path / "again.csv") == analysis_of(SUITE, ranks=2)
    assert analysis_of(IGUANA / "results.ttl") == analysis_of(SUITE)
    assert sorted(triplemill("export", IGUANA / "results.ttl").stdout.splitlines()) == sorted(
        exported.splitlines())
    triplemill("report", SUITE, "--metric", "time", "-o", tmp_path / "page.html")
    assert "HTTP 500" in (tmp_path / "page.html").read_text()


def test_parts_of_a_suite_know_their_system_and_are_never_two_instances():
    assert list(systems_of(SUITE / "task-0", SUITE / "task-1/each-execution-worker-0.csv")) == [
        "quick", "slow"]
    for parts in [SUITE.glob("task-2/each-*"), [SUITE / "task-0", SUITE / "task-2"],
                  [SUITE, IGUANA / "results.ttl"]]:
        assert "on the same start" in refusal(*parts, "--labels", "x,x")


def test_suites_are_instances_with_a_warning(tmp_path):
    suites = [copy_of_suite(tmp_path / f"suite-{i}", f"{i}-7") for i in range(4)]
    assert "if the systems were not restarted" in triplemill("analyze", tmp_path).stderr
    for analysis in [analysis_of(tmp_path), analysis_of(*suites, "--labels", "x,x,x,x")]:
        assert {one["observations"] for one in analysis["overall"]["systems"].values()} == {4}
        assert any("could not restart" in sentence for sentence in analysis["conclusions"])
    replace(suites[0] / "task-configuration.csv", '"1.0"', '"2.0"')
    assert set(systems_of(tmp_path)) == {"quick 1.0", "quick 2.0", "slow"}


def test_other_files_of_queries_are_kept_apart_or_warned_of(tmp_path):
    def change_queries(task):
        summary = task / "query-summary-task.csv"
        replace(summary, summary.read_text().splitlines()[1].split(":")[0] + ":", "77:")

    dialect, two = copy_of_suite(tmp_path / "a", "1-1"), copy_of_suite(tmp_path / "b", "2-1")
    change_queries(dialect / "task-1")
    for results in [[dialect], [dialect / "task-0", dialect / "task-1"]]:
        assert "different files of queries" in triplemill("analyze", *results).stderr
    change_queries(two / "task-2")
    assert "77:0 (2 workers)" in column(two, "group")


def test_tasks_that_cannot_be_used_are_named(tmp_path):
    suite = copy_of_suite(tmp_path / "suite", "1-1")
    with (suite / "task-configuration.csv").open("a") as file:
        file.write('"http://iguana-benchmark.eu/resource/1-1/2","third","",""\n')
    (suite / "task-1/each-execution-worker-0.csv").write_text("")
    result = triplemill("export", suite)
    assert "task-2 is left out, since its workers have several connections" in result.stderr
    assert "task-1 is left out, since it has no single runs" in result.stderr
    assert "slow" not in result.stdout and "workers" not in result.stdout
    assert "EachQuery" in refusal(suite / "task-1")


def test_rows_that_iguana_repeats_count_once(tmp_path):
    suite = copy_of_suite(tmp_path / "suite", "1-1")
    file = suite / "task-2/each-execution-worker-0.csv"
    header, *rows = file.read_text().splitlines(keepends=True)
    file.write_text(header + "".join(2 * row for row in rows))
    assert rows_of(suite) == rows_of(SUITE)


def test_a_timeout_is_known_after_pandas_has_saved_the_file(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(",queryID,run,success,time,code\n"
                    "0,0,2.0,False,PT3S,110.0\n1,0,1.0,True,PT1S,0.0\n")
    assert [(row["status"], row["time_ms"], row["timeout_s"]) for row in rows_of(path)] == [
        ("ok", "1000", ""), ("timeout", "", "3")]


def test_summaries_are_refused_with_the_remedy(tmp_path):
    summaries = [path for path in SUITE.rglob("*.csv") if not path.name.startswith("each-")]
    assert len({path.name for path in summaries}) >= 5
    for path in summaries:
        assert "each-execution-worker-N.csv" in refusal(path)
    hyperfine(tmp_path / "a.json", "true", "--export-csv", tmp_path / "a.csv")
    assert "--export-json" in refusal(tmp_path / "a.csv")


@pytest.mark.parametrize("name, text, message", [
    ("a.csv", HEADER + "0,1,yes,PT1S\n", "a.csv:2: success is 'yes'"),
    ("a.csv", HEADER + ",1,true,PT1S\n", "a.csv:2: the queryID is empty"),
    ("a.csv", "queryID,success,time,httpCode\n0,true,PT1S,500\n", "a.csv:2: success is true, but"),
    ("a.csv", "system," + HEADER + "a,0,1,true,PT1S\n", "has no column 'group'"),
    ("a.csv", HEADER, "has no single runs"),
    ("a.ttl", "<a:s> <a:p> <a:o> .", "has no task of IGUANA 4"),
    ("a.nt", "<a:s> <a:p> <a:My Store> .", "names with spaces"),
    ("a.rdf", "<rdf:RDF/>", "only as .ttl or .nt"),
    ("a.json", '{"results":\n[{"comm', "a.json:2: this is not JSON"),
    ("a.json", '{"groups": []}', "has no results of hyperfine"),
    ("a.json", '{"results": [3]}', "result 1 has no command"),
    ("a.json", '{"results": [{"command": "a", "mean": 1}]}', "result 1 has no list of times"),
    ("a.json", '{"results": [{"command": "a", "times": [null]}]}', "has the time null"),
    ("a.json", '{"results": [{"command": "a", "times": [1e999]}]}', "too large"),
    ("a.json", '{"results": [{"command": "a", "times": [1], "exit_codes": []}]}', "an exit code"),
])
def test_bad_files_are_refused_with_their_place(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    assert message in refusal(tmp_path / name)


@pytest.mark.parametrize("name, text, message", [
    ("a.csv", 2 * (HEADER + "0,1,true,PT1S\n"), "a.csv:4: this run of the query came before"),
    ("a.json", '{"results": [{"command": "a", "times": [1]}]}', "has no exit codes"),
    ("a.json", json.dumps({"results": [
        {"command": "r", "times": [1]}, {"command": "a", "times": [1], "parameters": {"n": "1"}}]}),
     "the reference 'r' is left out"),
])
def test_doubtful_files_get_a_warning(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    assert message in triplemill("analyze", tmp_path / name).stderr


def test_hyperfines_commands_are_systems_with_one_instance(tmp_path):
    path = hyperfine(tmp_path / "a.json", "-i", "-n", "nap", "sleep 0.01", "true", "true", "false")
    results = json.loads(path.read_text())["results"]
    for name, result in zip(["nap", "true", "true #3"], results):
        times = list(map(float, column(path, "time_ms", system=name)))
        assert times == pytest.approx([1e3 * time for time in result["times"]])
        assert statistics.median(times) == pytest.approx(1e3 * result["median"])
    assert column(path, "message", status="error", system="false") == 3 * ["exit code 1"]
    overall = analysis_of(path)["overall"]
    assert overall["ranking"][-1] == ["false"]
    assert {one["observations"] for one in overall["systems"].values()} == {1}
    triplemill("report", path, "-o", tmp_path / "page.html")
    assert "exit code 1" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize("arguments, systems, groups, scenarios, instances", [
    (["-P", "n", "1", "2", "echo 1.1 {n}", "true {n}1"],
     ["echo 1.1 {n}", "true {n}1"], ["command"], ["n=1", "n=2"], 1),
    (["-L", "tool", "echo,true", "-L", "status", "1,10", "{tool} 10{status}"],
     ["echo 10{status}", "true 10{status}"], ["command"], ["status=1", "status=10"], 1),
    (["-L", "q", "load,update", "echo {q}", "true"],
     ["echo {q}", "true"], ["load", "update"], ["unnamed"], 1),
    (["-L", "unused", "a,b", "true"],
     ["true (unused=a)", "true (unused=b)"], ["command"], ["unnamed"], 1),
    (["-L", "query", "1,2", "-L", "system", "8,9", "-L", "dataset", "d", "-L", "instance", "1,2,3",
      "echo {system} {query}"], ["8", "9"], ["1", "2"], ["dataset=d"], 3),
])
def test_hyperfines_parameters(tmp_path, arguments, systems, groups, scenarios, instances):
    path = hyperfine(tmp_path / "a.json", *arguments)
    analysis = analysis_of(path)
    assert [group["group"] for group in analysis["groups"]] == groups
    assert sorted(set(column(path, "scenario"))) == scenarios
    assert {name: one["observations"] for name, one in analysis["groups"][0]["systems"].items()
            } == dict.fromkeys(systems, instances * len(scenarios))
    assert analysis["parameters"] == [
        "parameter_" + name.split("=")[0] for name in scenarios[:1] if "=" in name]
    (tmp_path / "again.csv").write_text(triplemill("export", path).stdout)
    assert analysis_of(tmp_path / "again.csv") == analysis


@pytest.mark.parametrize("seed", range(8))
def test_the_name_of_a_system_gives_its_commands_back(tmp_path, seed):
    draw = random.Random(seed)
    pattern = "echo " + "".join(draw.choices(["1", "0", "10", " ", "{n}", "{m}"], k=12)) + "."
    path = hyperfine(tmp_path / "a.json", "-L", "n", "1,10,11", "-L", "m", "0,1", pattern)
    [name] = set(column(path, "system"))
    for result in json.loads(path.read_text())["results"]:
        assert name.format(**result["parameters"]) == result["command"]
