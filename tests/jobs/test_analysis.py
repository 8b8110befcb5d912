"""analyze: what ranks where, and what is refused."""

import random

import pytest
from harness import analysis_of, triplemill, write_csv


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


def test_wrong_answers_rank_by_how_wrong_and_never_by_speed(tmp_path):
    rows = (timings("right", 900) + timings("half", 50, completeness=0.5) +
            timings("unsound", 9, soundness=0.5) + timings("empty", 1, completeness=0) +
            timings("dead", 0, status="timeout", time_ms=""))
    assert ranking_of(tmp_path, rows) == [["right"], ["half", "unsound"], ["empty"], ["dead"]]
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


def test_runs_are_observations_until_there_are_enough_scenarios_to_average(tmp_path):
    def group(scenarios, *flags):
        rows = timings("a", 1, range(scenarios), 6) + timings("b", 5, range(scenarios), 6)
        result = analysis_of(write_csv(tmp_path / "r.csv", rows), *flags)["groups"][0]
        is_paired = result["pairs"][0]["signed_rank_p"] is not None
        return result["systems"]["a"]["observations"], is_paired

    assert group(1) == (6, False)
    assert group(3) == (18, True)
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
    ({"size": ""}, [], "r.csv:4: the parameter size is empty"),
    ({}, ["--metric", "time"], "did you mean 'time_ms'?"),
])
def test_unclear_input_is_refused_with_its_line(tmp_path, change, flags, message):
    rows = timings("a", 1)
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
