"""analyze: what ranks where, and what is refused."""

import random

import h5py
import numpy as np
import pytest
from harness import FIXTURES, analysis_of, triplemill, write_csv


def timings(system, centre, scenarios=range(30), runs=1, **fields):
    noise = random.Random(system)
    return [{"system": system, "group": "g", "scenario": f"s{i}", "status": "ok", "size": i,
             "time_ms": centre + i + noise.random(), "completeness": 1, "soundness": 1, **fields}
            for i in scenarios for _ in range(runs)]


def ranking_of(folder, rows, *flags):
    result = analysis_of(write_csv(folder / "r.csv", rows), *flags)
    return [sorted(tier) for tier in result["groups"][0]["ranking"]]


def test_systems_without_a_difference_are_tied(tmp_path):
    rows = timings("slow", 20) + timings("twin", 10) + timings("other twin", 10)
    assert ranking_of(tmp_path, rows) == [["other twin", "twin"], ["slow"]]
    assert ranking_of(tmp_path, rows, "--higher-is-better") == [["slow"], ["other twin", "twin"]]


def test_wrong_answers_rank_by_how_wrong_and_only_then_by_speed(tmp_path):
    rows = (timings("right", 900) + timings("half", 50, completeness=0.5) +
            timings("unsound", 9, soundness=0.5) + timings("empty", 1, completeness=0) +
            timings("dead", 0, status="timeout", time_ms=""))
    assert ranking_of(tmp_path, rows) == [["right"], ["unsound"], ["half"], ["empty"], ["dead"]]
    assert ranking_of(tmp_path, rows, "--repeats", "separate") == [
        ["right"], ["half", "unsound"], ["empty"], ["dead"]]
    assert ranking_of(tmp_path, rows, "--ignore-answers") == [
        ["empty"], ["unsound"], ["half"], ["right"], ["dead"]]
    text = triplemill("analyze", tmp_path / "r.csv").stdout
    assert "right ranks first by right answers and then by time_ms." in text
    assert "50 %" in text and "30 failed of 30" in text


@pytest.mark.parametrize("seed", range(10))
def test_failing_never_improves_a_rank(tmp_path, seed):
    choice = random.Random(seed)
    rows = [row for name in "abcd" for row in timings(name, choice.uniform(10, 11), range(22), 2)]
    for row in choice.sample(rows, 6):
        row["completeness"] = 0.9

    def beaten_by():
        ranking = ranking_of(tmp_path, rows)
        return sum(map(len, ranking[:["a" in tier for tier in ranking].index(True)]))

    before = beaten_by()
    for row in sorted(rows[:44], key=lambda row: -row["time_ms"])[:choice.randint(1, 40)]:
        row["status"] = "crashed"
    assert beaten_by() >= before


def test_an_instance_is_one_observation_unless_runs_are_kept_separate(tmp_path):
    def group(scenarios, *flags):
        rows = timings("a", 1, range(scenarios), 6) + timings("b", 5, range(scenarios), 6)
        result = analysis_of(write_csv(tmp_path / "r.csv", rows), *flags)["groups"][0]
        is_paired = result["pairs"][0]["signed_rank_p"] is not None
        return result["systems"]["a"]["observations"], is_paired

    assert group(1) == (1, False)
    assert group(3) == (3, True)
    assert group(1, "--repeats", "separate") == (6, False)
    assert group(3, "--repeats", "separate") == (18, True)
    assert group(20) == (20, True)
    assert group(3, "--repeats", "average") == (3, True)


def test_a_group_in_which_everything_failed_is_kept(tmp_path):
    rows = timings("a", 1) + timings("a", 1, group="hard", status="timeout", time_ms="")
    result = analysis_of(write_csv(tmp_path / "r.csv", rows))
    assert [group["group"] for group in result["groups"]] == ["g", "hard"]
    assert result["overall"]["systems"]["a"]["completeness"] == 0.5


