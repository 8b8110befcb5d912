"""Studies with [nodes], as far as they need no cluster: their files, plans and analysis."""

import random

import numpy
import pytest
from harness import analysis_of, rows_of, run_study, triplemill, write_csv
from scipy import stats

SYSTEM = """
    multi_node = true
    load = { on = "each", command = ["cat", "{files}"] }
    query = { command = ["echo", "?X"], format = "tsv" }
"""
STUDY = """
    suite = "lubm"
    systems = ["spread.toml"]
    allow_open_ports = true
    grid.universities = [4]
    [nodes]
    counts = [1, 2, 4]
"""


def plan(folder, study=STUDY, system=SYSTEM, status=0):
    (folder / "spread.toml").write_text(system)
    return run_study(folder, study, "--dry-run", status=status)


@pytest.mark.parametrize("old, new, words", [
    ("allow_open_ports = true", "", "write allow_open_ports = true"),
    ("allow_open_ports = true", "allow_open_ports = false", "write allow_open_ports = true"),
    ("[1, 2, 4]", "[1, 2]\nallow_open_ports = true", "move it above"),
    ("[1, 2, 4]", "[1, 2, 2]", "2 is listed twice"),
    ("[1, 2, 4]", "[]", "give a number of nodes"),
    ("[1, 2, 4]", "[0]", "counts"),
    ("[1, 2, 4]", "[1, 5]", "4 shards, too few for spread to share among 5 nodes"),
    ("[1, 2, 4]", "2\nweak = 'university'", "universities"),
    ("[1, 2, 4]", "2\nweak = true", "names the parameter of [grid]"),
    ("[1, 2, 4]", "2\n[sampling]", "remove it or [nodes]"),
    ("[nodes]\n    counts", "nodes", "'nodes' is a table"),
    ("[nodes]", "scenarios_per_node = 2\n[nodes]", "has its nodes to itself"),
    ("spread.toml", "oxigraph", "no system of the study has multi_node = true")])
def test_a_study_that_cannot_be_right_is_refused(tmp_path, old, new, words):
    assert words in plan(tmp_path, STUDY.replace(old, new), status=2).stderr


@pytest.mark.parametrize("old, new, words", [
    ("multi_node = true", "", "'on' is for a system with multi_node = true"),
    ('"each"', '"all"', "each"),
    ('on = "each", ', "", "nothing runs on the other nodes"),
    ('on = "each", command = ["cat"', 'command = ["cat", "{host_file}"', "only its share"),
    ('"each"', '"others"', "only its share"),
    ('load = { on = "each", command = ["cat", "{files}"] }',
     'start = { on = "each", command = ["true"] }\nload.command = ["ls", "{input}"]', "its share"),
    ('"{files}"', '"{hosts}:{files}"', "remove one"),
    ("true", "true\nrepository = 'store'\npersistent = true", "loads anew at each start"),
    ("true", "true\npipes = true", "write pipes = false")])
def test_a_system_that_cannot_be_right_is_refused(tmp_path, old, new, words):
    error = plan(tmp_path, system=SYSTEM.replace(old, new), status=2).stderr
    assert words in error and "spread.toml:" in error


def test_a_plan_counts_the_nodes_and_warns_of_uneven_shares(tmp_path):
    done = plan(tmp_path)
    assert "with 3 numbers of nodes makes 3 scenarios" in done.stdout and "share" not in done.stderr
    weak = plan(tmp_path, STUDY.replace("[4]", "[1, 2]") + 'weak = "universities"').stdout
    assert "The grid has 4 datasets" in weak and "makes 6 scenarios" in weak
    assert "some nodes get 2 and others 1" in plan(tmp_path, STUDY.replace("2, 4]", "3]")).stderr


def test_one_node_needs_neither_a_cluster_nor_open_ports(tmp_path):
    (tmp_path / "spread.toml").write_text(SYSTEM + """
        stop = { command = ["echo", "{hosts}", "{node}/{nodes}"], save_as = "{here}/said" }""")
    study = 'suite = "lubm"\nsystems = ["spread.toml"]\nruns = 1\ngrid.universities = 1\n'
    run_study(tmp_path, study + "queries = [14]")
    assert (tmp_path / "said").read_text() == "127.0.0.1 0/1\n"
    assert {row["status"] for row in rows_of(tmp_path / "results")} == {"ok"}
    error = run_study(tmp_path, STUDY, "--force", status=2).stderr
    assert "is to run on 2 nodes, and the ranks are on 1" in error


def rows_at(nodes, instance, scaling, load_ms, query_ms, rate, system_nodes=None, system="s"):
    """`query_ms` has a time for each query."""
    def row(group, kind, **values):
        return {"system": system, "group": group, "scenario": f"nodes={nodes}", "status": "ok",
                "nodes": nodes, "time_ms": "", "load_ms": "", "queries_per_s": "",
                "completeness": 1, "soundness": 1, "row_kind": kind, "instance": instance,
                "lines": 1000 * (nodes + 1 if scaling == "weak" else 1), "scaling": scaling,
                "system_nodes": system_nodes or nodes, "scaling_series": "defaults", **values}
    return [row("load", "load", load_ms=load_ms),
            *(row(name, "run", time_ms=ms * noise) for name, ms in query_ms.items()
              for noise in [0.9, 1, 50]),
            row("total", "total", queries_per_s=rate)]


