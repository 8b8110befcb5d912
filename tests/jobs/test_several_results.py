"""analyze, given more than one file of results."""

import random
import shutil

import pytest
from harness import FIXTURES, analysis_of, rows_of, triplemill, write_csv

DEMO = FIXTURES / "demo-results"


def timings(system, scenarios=range(8), seed=0, **parameters):
    draw = random.Random(f"{system} {seed}")
    return [{"system": system, "group": group, "scenario": f"s{i}", "status": "ok", "size": i,
             **parameters, "time_ms": draw.uniform(1, 9)} for group in "gh" for i in scenarios]


def systems_of(*arguments):
    return list(analysis_of(*arguments)["overall"]["systems"])


@pytest.mark.parametrize("seed", range(3))
def test_files_are_analysed_like_one_in_which_namesakes_are_renamed(tmp_path, seed):
    old, new, other = timings("a", seed=seed), timings("a", seed=seed + 9), timings("b", seed=seed)
    shuffled = [{key: row[key] for key in ["group", "system", "status", "scenario", "size",
                                           "time_ms"]} for row in new]
    whole = ([{**row, "system": "a (old)"} for row in old] + other +
             [{**row, "system": "a (new)"} for row in new])
    assert analysis_of(write_csv(tmp_path / "old.csv", old + other),
                       write_csv(tmp_path / "new.csv", shuffled)) == analysis_of(
                           write_csv(tmp_path / "whole.csv", whole))


def test_one_label_pools_files_and_a_parameter_may_be_in_only_one(tmp_path):
    first = write_csv(tmp_path / "1.csv", timings("a", range(4)))
    second = write_csv(tmp_path / "2.csv", timings("a", range(4, 9)))
    pooled = analysis_of(first, second, "--labels", "x,x")["overall"]["systems"]
    assert {name: one["runs"] for name, one in pooled.items()} == {"a": 18}
    deeper = write_csv(tmp_path / "3.csv", timings("b", depth=3))
    assert analysis_of(first, deeper)["parameters"] == ["size", "depth"]


def test_labels_come_from_as_much_of_the_paths_as_differs(tmp_path):
    for version in ["v1", "v2"]:
        shutil.copytree(FIXTURES / "results-v1", tmp_path / version / "results")
    paths = [tmp_path / "v1/results/", tmp_path / "v2/results/results.h5"]
    assert systems_of(*paths) == ["oxigraph (v1/results)", "oxigraph (v2/results)"]
    assert systems_of(paths[0], "--labels", "0.4,0.5", paths[1]) == [
        "oxigraph (0.4)", "oxigraph (0.5)"]


def test_results_join_their_own_export(tmp_path):
    (tmp_path / "again.csv").write_text(triplemill("export", DEMO).stdout)
    systems = analysis_of(DEMO, tmp_path / "again.csv")["overall"]["systems"]
    assert len(systems) == 8
    for name, alone in analysis_of(DEMO)["overall"]["systems"].items():
        assert systems[f"{name} (demo-results)"] == systems[f"{name} (again)"] == alone


def test_a_mistake_is_named_with_its_own_file(tmp_path):
    good = write_csv(tmp_path / "good.csv", timings("a"))
    rows = timings("a")
    rows[2]["time_ms"] = "12 ms"
    bad = write_csv(tmp_path / "bad.csv", rows)
    other = write_csv(tmp_path / "other.csv", [
        {"system": "b", "group": "g", "scenario": "s", "status": "ok", "seconds": 1}])
    scaling = tmp_path / "scaling"
    triplemill("slurm", "measure", "analyze", good, "--repeats", 1, "-o", scaling)
    for words, message in [([good, bad], "bad.csv:4: time_ms is '12 ms'"),
                           ([DEMO, bad], "bad.csv:4: time_ms is '12 ms'"),
                           ([good, other], "other.csv has no value of time_ms"),
                           ([good, good], "named twice"),
                           ([good, bad, "--labels", "x"], "each of the 2 files"),
                           ([good, scaling], "is a scaling study")]:
        assert message in triplemill("analyze", *words, status=2).stderr
    shutil.copytree(scaling, tmp_path / "again")
    assert analysis_of(scaling, tmp_path / "again") == {
        "studies": {"scaling": analysis_of(scaling), "again": analysis_of(scaling)}}


def test_pooled_results_are_further_instances_in_whatever_order_they_are_named(tmp_path):
    rows = rows_of(DEMO)
    first = write_csv(tmp_path / "first.csv", rows)
    changed = {"combined_metric": 0, "load_ms": 3, "peak_memory_bytes": 2, "time_ms": 1.1}
    second = write_csv(tmp_path / "second.csv", [
        {**row, **{key: float(row[key]) * factor for key, factor in changed.items() if row[key]}}
        for row in reversed(rows)])
    pooled = analysis_of(first, second, "--labels", "x,x")
    assert pooled == analysis_of(second, first, "--labels", "x,x")
    assert {one["observations"] for one in pooled["overall"]["systems"].values()} == {2}
    for both, alone in zip(pooled["scenarios"], analysis_of(first)["scenarios"], strict=True):
        for key in ["combined_metric", "load_ms", "peak_memory_bytes"]:
            mean = alone[key] and pytest.approx(alone[key] * (1 + changed[key]) / 2)
            assert both[key] == mean