@pytest.mark.parametrize("change, flags, message", [
    ({"time_ms": "12 ms"}, [], "r.csv:4: time_ms is '12 ms'"),
    ({"time_ms": "inf"}, [], "r.csv:4: time_ms is infinite"),
    ({"completeness": 76}, [], "r.csv:4: completeness is 76"),
    ({"status": ""}, [], "r.csv:4: the status is empty"),
    ({"instance": ""}, [], "r.csv:4: the instance is empty"),
    ({"timeout_s": "1 min"}, [], "r.csv:4: timeout_s is '1 min'"),
    ({"size": ""}, [], "r.csv:4: the parameter size is empty"),
    ({}, ["--metric", "time"], "did you mean 'time_ms'?"),
])
def test_unclear_input_is_refused_with_its_line(tmp_path, change, flags, message):
    rows = timings("a", 1, instance=1, timeout_s=60)
    rows[2].update(change)
    path = write_csv(tmp_path / "r.csv", rows)
    assert message in triplemill("analyze", path, *flags, status=2).stderr


def test_one_timeout_does_not_let_a_faster_wrong_system_past(tmp_path):
    rows = timings("right", 900) + timings("wrong", 1)
    rows[0].update(status="timeout", time_ms="")
    for row in rows[30:36]:
        row["completeness"] = 0
    assert ranking_of(tmp_path, rows) == [["right"], ["wrong"]]


def test_missing_rows_and_missing_times_do_not_improve_a_rank(tmp_path):
    rows = timings("whole", 900) + timings("whole", 900, group="hard") + timings("partial", 1)
    result = analysis_of(write_csv(tmp_path / "r.csv", rows))
    assert result["overall"]["ranking"] == [["whole"], ["partial"]]
    rows[-1].update(time_ms="", completeness=0)
    assert ranking_of(tmp_path, rows) == [["whole"], ["partial"]]


def test_rows_that_are_left_out_are_named(tmp_path):
    rows = (timings("a", 10) + timings("b", 20, range(4), time_ms="NA") +
            timings("a", 99, range(2), group="load"))
    warnings = triplemill("analyze", write_csv(tmp_path / "r.csv", rows)).stderr
    assert "r.csv:32: b succeeded without a value of time_ms; left out: 4 such rows" in warnings
    assert "the group 'load' is left out" in warnings


def test_a_negative_time_does_not_win(tmp_path):
    rows = timings("a", 10) + timings("b", 0, time_ms=-1)
    refusal = triplemill("analyze", write_csv(tmp_path / "r.csv", rows), status=2).stderr
    assert "r.csv:32: time_ms is negative" in refusal


def test_a_timeout_counts_as_its_limit_and_the_usual_summaries_are_given(tmp_path):
    def table(limit):
        return write_csv(tmp_path / "r.csv", [
            dict(system=system, group=group, scenario="d", status="ok" if time else "timeout",
                 timeout_s=limit, time_ms=time or "")
            for system, times in [("hasty", [100, 2000, 0]), ("steady", [8000, 9000, 9500])]
            for group, time in zip("xyz", times)])

    overall = analysis_of(table(10))["overall"]
    assert (overall["ranking"], overall["speed_ranking"]) == (
        [["steady"], ["hasty"]], [["hasty"], ["steady"]])
    expected = {"geometric_mean": (100 * 2000) ** (1 / 2), "share_failed": 1 / 3,
                "geometric_mean_penalty_2": (100 * 2000 * 20e3) ** (1 / 3),
                "geometric_mean_penalty_10": (100 * 2000 * 100e3) ** (1 / 3),
                "share_under_1_s": 1 / 3, "share_under_5_s": 2 / 3}
    assert {key: overall["systems"]["hasty"][key] for key in expected} == pytest.approx(expected)
    assert analysis_of(table(1e5))["overall"]["speed_ranking"] == [["steady"], ["hasty"]]


