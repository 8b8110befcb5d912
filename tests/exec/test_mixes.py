"""A user's own queries, reference systems, query mixes and the phases that systems report."""

import json
import shutil

import pytest
from faults import faulty_study, requests_to
from harness import ROOT, analysis_of, need_systems, rows_of, run_study, triplemill

UB = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"


@pytest.fixture
def own(tmp_path, lubm1):
    (tmp_path / "queries").mkdir()
    (tmp_path / "queries/heads.rq").write_text(f"SELECT * {{ ?who <{UB}headOf> ?what }}")
    (tmp_path / "queries/teachers.sparql").write_text("SELECT ?x { ?x a <urn:my:Teacher> }",
                                                      encoding="utf-16")
    (tmp_path / "mine.ttl").write_text(
        f"<{UB}Lecturer> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:my:Teacher> .")
    return f"""
        dataset = "{lubm1}"
        ontology = "mine.ttl"
        query_files = "queries"
    """


def test_two_clients_run_mixes_against_a_reference(tmp_path, own):
    need_systems("jena", "virtuoso", "oxigraph")
    run_study(tmp_path, own + """
        systems = ["virtuoso+rules", "jena-tdb2", "oxigraph"]
        reference = "jena+rdfs"
        mixes = { clients = 2, count = 3 }
    """)
    results = tmp_path / "results"
    for system, teachers in [("virtuoso+rules", "1"), ("jena-tdb2", "0"), ("oxigraph", "0")]:
        _, *rows, total = rows_of(results, system=system)
        assert [(row["group"], row["run"], row["completeness"]) for row in rows] == [
            (name, str(mix), complete) for mix in range(1, 7)
            for name, complete in [("heads", "1"), ("teachers", teachers)]]
        busy_ms = [sum(float(row["time_ms"]) for row in rows if int(row["run"]) % 2 == client)
                   for client in (0, 1)]
        assert float(total["mixes_per_hour"]) == pytest.approx(sum(3 * 3.6e6 / t for t in busy_ms))
        assert {row["rewrite_ms"] != "" for row in rows} == {system == "jena-tdb2"}
    assert analysis_of(results, "--metric", "mixes_per_hour")["overall"]["ranking"][0] == [
        "virtuoso+rules"]
    assert "mixes/h" in triplemill("analyze", results).stdout


def test_jena_reports_its_phases_and_unchecked_answers_have_no_score(tmp_path, own):
    need_systems("jena")
    (tmp_path / "queries/teachers.sparql").write_text("SELECT ?x { ?x rdf:type owl:Class }")
    (tmp_path / "queries/unparsable.rq").write_text("SELECT ?x {")
    done = run_study(tmp_path, own + "systems = ['jena']\nruns = 2")
    assert "answers are not checked" in done.stderr
    for row in rows_of(tmp_path / "results", group="heads"):
        rewrite, execute, whole = (float(row[f"{x}_ms"]) for x in ["rewrite", "execute", "time"])
        assert min(rewrite, execute) > 0
        assert float(row["rewrite_unfold_weight"]) == pytest.approx(rewrite / whole)
        assert (row["rows"], row["completeness"], row["unfold_ms"]) == ("15", "", "")
    overall = analysis_of(tmp_path / "results")["overall"]["systems"]["jena"]
    assert (overall["failed_runs"], overall["completeness"]) == (2, None)


def test_a_system_can_read_the_dataset_itself_and_log_its_phases(tmp_path, lubm1, own):
    script = 'ls input >&2; echo "unfolded in 2.5 ms to $(ls input | wc -l)" >&2; ls "$0/data"'
    command = json.dumps(["sh", "-c", "echo file; " + script, "{dataset}"])
    run_study(tmp_path, own + f"""
        runs = 1
        [[systems]]
        name = "direct"
        needs_triples = false
        query.command = {command}
        query.format = "csv"
        query.phases = {{ unfold_ms = 'in ([0-9.]+) ms', unfolded_size = 'ms to ([0-9]+)' }}
    """)
    row, = rows_of(tmp_path / "results", group="heads")
    assert (row["rows"], row["unfold_ms"], row["unfolded_size"]) == ("1", "2.5", "1")


def test_a_failure_in_a_mix_restarts_the_system_and_lowers_the_rate(tmp_path, lubm1):
    run_study(tmp_path, faulty_study(
        tmp_path, lubm1, "timeout_s = 30\nmixes = { clients = 2, count = 4, warmups = 0 }",
        steady="right", shaky="right die right"))
    statuses = [row["status"] for row in rows_of(tmp_path / "results", system="shaky", group="q01")]
    assert 1 <= statuses.count("crashed") <= 2 and len(statuses) == 8
    assert len({request["pid"] for request in requests_to(tmp_path, "shaky")}) == 2
    steady, shaky = rows_of(tmp_path / "results", group="total")
    assert shaky["restarts"] == "1"
    by_rate = analysis_of(tmp_path / "results", "--metric", "mixes_per_hour")
    assert by_rate["overall"]["ranking"] == [["steady"], ["shaky"]]


@pytest.mark.parametrize("name, text, message", [
    ("queries/drop.rq", "DELETE WHERE { ?s ?p 'SELECT' }", "drop.rq is an update"),
    ("queries/load.rq", "SELECT * {}", "rename the file"),
    ("mine.ttl", "<?xml version='1.0'?>\n<rdf:RDF/>", "mine.ttl:2: this is not RDF/XML"),
])
def test_files_that_do_not_fit_are_refused(tmp_path, own, name, text, message):
    (tmp_path / name).write_text(text)
    assert message in run_study(tmp_path, own + "systems = ['jena']", "--dry-run", status=2).stderr


def test_each_mix_has_fresh_values_and_the_same_for_every_system(tmp_path):
    need_systems("jena", "oxigraph")
    examples = shutil.copytree(ROOT / "examples", tmp_path / "examples")
    triplemill("gen", "vig", "--from", examples / "employees/seed", "--growth", 5, "--mapping",
               examples / "employees/mapping.ttl", "-o", tmp_path / "build/employees")
    study = examples / "employees.toml"
    study.write_text(study.read_text().replace('"virtuoso", "jena"', '"jena+rdfs"')
                     .replace("instances = 5", "instances = 1"))
    triplemill("run", study, "-o", tmp_path / "results")
    reasoner, plain = (rows_of(tmp_path / "results", system=name, group="hired")
                       for name in ["jena+rdfs", "oxigraph"])
    assert [(row["completeness"], row["soundness"]) for row in reasoner] == [("1", "1")] * 20
    assert [row["expected_rows"] for row in reasoner] == [row["expected_rows"] for row in plain]
    assert len({row["expected_rows"] for row in plain}) > 1
