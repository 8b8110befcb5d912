"""Verdicts on simulated studies, whose truth is known, and on small tables that mislead.

The model is time = base(query, dataset) x effect x exp(instance + run), with normal terms.
TRIPLEMILL_SWEEP=1 runs every design with many more trials, and -s prints the rates.
tests/jobs/verdicts_test.cpp has the rates of the overall verdict.
"""

import itertools
import os
import tomllib
from pathlib import Path

import numpy as np
import pytest
from harness import analysis_of, triplemill, write_csv

CASES = Path(__file__).with_name("verdicts")
IS_SWEEP = bool(os.environ.get("TRIPLEMILL_SWEEP"))
DESIGNS = list(itertools.product([0.03, 0.1], [1, 3, 5], [1, 3, 20]))


def simulate(path, seed, trials, spread, instances, datasets, effects=(1, 1), queries=1, runs=4,
             cold=10):
    """Each trial has groups of its own, named TRIAL.QUERY. An instance shifts all its queries."""
    random = np.random.default_rng(seed)
    shape = (trials, len(effects), datasets, instances, queries, runs)
    logs = (random.normal(0, spread, (*shape[:4], 1, 1)) + random.normal(0, 0.05, shape) +
            random.uniform(0, 7, (trials, 1, 1, 1, queries, 1)) +
            np.log(np.arange(1, datasets + 1))[:, None, None, None] +
            np.log(effects)[:, None, None, None, None])
    logs[..., 0] += np.log(cold)
    keys = itertools.product(*map(range, shape))
    path.write_text("system,group,scenario,status,instance,time_ms\n" + "".join(
        f"{'ABCDEFGH'[system]},{trial}.{query},d{dataset},ok,{instance},{time:.6g}\n"
        for (trial, system, dataset, instance, query, _), time in zip(keys, np.exp(logs).flat)))
    return path


def groups_of(folder, seed, trials, *design, **more):
    return analysis_of(simulate(folder / "r.csv", seed, trials, *design, **more))["groups"]


def overalls_of(folder, seed, trials, *design, **more):
    return [analysis_of(simulate(folder / "r.csv", [seed, trial], 1, *design, **more))["overall"]
            for trial in range(trials)]


def check_rates(what, results):
    """Of identical systems. Their true ratio is 1."""
    parted = np.mean([len(result["ranking"]) > 1 for result in results])
    ratios = [pair["geometric_ratio"] for result in results for pair in result["pairs"]]
    covers = [ratio["low"] <= 1 <= ratio["high"] for ratio in ratios if ratio["low"] is not None]
    print(f"{what}: parted {parted:.3f}, covered {np.mean(covers or [np.nan]):.3f}")
    assert parted <= 0.06
    assert not covers or np.mean(covers) >= 0.93


@pytest.mark.parametrize("design", DESIGNS, ids=str)
def test_identical_systems_are_seldom_parted_in_a_query(tmp_path, design):
    is_large = design[1] * design[2] > 20
    if is_large and not IS_SWEEP:
        pytest.skip("TRIPLEMILL_SWEEP=1 runs the largest designs")
    check_rates(f"query {design}", groups_of(tmp_path, 1, 4000 if IS_SWEEP else 1500, *design))


@pytest.mark.parametrize("instances, datasets", [(1, 3), (3, 1), (5, 1), (3, 3), (1, 20)])
def test_more_queries_on_the_same_instances_add_no_certainty(tmp_path, instances, datasets):
    path = simulate(tmp_path / "r.csv", 3, 1, 0.1, instances, datasets, runs=1, cold=1)
    header, *rows = path.read_text().splitlines(keepends=True)
    [one] = analysis_of(path)["overall"]["pairs"]
    path.write_text(header + "".join(row.replace(",0.0,", f",q{query},")
                                     for query in range(14) for row in rows))
    [many] = analysis_of(path)["overall"]["pairs"]
    assert many["adjusted_p"] == pytest.approx(one["adjusted_p"])
    assert many["geometric_ratio"] == pytest.approx(one["geometric_ratio"])


def test_the_design_of_init_finds_a_quarter(tmp_path):
    triplemill("init", "lubm", "-o", tmp_path / "study.toml")
    study = tomllib.loads((tmp_path / "study.toml").read_text())
    assert study["scenarios_per_node"] == 1 and "warmups" not in study
    results = overalls_of(tmp_path, 4, 300 if IS_SWEEP else 20, 0.03, study["instances"], 1,
                          effects=(1, 1.25, 1.25 ** 2), queries=14, runs=study["runs"])
    found = np.mean([result["ranking"] == [["A"], ["B"], ["C"]] for result in results])
    print(f"init finds {found:.3f}")
    assert found >= 0.9


