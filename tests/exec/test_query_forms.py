"""Published query sets, the four forms of query, and checking systems against each other."""

import shutil

import pytest
from harness import FIXTURES, analysis_of, need_systems, rows_of, run_study, triplemill

PREFIXES = "PREFIX : <urn:x:> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
DATA = """
:a :when "2031-07-09T08:30:00.500"^^xsd:dateTime ; :number 7, 1.50, 2.5e3 ; :truth true ;
   :text "colour"@en-GB, "two\\nlines . \\"é\\"" ; :part [ :weight 1 ; :part [ :weight 2 ] ] .
:b :knows :a . :Bead <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Thing .
""" + "".join(f":bead{n} a :Bead ; :size {n} ; :kind {n // 7} .\n" for n in range(40))

FORMS = {
    "yes": "ASK { :a :number 7 }",
    "no": "ASK { :a :number 8 }",
    "graph": "CONSTRUCT { :a ?p ?o } WHERE { :a ?p ?o }",
    "linked": "CONSTRUCT WHERE { ?s :part ?o . ?o :weight ?w }",
    "fresh": "CONSTRUCT { ?s :has [ :size ?n ] } WHERE { ?s :size ?n }",
    "empty": "CONSTRUCT WHERE { ?s :nothing ?o }",
    "all": "SELECT * { ?whole :part ?part . ?part :weight ?weight }",
    "values": "SELECT ?p ?o { :a ?p ?o }",
}
OPEN = {
    "describe": "DESCRIBE :a",
    "some": "CONSTRUCT { ?s :size ?n } WHERE { ?s :size ?n } LIMIT 3",
    "limit": "SELECT ?s { ?s :size ?n } LIMIT 3",
    "ties": "SELECT ?s ?k { ?s :kind ?k } ORDER BY DESC(?k) LIMIT 8",
    "random": "SELECT ?s (RAND() AS ?r) { ?s :kind 1 }",
}


def study_of(folder, queries):
    """The data goes in as the ontology, beside a dataset of which no query asks."""
    (folder / "data.ttl").write_text(PREFIXES + DATA)
    (folder / "set.tsv").write_text(
        "".join(f"{name}\t{PREFIXES}{text}\n" for name, text in queries.items()))
    return """
        suite = "multionto"
        ontology = "data.ttl"
        query_files = "set.tsv"
        runs = 1
        grid = { ontologies = 2, sources = 1, query_count = 1, patterns = 1 }
    """


def lossy(name, update):
    """Oxigraph, with a fault in its data."""
    url = "http://127.0.0.1:{port}"
    return (f"{{ extends = 'oxigraph', name = '{name}', load = ["
            f"{{ url = '{url}/load', input = 'input/{{file:name}}' }}, "
            f"{{ url = '{url}/update', input = 'PREFIX : <urn:x:> {update}' }}] }}")


LOSSY = lossy("lossy", "DELETE DATA { :bead39 :size 39 . :a :number 7 . :bead1 a :Bead } ; "
                       "INSERT DATA { :bead39 :size -1 }")


@pytest.mark.parametrize("case, rows", [
    ("ask-construct-describe", {"ask": "1", "construct": "2", "describe": "1"}),
    ("many-queries-in-one-file", {"list-1": "2", "list-2": "1"}),
    ("queries-in-subfolders", {"counting/b": "1", "plain/a": "2"}),
])
def test_queries_run_as_they_are_published(tmp_path, case, rows):
    need_systems("oxigraph")
    cases = FIXTURES / "query-cases"
    folder = shutil.copytree(cases / case, tmp_path / case)
    triplemill("gen", "vig", "--from", cases / "seed", "-g", 0, "--mapping", cases / "map.ttl",
               "-o", folder / "d")
    triplemill("run", folder / "study.toml", "-o", folder / "r")
    runs = rows_of(folder / "r", row_kind="run", status="ok")
    assert {row["group"]: row["rows"] for row in runs} == rows
    assert all(float(row["time_ms"]) > 0 for row in runs)
    assert all(row["message"] == "the answer is true" for row in runs if row["group"] == "ask")
    triplemill("report", folder / "r", "-o", folder / "report.html", "--tables", folder / "tables")


def test_each_form_is_checked_against_a_reference(tmp_path):
    need_systems("jena", "oxigraph", "virtuoso")
    run_study(tmp_path, study_of(tmp_path, FORMS | OPEN) + f"""
        reference = {{ extends = "jena", name = "xml", query.format = "xml" }}
        systems = ["oxigraph", "virtuoso", {LOSSY}]""")
    rows = rows_of(tmp_path / "results", row_kind="run")
    assert {row["status"] for row in rows} == {"ok"}
    assert {(row["system"], row["group"]) for row in rows if row["f_measure"] not in ["1", ""]} == {
        ("lossy", name) for name in ["yes", "graph", "fresh", "values"]}
    assert {row["group"] for row in rows if row["f_measure"] == ""} <= {"describe", "some"}
    shown = triplemill("diff", tmp_path / "results", "--system", "lossy").stdout
    assert 'missing: <urn:x:a> <urn:x:number> "7"' in shown and "missing: true" in shown
    assert '<urn:x:size> "-1"' in shown.split("surplus: ", 1)[1]
    assert "virtuoso" not in shown


