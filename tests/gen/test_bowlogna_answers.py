"""BowlognaBench's keys against the answers of real systems."""

import os

import pytest
from harness import ROOT, analysis_of, need_systems, rows_of, run_study, triplemill

SHAPES = {
    "smallest": dict(fields=1, semesters=1, students=1),
    "two universities": dict(universities=2, departments=2, fields=1, semesters=11, students=8),
    "rings": dict(universities=3, departments=3, fields=2, semesters=10, students=2, seed=1),
    "incomplete": dict(fields=2, semesters=20, students=4, missing_credits=0.1,
                       teaching_exponent=4, seed=2),
    "public": dict(universities=2, fields=1, students=20, part="public", seed=3),
    "private": dict(departments=2, fields=1, semesters=4, students=30, part="private", seed=4),
}
if os.environ.get("TRIPLEMILL_SWEEP"):
    SHAPES["default"] = dict(departments=1)
    SHAPES["ties"] = dict(universities=2, fields=2, semesters=[2, 7, 12], students=1, seed=[5, 6])


def study_of(systems, shape, settings="runs = 1"):
    grid = "\n".join(f"{name} = {value!r}" for name, value in shape.items())
    return f"suite = 'bowlogna'\nsystems = {systems}\ntimeout_s = 600\n{settings}\n[grid]\n{grid}"


def is_right(row):
    return (row["status"], row["completeness"], row["soundness"]) == ("ok", "1", "1")


def query_rows(folder, **wanted):
    return [row for row in rows_of(folder / "results", **wanted) if row["group"].startswith("q")]


@pytest.mark.parametrize("system", ["jena+rdfs", "virtuoso+rules"])
@pytest.mark.parametrize("shape", SHAPES)
def test_all_keys_are_the_systems_answers(tmp_path, system, shape):
    need_systems(system)
    run_study(tmp_path, study_of([system], SHAPES[shape]))
    rows = query_rows(tmp_path)
    assert len({row["group"] for row in rows}) == 13
    assert [(row["group"], row["message"]) for row in rows if not is_right(row)] == []
    assert all(row["rows"] == row["expected_rows"] for row in rows)


def test_only_q07_needs_reasoning_in_any_result_format(tmp_path):
    need_systems("oxigraph")
    formats = ["json", "xml", "tsv", "csv"]
    systems = ", ".join(f"{{ extends = 'oxigraph', name = '{name}', query.format = '{name}' }}"
                        for name in formats)
    run_study(tmp_path, study_of(f"[{systems}]", SHAPES["incomplete"]))
    for name in formats:
        assert [row["group"] for row in query_rows(tmp_path, system=name)
                if not is_right(row)] == ["q07"]


def test_the_right_rows_in_the_wrong_order_are_not_right(tmp_path):
    need_systems("oxigraph")
    triplemill("gen", "bowlogna", "--fields", 1, "--students", 2, "-o", tmp_path / "data")
    query = tmp_path / "data/queries/q10.rq"
    query.write_text(query.read_text().replace("ORDER BY ?begin", "ORDER BY DESC(?begin)"))
    run_study(tmp_path, "dataset = 'data'\nsystems = ['oxigraph']\nqueries = [10]\nruns = 1")
    [row] = query_rows(tmp_path)
    assert (row["distinct_rows"], row["correct_rows"], row["expected_rows"]) == ("3", "1", "3")
    assert row["message"] == "2 right rows out of order"


def test_what_konclude_cannot_answer_is_not_scored_as_right(tmp_path):
    need_systems("konclude", "oxigraph")
    run_study(tmp_path, study_of(["konclude", "oxigraph"], dict(fields=1, students=2),
                                 "runs = 1\nqueries = [1, 9, 11, 12]"))
    assert [is_right(row) for row in query_rows(tmp_path, system="konclude")] == [
        False, False, True, True]
    assert analysis_of(tmp_path / "results")["overall"]["ranking"] == [["oxigraph"], ["konclude"]]


def test_the_example_is_a_study_of_every_preset(tmp_path):
    need_systems("konclude", "oxigraph", "jena", "virtuoso")
    planned = triplemill("run", ROOT / "examples/bowlogna.toml", "-o", tmp_path, "--dry-run")
    assert "5 scenarios" in planned.stdout