@pytest.mark.parametrize("correction", ["holm", "bonferroni", "systems", "none"])
@pytest.mark.parametrize("instances, datasets", [(2, 1), (6, 1), (1, 4), (2, 3), (1, 12), (1, 60)])
def test_a_p_and_its_interval_agree(tmp_path, instances, datasets, correction):
    path = simulate(tmp_path / "r.csv", 5, 60, 0.1, instances, datasets, (1, 1.04, 1.12, 1.4),
                    runs=1, cold=1)
    verdicts = set()
    for group in analysis_of(path, "--correction", correction)["groups"]:
        for pair in [pair for part in [group, *group["by_scenario"]] for pair in part["pairs"]]:
            ratio = pair["geometric_ratio"]
            assert (pair["adjusted_p"] is None) == (ratio["low"] is None) == pair["indicative"]
            if pair["indicative"]:
                continue
            assert ratio["low"] <= ratio["estimate"] <= ratio["high"]
            winner = pair["a"] if ratio["high"] < 1 else pair["b"] if ratio["low"] > 1 else None
            assert pair["winner"] == winner and (pair["adjusted_p"] < 0.05) == bool(winner)
            verdicts.add(bool(winner))
    assert verdicts == {True, False} or instances == 2


def test_one_instance_parts_only_what_is_far_apart_and_says_so(tmp_path):
    result = analysis_of(simulate(tmp_path / "r.csv", 6, 1, 0, 1, 1, (1, 1.3, 12, 208), runs=3))
    assert result["overall"]["ranking"] == [["A", "B"], ["C"], ["D"]]
    assert {(pair["decided_by"], pair["adjusted_p"]) for pair in result["overall"]["pairs"]} == {
        ("margin", None)}
    text = " ".join(result["conclusions"])
    assert "indicative" in text and "instances = 5" in text and "more runs" not in text


def test_a_large_ratio_that_differs_between_few_datasets_is_no_tie(tmp_path):
    rows = [dict(system=system, group="q", scenario=size, status="ok", time_ms=time)
            for size in [3, 30, 3000] for system, time in [("A", 1), ("B", size)]]
    [pair] = analysis_of(write_csv(tmp_path / "r.csv", rows))["overall"]["pairs"]
    assert (pair["winner"], pair["decided_by"], pair["adjusted_p"]) == ("A", "margin", None)


@pytest.mark.parametrize("name, ranking, speed_ranking, factor, sentences", [
    ("one-timeout", "B A", "A B", 1000,
     ["Answers decide that, not time_ms: A failed in 1 of 140 runs.", "times as fast as B"]),
    ("one-row-missing", "B A", "A B", 1000, ["A gave wrong answers in 1 of 140 runs."]),
    ("equally-incomplete", "A B", "A B", 1000, ["A and B are equally incomplete, with 76 %"]),
    ("long-queries-dominate", "A B", "A B", 2.2, ["A ranks first by time_ms."]),
    ("pooled-median", "AB", "AB", 1.4, ["A is alone in first place in 13 of 14 groups"]),
    ("twice-at-every-size", "A B", "A B", 2, ["times as fast as B overall (95 % interval 1.9"]),
    ("winner-changes-with-size", "BA", "BA", 0.965, ["depends on the dataset: A on 1 and 5"]),
    ("fails-on-large-sizes", "B A", "B A", 1,
     ["A failed in 20 of 50 runs, on 2 of 5 datasets (20 and 50)", "told apart in time_ms where"]),
])
def test_tables_that_misled_get_their_verdicts(name, ranking, speed_ranking, factor, sentences):
    result = analysis_of(CASES / f"{name}.csv")
    overall = result["overall"]
    assert " ".join(map("".join, overall["ranking"])) == ranking
    assert " ".join(map("".join, overall["speed_ranking"])) == speed_ranking
    [pair] = overall["pairs"]
    assert 1 / pair["geometric_ratio"]["estimate"] == pytest.approx(factor, rel=0.04)
    text = triplemill("analyze", CASES / f"{name}.csv").stdout
    assert all(sentence in text for sentence in sentences), text
    assert "No difference is shown" not in text and "more runs" not in text
    assert ("p = " in text) == (name == "twice-at-every-size")
    assert ("a ratio beyond 1.5 parts them" in text) == ("margin (indicative)" in text)
    alone = analysis_of(CASES / f"{name}.csv", "--ignore-answers")["overall"]
    assert alone["ranking"] == overall["speed_ranking"]


