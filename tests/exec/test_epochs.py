"""Studies of the multi-ontology benchmark: derived answers, references, and epochs."""

from statistics import mean

import pytest
from harness import ROOT, analysis_of, need_systems, rows_of, run_study, triplemill
from multionto_support import answers_in, generate, horn_closure, states_of


def query_rows(results, **wanted):
    return [row for row in rows_of(results, **wanted) if row["run"]]


def test_in_the_example_completeness_grows_with_reasoning(tmp_path):
    need_systems("jena", "konclude")
    triplemill("run", ROOT / "examples/multionto.toml", "-o", tmp_path)
    rows = query_rows(tmp_path)
    assert len(rows) == 4 * 8 * 2
    assert {(row["status"], row["soundness"], row["missed_stated_rows"]) for row in rows} == {
        ("ok", "1", "0")}
    assert all(int(row["correct_rows"]) > 0 for row in rows)
    none, rdfs, micro, konclude = (
        mean(float(row["completeness"]) for row in rows if row["system"] == system)
        for system in ("jena", "jena+rdfs", "jena+owl-micro", "konclude"))
    assert none < 0.5 and none < rdfs < micro < konclude == 1


def test_keys_follow_links_and_epochs_and_an_update_equals_a_new_load(tmp_path):
    need_systems("jena-tdb2", "oxigraph", "konclude")
    parameters = dict(profile="rdfs", ontologies=2, sources=12, classes=4, properties=2, axioms=4,
                      same_as=1, epochs=2, query_count=3, patterns=1, variable_chance=1)
    triples = generate(tmp_path / "triples", **parameters)
    generate(tmp_path / "quads", "--format", "nquads", **parameters)
    (tmp_path / "own").mkdir()
    texts = {path.stem: path.read_text() for path in triples.glob("queries/*")}
    run_study(tmp_path, 'dataset = "quads"\nsystems = ["oxigraph"]\nruns = 1')
    closures = [horn_closure(triples, data) for data in states_of(triples)]
    expected = {(name, str(epoch)): len(answers_in(facts, text))
                for name, text in texts.items() for epoch, facts in enumerate(closures)}
    assert len(set(expected.values())) > 3
    assert expected == {(row["group"], row["epoch"]): int(row["expected_rows"])
                        for row in query_rows(tmp_path / "results")}

    # The reference is loaded anew for each epoch, and the others take the updates.
    (tmp_path / "own/links.rq").write_text(
        "SELECT ?a ?b { ?a <http://www.w3.org/2002/07/owl#sameAs> ?b }")
    run_study(tmp_path / "own", """
        dataset = "../triples"
        query_files = "links.rq"
        reference = "oxigraph"
        systems = ["oxigraph", "jena-tdb2"]
        runs = 1""")
    rows = query_rows(tmp_path / "own/results")
    assert [(row["epoch"], row["f_measure"]) for row in rows] == [(n, "1") for n in "012012"]
    updates = rows_of(tmp_path / "own/results", group="update")
    assert [row["epoch"] for row in updates] == list("1212")
    assert all(row["message"] == "" for row in updates)
    assert all(float(row["update_ms"]) > 0 for row in updates)


def printing(name, text):
    return f'{{ name = "{name}", query = {{ command = ["echo", "{text}"], format = "tsv" }} }}'


STRANGER = "<urn:x:a>\\t<urn:x:b>"
WEB = "grid = { ontologies = 4, sources = 50, query_count = 4, patterns = 1, variable_chance = 0 }"


@pytest.mark.parametrize("reference, warning", [
    ('"none"', ""),
    ('{ name = "slow", query.command = ["sleep", "60"] }', "did not finish"),
    (printing("blind", "?x0\\t?x1"), "misses an answer")])
def test_without_a_reference_that_finishes_the_derived_answers_stay(tmp_path, reference, warning):
    need_systems("oxigraph")
    liar = printing("liar", "?x0\\t?x1\\n" + STRANGER)
    done = run_study(tmp_path, f"""
        suite = "multionto"
        reference = {reference}
        reference_timeout_s = {0.2 if "slow" in reference else 60}
        systems = ["oxigraph", {liar}]
        runs = 1
        {WEB}""")
    assert warning in done.stderr and "right as far as lower bounds show" in done.stderr
    rows = query_rows(tmp_path / "results", system="oxigraph")
    assert ("bounds", "1") in {(row["answers_from"], row["key_is_lower_bound"]) for row in rows}
    assert all(row["soundness"] == "1" and row["missed_stated_rows"] == "0" for row in rows)
    assert mean(float(row["completeness"]) for row in rows) < 0.9
    assert {row["soundness"] for row in query_rows(tmp_path / "results", system="liar")} == {"0"}
    analysis = analysis_of(tmp_path / "results")
    assert analysis["overall"]["systems"]["oxigraph"]["flaws"] == [
        "misses answers that need reasoning"]
    assert any("a lower and an upper bound" in text for text in analysis["conclusions"])


def test_no_ranking_rests_on_a_witness(tmp_path):
    need_systems("oxigraph")
    (tmp_path / "other.ttl").write_text("<urn:x:a> <urn:x:b> <urn:x:c> .")
    run_study(tmp_path, f"""
        suite = "multionto"
        ontology = "other.ttl"
        reference = "none"
        systems = ["oxigraph", {{ extends = "oxigraph", name = "twin" }}]
        runs = 1
        {WEB}""")
    assert {(row["answers_from"], row["key_is_lower_bound"], row["completeness"], row["f_measure"])
            for row in rows_of(tmp_path / "results")} == {("witness", "1", "1", "")}
    analysis = analysis_of(tmp_path / "results")
    assert analysis["overall"]["systems"]["oxigraph"]["completeness"] is None
    assert analysis["conclusions"][0].startswith("These results name no best system")


def test_a_failed_update_is_recorded_and_the_system_is_loaded_with_the_epochs_data(tmp_path):
    need_systems("oxigraph")
    run_study(tmp_path, """
        suite = "multionto"
        reference = "none"
        systems = [{ extends = "oxigraph", update.url = "http://127.0.0.1:{port}/nowhere" }]
        runs = 1
        grid = { ontologies = 2, sources = 20, query_count = 1, epochs = 1 }""")
    rows = rows_of(tmp_path / "results")
    assert [(row["group"], row["status"]) for row in rows] == [
        ("load", "ok"), ("q01", "ok"), ("update", "error"), ("q01", "ok"), ("total", "error")]
    assert rows[-1]["restarts"] == "1"


def test_epochs_do_not_go_with_mixes(tmp_path):
    refused = run_study(tmp_path, """
        suite = "multionto"
        systems = ["oxigraph"]
        mixes = { count = 1 }
        grid = { ontologies = 2, sources = 20, epochs = [0, 1] }""", status=2)
    assert "[mixes] do not go with epochs" in refused.stderr