def test_no_p_is_shown_where_answers_decide(tmp_path):
    rows = timings("right", 900) + timings("wrong", 1, completeness=0.5)
    [pair] = analysis_of(write_csv(tmp_path / "r.csv", rows))["overall"]["pairs"]
    assert (pair["decided_by"], pair["winner"], pair["speed_winner"]) == (
        "answers", "right", "wrong")
    [line] = [line for line in triplemill("analyze", tmp_path / "r.csv").stdout.splitlines()
              if "30 wrong of 30" in line]
    assert line.split()[-5:] == ["answers", "30", "wrong", "of", "30"]


def test_times_of_zero_are_compared_and_pointed_out(tmp_path):
    rows = timings("instant", 0, time_ms=0) + timings("slow", 5)
    result = analysis_of(write_csv(tmp_path / "r.csv", rows))
    assert result["overall"]["ranking"] == [["instant"], ["slow"]]
    assert any("of 0 counts as" in sentence for sentence in result["conclusions"])


def test_a_time_that_includes_loading_is_marked_in_every_table():
    text = triplemill("analyze", FIXTURES / "demo-results").stdout
    tables, conclusions = text.rsplit("\n\n", 1)
    assert tables.count("konclude") == tables.count("konclude*") == 17
    assert tables.count("* Its query time includes loading") == 4
    assert "For konclude (*), each query's time includes loading" in conclusions
    by_load = analysis_of(FIXTURES / "demo-results", "--metric", "load_ms")
    assert not by_load["overall"]["systems"]["konclude"]["includes_loading"]


def test_queries_are_listed_by_growth_across_results_and_by_size_across_seeds(tmp_path):
    def table_in(*results):
        text = triplemill("analyze", *results).stdout.split("time_ms by ")[1].split("\n\n")[0]
        return [" ".join(line.split()) for line in text.splitlines()]

    def row(scenario, lines, time):
        return dict(system="s", group="q", scenario=scenario, status="ok", time_ms=time,
                    lines=lines)

    assert table_in(*(write_csv(tmp_path / f"{g}.csv", [row(f"from=x growth={g}", 100 * g, g)])
                      for g in [10, 2])) == [
        "growth (geometric mean of the instances)", "group system growth=2 growth=10",
        "triples 200 1,000", "q s 2.00 ms 10.0 ms"]
    rows = [row(f"universities={size} seed={seed}", size, size * seed)
            for size in [20, 3] for seed in [1, 4]]
    assert table_in(write_csv(tmp_path / "r.csv", rows))[1:] == [
        "group system universities=3 universities=20", "triples 3 20", "q s 6.00 ms 40.0 ms"]


def test_ranks_that_read_parts_of_a_file_agree_with_each_other_and_with_its_csv(tmp_path):
    """The rows are more than two of the parts that a rank reads, and in no order."""
    draw = np.random.default_rng(1)
    size, system, group, instance = draw.integers(0, [[9], [3], [4], [3]], (4, 140_000))
    is_ok = draw.random(len(size)) > 1e-4
    columns = dict(system=system, group=group, scenario=size, status=np.where(is_ok, "ok", "error"),
                   size=size, time_ms=(1 + size) * draw.lognormal(0.01 * system, 0.1),
                   instance=instance)
    with h5py.File(tmp_path / "results.h5", "w") as file:
        file.attrs.update(format_version=1, columns=list(columns))
        for at, (name, cells) in enumerate(columns.items()):
            data = cells.astype(str).astype(object) if at < 4 else cells.astype(float)
            file.create_dataset(name, data=data, dtype=h5py.string_dtype() if at < 4 else float)
            file[name].attrs.update(role="key" if at < 4 else "unknown", units="")
    (tmp_path / "r.csv").write_text(triplemill("export", tmp_path).stdout)
    assert analysis_of(tmp_path) == analysis_of(tmp_path, ranks=3) == analysis_of(
        tmp_path / "r.csv", ranks=2)
    with h5py.File(tmp_path / "results.h5", "r+") as file:
        file["time_ms"][135_000] = np.inf
    assert "row 135001: time_ms is infinite" in triplemill(
        "analyze", tmp_path, ranks=2, status=2).stderr
