"""The method of MostoBM, from the grid to the conclusions."""

import itertools
import json
import math
import random
import statistics

import pytest
from harness import (ROOT, analysis_of, kill_job, need_systems, rows_of, start, triplemill,
                     wait_for, write_csv)

Z = statistics.NormalDist().inv_cdf(0.975)


@pytest.mark.parametrize("example, figures", [
    ("mosto-real-world", ["10,000", "270000 scenarios", "takes 1080 of them"]),
    ("mosto-synthetic", ["15,625", "78,125", "takes 4410 of them"]),
])
def test_a_dry_run_counts_the_papers_studies(example, figures):
    counted = triplemill("run", ROOT / f"examples/{example}.toml", "--dry-run").stdout
    assert all(figure in counted for figure in figures), counted


def test_a_planted_order_and_a_planted_parameter_are_found(tmp_path):
    noise = random.Random(2)
    grid = list(itertools.product(range(1, 6), repeat=4))
    rows = [dict(system=system, group=group, scenario=point, status="ok",
                 **dict(zip("LCDI", point)),
                 cpu_ms=factor * (point[2 if system == "odd" else 3] ** 2 + point[0] + 20) *
                 noise.lognormvariate(0, 0.05))
            for group in ["p1", "p2", "p3"] for point in noise.sample(grid, 70)
            for system, factor in [("slow", 1.3), ("fast", 1), ("odd", 3), ("middle", 1.1)]]
    result = analysis_of(write_csv(tmp_path / "r.csv", rows))
    for group in [*result["groups"], result["overall"]]:
        assert group["ranking"] == [["fast"], ["middle"], ["slow"], ["odd"]]
    influence = result["influence"]
    assert {name: order[0] for name, order in influence["by_system"].items()} == {
        "slow": "I", "fast": "I", "middle": "I", "odd": "D"}
    assert [order[0] for order in influence["by_group"].values()] == ["I"] * 3
    assert result["conclusions"][0] == "fast ranks first by cpu_ms."
    assert result["conclusions"][-2:] == [
        "Of the parameters, I influences cpu_ms most.", "For odd, D does."]


def test_identical_systems_differ_in_about_one_seed_in_twenty(tmp_path):
    rows = []
    for seed in range(1000):
        noise = random.Random(seed)
        rows += [dict(system=system, group=seed, scenario=size, status="ok",
                      time_ms=size * noise.lognormvariate(0, 0.3))
                 for size in range(1, 41) for system in "abc"]
    groups = analysis_of(write_csv(tmp_path / "r.csv", rows))["groups"]
    assert 0.02 < statistics.mean(len(group["ranking"]) > 1 for group in groups) < 0.06


def records_in(folder):
    return [json.loads(line.split(" ", 1)[1])["record"]
            for path in folder.glob("journals/*") for line in path.read_text().split("\n")[:-1]
            if line.endswith("}}")]


def test_a_real_study_killed_midway_runs_to_its_conclusions_and_repeats_nothing(tmp_path):
    need_systems("oxigraph", "jena")
    # Sampled by the size of the target, so that the rounds are the same on every machine.
    (tmp_path / "study.toml").write_text("""
        suite = "mosto"
        systems = ["jena+rdfs", "oxigraph", { extends = "oxigraph", name = "twin" }]
        metric = "expected_rows"
        scratch = "scratch"
        sampling = { per_parameter = 2, error = 0.2, max_fraction = 0.35 }
        [grid]
        pattern = ["lift-properties", "extract-related-classes"]
        levels = [1, 2, 3]
        individuals = { from = 50, to = 100, step = 2 }
        links = 3
    """)
    results = tmp_path / "results"
    command = ["run", tmp_path / "study.toml", "-o", results]
    process = start(*command, ranks=2)
    wait_for(lambda: len(records_in(results)) >= 7, 600)
    kill_job(process)
    before = records_in(results)
    triplemill(*command, ranks=2)
    after = records_in(results)
    assert all(record in after for record in before)
    assert len({(record["system"], record["scenario"]) for record in after}) == len(after)
    assert {record["rank"] for record in after} == {0, 1}
    wait_for(lambda: not list((tmp_path / "scratch").iterdir()))

    result = analysis_of(results, "--metric", "cpu_ms")
    for setting in result["sample_sizes"]:
        rows = rows_of(results, system=setting["system"], group=setting["group"])
        sizes = [float(row["expected_rows"]) for row in rows]
        n0 = (Z * statistics.stdev(sizes) / (0.2 * statistics.mean(sizes))) ** 2
        assert (setting["drawn"], setting["needed"]) == (len(rows), math.ceil(n0 / (1 + n0 / 78)))
        assert (setting["decision"] == "accepted") == (setting["needed"] <= setting["drawn"])
        assert {row["links"] for row in rows} == {""}
    assert {setting["decision"] for setting in result["sample_sizes"]} == {"accepted", "discarded"}
    assert max(setting["rounds"] for setting in result["sample_sizes"]) > 1
    assert result["conclusions"][0] == "jena+rdfs ranks first by right answers and then by cpu_ms."
    assert len(analysis_of(results, "--accepted-only")["groups"]) == 1
    text = triplemill("analyze", results, "--metric", "cpu_ms").stdout
    assert all(title in text for title in ["Sample sizes", "Each group", "Influence of the"])