def curves_of(results, *flags):
    [scaling] = analysis_of(results, *flags)["node_scaling"]
    return {curve["name"]: curve["points"] for curve in scaling["curves"]}


@pytest.mark.parametrize("seed", range(6))
def test_speedups_and_their_intervals_agree_with_scipy(tmp_path, seed):
    draw = random.Random(seed)
    scaling = ["strong", "weak"][seed % 2]
    counts = sorted(draw.sample(range(1, 20), 3))
    values = {nodes: numpy.array([[draw.uniform(1, 100) for _ in range(4)]
                                  for _ in range(draw.randint(2, 5))]) for nodes in counts}
    rows = [row for nodes in draw.sample(counts, 3)
            for instance, (load, a, b, rate) in enumerate(values[nodes], 1)
            for row in rows_at(nodes, instance, scaling, load, {"a": a, "b": b}, rate)
            + rows_at(nodes, instance, scaling, 1, {"a": 1, "b": 1}, 1, 1, "lone")]
    curves = curves_of(write_csv(tmp_path / "results.csv", rows))
    base = counts[0]
    for at, nodes in enumerate(counts[1:], 1):
        for column, name in enumerate(["loading", "a", "b", "throughput"]):
            before, now = (numpy.log(values[n][:, column]) for n in [base, nodes])
            if name == "throughput":
                before, now = -before, -now
            work = 1 if scaling == "strong" else (
                (nodes + 1) / (base + 1) if name == "loading" else nodes / base)
            point = curves[name][at]
            assert point["speedup"] == pytest.approx(work * numpy.exp(before.mean() - now.mean()))
            assert point["efficiency"] == pytest.approx(point["speedup"] * base / nodes)
            # At the end of the interval, Welch's test is just significant.
            shifted = now + numpy.log(point["speedup_high"] / work)
            assert stats.ttest_ind(before, shifted, equal_var=False).pvalue == pytest.approx(0.05)
        assert curves["all queries"][at]["speedup"] == pytest.approx(
            (curves["a"][at]["speedup"] * curves["b"][at]["speedup"]) ** 0.5)


def test_failures_and_wrong_answers_have_no_speedup(tmp_path):
    rows = [row for nodes in [1, 2, 4, 8] for row in rows_at(
        nodes, 1, "strong", 800 / nodes, dict.fromkeys("abc", 80 / nodes), nodes)]
    for row in rows:
        if row["nodes"] == 1:
            row.update(status="out_of_memory" if row["group"] == "load" else "skipped",
                       time_ms="", load_ms="", queries_per_s="")
        elif (row["group"], row["nodes"]) == ("b", 4):
            row.update(status="timeout", time_ms="")
        elif (row["group"], row["nodes"]) == ("c", 8):
            row["completeness"] = 0.5
    results = write_csv(tmp_path / "results.csv", rows)
    shown = {name: [point["flaw"] or round(point["speedup"], 6) for point in points]
             for name, points in curves_of(results).items()}
    assert shown == {"loading": ["out_of_memory", 1, 2, "wrong"], "a": ["skipped", 1, 2, 4],
                     "b": ["skipped", 1, "timeout", 4], "c": ["skipped", 1, 2, "wrong"],
                     "all queries": ["out_of_memory", 1, 2, 4],
                     "throughput": ["missing", 1, 2, "wrong"]}
    assert curves_of(results, "--ignore-answers")["c"][3]["speedup"] == pytest.approx(4)
    text = triplemill("analyze", results).stdout
    assert "Strong scaling of s on defaults, against 2 nodes" in text
    assert "The answers of s to c depend on the number of nodes." in text
    triplemill("report", results, "--tables", tmp_path / "tables")
    assert "s,defaults,a,8,10" in (tmp_path / "tables/node-scaling.csv").read_text()


@pytest.mark.parametrize("changes, flaw", [
    ([{"completeness": 0.9}, {"completeness": 0.9}], ""),
    ([{"completeness": 0.9}, {"completeness": 0.45}], "wrong"),
    ([{}, {"status": "error", "time_ms": ""}], "unconfirmed"),
    ([{"completeness": "", "rows": 5}, {"completeness": "", "rows": 4}], "differs")])
def test_loading_has_no_speedup_where_data_may_be_lost(tmp_path, changes, flaw):
    rows = [{**row, "rows": 1, **(change if row["group"] == "a" else {})}
            for nodes, change in enumerate(changes, 1)
            for row in rows_at(nodes, 1, "strong", 8 / nodes, {"a": 1}, 1)]
    point = curves_of(write_csv(tmp_path / "results.csv", rows))["loading"][1]
    assert (point["flaw"], point["speedup"]) == (flaw, None if flaw else pytest.approx(2))


def test_weak_scaling_credits_only_answers_that_grow_and_marks_unchecked_ones(tmp_path):
    rows = [{**row, "rows": 7 * nodes if row["group"] == "all" else 7, "completeness": ""}
            for nodes in [1, 4] for row in rows_at(nodes, 1, "weak", 1, {"one": 5, "all": 5}, 1)]
    results = write_csv(tmp_path / "results.csv", rows)
    curves = curves_of(results)
    assert [curves[name][1]["speedup"] for name in ["one", "all", "throughput"]] == [1, 4, 1]
    text = triplemill("analyze", results).stdout
    assert "For one and throughput, answers did not grow" in text and "(unchecked)" in text
