"""Data exchange on real systems, against the target that the rules give."""

import os
import random

import pytest
from harness import ROOT, manifest_of, need_systems, rows_of, run_study, triplemill

PATTERNS = ["lift-properties", "sink-properties", "extract-subclasses", "extract-superclasses",
            "extract-related-classes", "simplify-specialization", "simplify-related-classes",
            "ontology-evolution", "vocabulary-adaptation", "linked-data-publication"]
STEPS = ["load", "reason", "query", "reason_target", "unload"]


def study_of(systems, patterns, settings=""):
    return f"""
        suite = "mosto"
        systems = {systems}
        runs = 1
        {settings}
        [grid]
        pattern = {patterns}
        I = 60
        ID = 3
        IO = 2
    """


def is_right(row):
    return (row["status"], row["completeness"], row["soundness"]) == ("ok", "1", "1")


@pytest.mark.parametrize("seed", range(int(os.environ.get("EXCHANGE_SEEDS", 1))))
@pytest.mark.parametrize("pattern", PATTERNS)
def test_jenas_target_is_the_expected_one_in_any_order_of_the_queries(tmp_path, pattern, seed):
    need_systems("jena")
    draw = random.Random(f"{pattern} {seed}")
    triplemill("gen", "mosto", "--pattern", pattern, "-L", draw.randint(1, 3),
               "-C", draw.randint(1, 3), "-D", draw.randint(1, 12), "-I", draw.randint(20, 150),
               "-IT", draw.randint(0, 3), "-ID", draw.randint(1, 4), "-IO", draw.randint(1, 3),
               "--distribution", draw.choice(["uniform", "zipf", "normal"]), "--seed", seed,
               "-o", tmp_path / "data")
    order = [query["name"] for query in manifest_of(tmp_path / "data")["queries"]]
    draw.shuffle(order)
    reasoned = draw.random() < 0.6
    run_study(tmp_path, f"""
        dataset = "data"
        systems = ["jena+rdfs"]
        metric = "cpu_ms"
        queries = {order}
        reason_target = {str(reasoned).lower()}
    """)
    row, = rows_of(tmp_path / "results")
    assert is_right(row), row
    key = "reasoned-target" if reasoned else "target"
    assert 0 < int(row["correct_rows"]) == int(
        triplemill("answers", tmp_path / "data", key, "--count").stdout)
    assert (row["reason_target_ms"] != "") == reasoned


def test_the_five_steps_add_up_and_a_query_left_out_shows(tmp_path):
    need_systems("jena")
    systems = ["jena-tdb2+rdfs", "jena+owl-micro"]
    run_study(tmp_path, study_of(systems, ["sink-properties"]))
    for row in rows_of(tmp_path / "results"):
        assert is_right(row), row
        for total, suffix in [("time_ms", "_ms"), ("cpu_ms", "_cpu_ms")]:
            steps = [float(row[step + suffix]) for step in STEPS]
            assert min(steps) > 0
            assert sum(steps) == pytest.approx(float(row[total]))

    all_but_last = f"queries = {list(range(1, 17))}"
    run_study(tmp_path, study_of(["jena+rdfs"], ["sink-properties"], all_but_last), "--force")
    row, = rows_of(tmp_path / "results")
    assert 0.5 < float(row["completeness"]) < 1 == float(row["soundness"])


@pytest.mark.parametrize("half", [0, 1])
def test_virtuoso_and_oxigraph_run_every_pattern_and_agree(tmp_path, half):
    need_systems("virtuoso", "oxigraph")
    run_study(tmp_path, study_of(["virtuoso", "oxigraph"], PATTERNS[half::2]), ranks=2)
    rows = rows_of(tmp_path / "results")
    assert len(rows) == 10
    for virtuoso, oxigraph in zip(rows[::2], rows[1::2]):
        assert (virtuoso["soundness"], oxigraph["soundness"]) == ("1", "1"), virtuoso["message"]
        assert 0 < int(virtuoso["correct_rows"]) == int(oxigraph["correct_rows"])


def test_virtuosos_rules_reach_the_superclasses_of_the_target(tmp_path):
    need_systems("virtuoso", "oxigraph")
    run_study(tmp_path, study_of(["virtuoso+rules", "oxigraph"], ["extract-superclasses"]))
    with_rules, without = rows_of(tmp_path / "results")
    assert is_right(with_rules), with_rules
    assert float(without["completeness"]) < 0.5


def test_a_users_pattern_is_scored_against_the_reference(tmp_path):
    need_systems("jena", "oxigraph")
    triplemill("run", ROOT / "examples/own-pattern.toml", "-o", tmp_path / "results")
    reasoner, plain = rows_of(tmp_path / "results", group="own-pattern")
    assert is_right(reasoner), reasoner
    assert 0 < float(plain["completeness"]) < 1 == float(plain["soundness"])
    study = study_of(["oxigraph"], [str(ROOT / "examples/own-pattern")])
    assert "reference" in run_study(tmp_path, study, "--dry-run", status=2).stderr


def test_a_failed_step_is_named_and_a_system_without_the_steps_refused(tmp_path):
    need_systems("oxigraph")
    broken = "[{ extends = 'oxigraph', exchange.text = 'SELECT {head}' }]"
    run_study(tmp_path, study_of(broken, ["lift-properties"]))
    row, = rows_of(tmp_path / "results")
    assert (row["status"], row["time_ms"], row["message"][:15]) == ("error", "", "query: HTTP 500")
    assert row["disturbed"] in ["0", "1"]
    refused = run_study(tmp_path, study_of(["konclude"], ["lift-properties"]), status=2)
    assert "has no [exchange]" in refused.stderr