def test_each_dataset_has_its_own_verdict_and_medians_leave_out_what_one_system_lacks():
    changing = analysis_of(CASES / "winner-changes-with-size.csv")["overall"]["by_scenario"]
    assert [(one["scenario"], one["ranking"][0], one["pairs"][0]["geometric_ratio"]["estimate"])
            for one in changing] == [(name, [winner], pytest.approx(ratio, rel=0.05))
                                     for name, winner, ratio in
                                     [("1", "A", 1 / 3), ("5", "A", 1 / 3), ("50", "B", 10)]]
    systems = analysis_of(CASES / "fails-on-large-sizes.csv")["overall"]["systems"]
    assert systems["A"]["median"] == pytest.approx(systems["B"]["median"], rel=0.03)


def conclusions_on(folder, datasets, instances, time_of, completeness_of=lambda system: 1):
    """`time_of` takes the system and the dataset's size, and gives None for no row."""
    random = np.random.default_rng(1)
    rows = [dict(system=system, group="q", scenario=f"size{size}", status="ok", instance=instance,
                 time_ms=time_of(system, size) * np.exp(random.normal(0, 0.03)),
                 completeness=completeness_of(system))
            for system in "AB" for size in range(1, datasets + 1) for instance in range(instances)
            if time_of(system, size)]
    return " ".join(analysis_of(write_csv(folder / "r.csv", rows))["conclusions"])


@pytest.mark.parametrize("instances, wins_of_a, is_said", [
    (5, 8, True), (1, 8, True), (5, 1, True), (1, 1, False)])
def test_a_winner_that_changes_among_many_datasets_is_named_unless_it_may_be_chance(
        tmp_path, instances, wins_of_a, is_said):
    text = conclusions_on(tmp_path, 20, instances, lambda system, size: (
        1 if system == "A" else 100 if size <= wins_of_a else 0.5))
    assert ("depends on the dataset: A on size1" in text) == is_said
    assert ("With a single instance on each" in text) == (is_said and instances == 1)
    assert "No difference is shown" not in text


@pytest.mark.parametrize("datasets, advice", [(1, "more instances"), (8, "more datasets")])
def test_a_tie_asks_for_more_of_what_its_test_counts(tmp_path, datasets, advice):
    text = conclusions_on(tmp_path, datasets, 5, lambda system, size: size)
    assert f"; {advice} may show one." in text and "missing" not in text


def test_a_dataset_that_one_system_lacks_is_named(tmp_path):
    text = conclusions_on(tmp_path, 3, 5, lambda system, size: (
        2 * size if system == "B" else size if size < 3 else None))
    assert "On 1 of 3 datasets (size3), results are missing for A." in text


def test_of_two_systems_that_are_wrong_equally_often_the_more_complete_is_explained(tmp_path):
    text = conclusions_on(tmp_path, 1, 5, lambda system, size: 1, {"A": 0.5, "B": 0.7}.get)
    assert ("Answers decide that, not time_ms: B and A both have flaws, but those of B are smaller "
            "(70 % complete against 50 %).") in text


def noise_table(path, seed, scenarios, systems, queries, effect=0):
    """Each dataset has a speed of its own, so that the settings are not independent."""
    random = np.random.default_rng(seed)
    grid = random.permutation(list(itertools.product(range(1, 5), repeat=4)))[:scenarios]
    rows = []
    for point in grid:
        shared = random.normal(0, 0.2) + effect * point[2]
        rows += [dict(system=system, group=query, scenario=point, status="ok",
                      **dict(zip("LCDI", point)), time_ms=np.exp(shared + random.normal(0, 0.1)))
                 for system in range(systems) for query in range(queries)]
    return write_csv(path, rows)


@pytest.mark.parametrize("size", [(8, 2, 7), (40, 1, 1), (40, 2, 3)], ids=str)
def test_relieff_seldom_names_a_parameter_on_noise_and_finds_a_planted_one(tmp_path, size):
    def named(trials, effect):
        results = [analysis_of(noise_table(tmp_path / "r.csv", seed, *size, effect))
                   for seed in range(trials)]
        for result in results:
            is_said = any("influences" in sentence for sentence in result["conclusions"])
            assert is_said == bool(result["influence"]["overall"])
        return [result["influence"]["overall"][:1] for result in results]

    on_noise = np.mean([bool(first) for first in named(500 if IS_SWEEP else 100, 0)])
    found = np.mean([first == ["D"] for first in named(50 if IS_SWEEP else 10, 0.3)])
    print(f"ReliefF {size}: on noise {on_noise:.3f}, planted {found:.3f}")
    assert on_noise <= 0.06
    assert found >= 0.9 or size[0] < 40