def test_right_systems_do_not_disagree(tmp_path):
    need_systems("jena", "oxigraph", "virtuoso")
    things = {"things": "SELECT ?s { ?s a :Thing }",
              "count": "SELECT (COUNT(*) AS ?n) { ?s a :Thing }"}
    done = run_study(tmp_path, study_of(tmp_path, FORMS | OPEN | things) + """
        reference = "none"
        systems = ["oxigraph", "virtuoso", "jena+rdfs",
                   { extends = "oxigraph", name = "csv", query.format = "csv" }]""")
    assert "disagree in 0" in done.stderr
    found = analysis_of(tmp_path / "results")["disagreements"]
    assert [one for one in found if one["is_conflict"]] == []
    assert {"describe", "things", "count"} <= {one["query"] for one in found}
    assert not {"yes", "no", "linked", "fresh", "all", "random"} & {one["query"] for one in found}


def test_disagreement_survives_resuming_and_ranks(tmp_path):
    need_systems("oxigraph", "jena")
    study = study_of(tmp_path, {
        "yes": FORMS["yes"], "no": FORMS["no"], "beads": "SELECT ?s { ?s a :Bead }",
        "top": "SELECT ?n { ?s :size ?n } ORDER BY DESC(?n) LIMIT 2",
        "few": "SELECT ?s { ?s a :Bead } LIMIT 40", "any": "SELECT ?s { ?s a :Bead } LIMIT 39",
    }) + "reference = 'none'\n"
    results = tmp_path / "results"
    assert "systems agree" not in run_study(tmp_path, study + "systems = ['oxigraph']").stderr
    study += f"systems = ['oxigraph', {LOSSY}, 'jena']"
    done = run_study(tmp_path, study, ranks=2)
    sample = "only jena and oxigraph: ?s=<urn:x:bead1>"
    assert sample in done.stderr and sample in run_study(tmp_path, study).stderr
    found = [one for one in analysis_of(results, ranks=2)["disagreements"] if one["is_conflict"]]
    assert {one["query"] for one in found} == {"yes", "beads", "top", "few"}
    assert all([side["systems"] for side in one["sides"]] == [["jena", "oxigraph"], ["lossy"]]
               for one in found)
    assert "Only jena and oxigraph gave ?s=<urn:x:bead1>" in triplemill("analyze", results).stdout
    triplemill("report", results, "-o", tmp_path / "report.html")
    assert "only jena and oxigraph: ?s=&lt;urn:x:bead1" in (tmp_path / "report.html").read_text()
    assert sample in triplemill("diff", results / "results.h5", "--query", "beads").stdout
    assert "beads" in triplemill("diff", results, "--query", "bead", status=2).stderr

    # A damaged reply must neither pass for agreement nor be held against its system.
    for reply in (results / "replies").glob("*/*/*.json"):
        reply.write_text('{"head": {"vars": []}, "results": {"bindings": []}}')
    assert "agree in 1 query, disagree in 0" in run_study(tmp_path, study).stderr
    assert "not compared" in triplemill("diff", results).stdout


def test_own_queries_join_a_suites(tmp_path, lubm1):
    need_systems("oxigraph")
    study = f"dataset = '{lubm1}'\nsystems = ['oxigraph']\nruns = 1\n"
    results = tmp_path / "results"
    run_study(tmp_path, study + "queries = ['q01', 'q06']")
    before = rows_of(results, row_kind="run")
    (tmp_path / "mine.rq").write_text("ASK { ?s ?p ?o }")
    study += "query_files = 'mine.rq'\nsuite_queries = true\n"
    done = run_study(tmp_path, study + "queries = ['q01', 'q06', 'mine']")
    assert "1 of 3 queries right, and 1 not scored" in done.stderr
    after = rows_of(results, row_kind="run")
    assert [row["time_ms"] for row in after[:2]] == [row["time_ms"] for row in before]
    assert [row["answers_from"] for row in after] == ["generator", "generator", ""]

    missing = [line.split("=")[1] for line in triplemill("diff", results).stdout.splitlines()
               if line.startswith("  missing: ")]
    assert len(missing) == 5
    assert set(missing) < set(triplemill("answers", lubm1, "q06").stdout.splitlines())

    (tmp_path / "mine.rq").rename(tmp_path / "q01.rq")
    refusal = run_study(tmp_path, study.replace("mine", "q01"), status=2).stderr
    assert "'q01' is taken by a query of the suite" in refusal


def test_kept_replies_of_version_1_are_still_compared(tmp_path):
    folder = shutil.copytree(FIXTURES / "replies-v1", tmp_path / "old")
    done = triplemill("run", folder / "study.toml", "-o", folder / "results")
    assert "already finished" in done.stderr
    assert 'only two: _:b <urn:p> "2.5"' in done.stderr


def test_oxigraph_loads_an_invalid_iri_on_request(tmp_path):
    need_systems("oxigraph")
    (tmp_path / "dump.nt").write_text("<urn:x:50%> <urn:x:p> <urn:x:o> .\n")
    (tmp_path / "all.rq").write_text("SELECT * { ?s ?p ?o }")
    done = run_study(tmp_path, """
        dataset = "dump.nt"
        query_files = "all.rq"
        runs = 1
        systems = ["oxigraph",
                   { extends = "oxigraph", name = "lenient", environment.OXIGRAPH_LENIENT = "1" }]
    """)
    assert "set environment.OXIGRAPH_LENIENT" in done.stderr
    assert [row["rows"] for row in rows_of(tmp_path / "results", group="all")] == ["", "1"]
