"""Ontop, for real, over the PostgreSQL that its preset starts."""

import shutil

import pytest
from harness import analysis_of, need_systems, rows_of, run_study, triplemill
from vig_support import EMPLOYEES

PREFIXES = """PREFIX : <http://example.com/employees#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
# One axiom of each kind that the launcher hands to Ontop.
AXIOMS = """
:employs a owl:ObjectProperty ; owl:inverseOf :worksAt .
:knows a owl:ObjectProperty, owl:SymmetricProperty .
:reportsTo rdfs:subPropertyOf :knows .
:called owl:equivalentProperty :name ; rdfs:domain :Named .
:Named a owl:Class . :Boss a owl:Class . :Paid a owl:Class . :Staff a owl:Class .
:Desk a owl:Class . :has a owl:ObjectProperty . :earns a owl:ObjectProperty .
[ a owl:Restriction ; owl:onProperty [ owl:inverseOf :reportsTo ] ; owl:someValuesFrom owl:Thing ]
  rdfs:subClassOf :Boss .
:Staff owl:equivalentClass :Employee .
:earns rdfs:domain :Paid .
:Seller rdfs:subClassOf [ a owl:Class ; owl:intersectionOf (
  [ a owl:Restriction ; owl:onProperty :earns ; owl:someValuesFrom owl:Thing ]
  [ a owl:Restriction ; owl:onProperty :has ; owl:someValuesFrom :Desk ] ) ] .
:founder a :Employee ; :motto "Onward" .
:motto rdfs:subPropertyOf :saying .
"""
# Each needs those axioms, and has the answers of a query that needs none.
SAME_ANSWERS = {
    "inverse": ("?x :employs ?y", "?y :worksAt ?x"),
    "symmetric": ("?x :knows ?y", "{ ?x :reportsTo ?y } UNION { ?y :reportsTo ?x }"),
    "equivalent": ("?x :called ?y", "?x :name ?y"),
    "domain": ("?x a :Named", "?x :name []"),
    "range": ("?x a :Boss", "[] :reportsTo ?x"),
    "paid": ("?x a :Paid", "?x :sellsProduct []"),
    "stated": ("?x a :Staff", "{ ?x :name [] } UNION { VALUES ?x { :founder } }"),
    "undeclared": ("?x :saying ?y", "?x :motto ?y"),
    "witness": ("?x :has [ a :Desk ]", "?x :sellsProduct []"),
}


def study_of(systems, growth, settings="", ontology=EMPLOYEES / "ontology.ttl",
             queries=EMPLOYEES / "queries"):
    return f"""suite = "vig"
        systems = {systems}
        ontology = "{ontology}"
        query_files = "{queries}"
        {settings}
        [grid]
        from = "{EMPLOYEES}/seed"
        mapping = "{EMPLOYEES}/mapping.ttl"
        growth = {growth}"""


@pytest.fixture(autouse=True)
def ontop():
    need_systems("ontop", "jena")


def test_ontop_on_the_tables_agrees_with_a_reasoner_on_the_graph_and_tells_its_phases(tmp_path):
    shutil.copytree(EMPLOYEES / "queries", tmp_path / "queries")
    for name, text in [("ask", "ASK { ?x a :Person }"),
                       ("graph", "CONSTRUCT { ?y :leads ?x } WHERE { ?x :reportsTo ?y }")]:
        (tmp_path / f"queries/{name}.rq").write_text(PREFIXES + text)
    run_study(tmp_path, study_of(["ontop"], 2.5, queries="queries", settings="""runs = 2
        reference = "jena+rdfs"
        scratch = "it's a {scratch}: $$dir" """))
    load, *runs, total = rows_of(tmp_path / "results")
    assert total["status"] == "ok", total["message"]
    assert len(runs) == 10 and int(load["lines"]) > 3 * 62
    for run in runs:
        assert run["distinct_rows"] == run["correct_rows"] == run["expected_rows"] != "0"
        # A cached rewriting would have no phases.
        rewrite, unfold, execute = (float(run[f"{phase}_ms"])
                                    for phase in ["rewrite", "unfold", "execute"])
        assert min(rewrite, unfold, execute) > 0
        assert rewrite + unfold + execute < float(run["time_ms"])
    for means in (phases := analysis_of(tmp_path / "results")["phases"]):
        own = [run for run in runs if run["group"] == means["group"]]
        for name in ["rewrite_ms", "unfold_ms", "time_ms", "unfolded_size"]:
            assert means[name] == pytest.approx(sum(float(run[name]) for run in own) / 2)
        assert means["rewrite_unfold_weight"] == pytest.approx(
            (means["rewrite_ms"] + means["unfold_ms"]) / means["time_ms"])
    assert len(phases) == 5
    assert "\nPhases (" in triplemill("analyze", tmp_path / "results").stdout
    triplemill("report", tmp_path / "results", "-o", tmp_path / "report.html")
    assert "Rewriting and unfolding" in (tmp_path / "report.html").read_text()


def test_ontop_gets_each_kind_of_axiom_and_can_be_the_reference(tmp_path):
    ontology = tmp_path / "ontology.ttl"
    # As in RDFS, only the mapping then says that :name has literals.
    ontology.write_text((EMPLOYEES / "ontology.ttl").read_text().replace(
        ":name a owl:DatatypeProperty .", AXIOMS))
    (tmp_path / "queries").mkdir()
    for name, patterns in SAME_ANSWERS.items():
        for kind, pattern in zip(["inferred", "plain"], patterns):
            (tmp_path / f"queries/{name}-{kind}.rq").write_text(
                f"{PREFIXES}SELECT DISTINCT * {{ {pattern} }}")
    (tmp_path / "queries/schema.rq").write_text(PREFIXES + "SELECT * { ?x a owl:Class }")
    run_study(tmp_path, study_of(["jena"], 1, 'runs = 1\nreference = "ontop+existential"',
                                 ontology, "queries"))
    rows = {row["group"]: row for row in rows_of(tmp_path / "results")}
    assert rows["schema"]["key_is_lower_bound"] == "1" and int(rows["schema"]["unjudged_rows"]) > 0
    for name in SAME_ANSWERS:
        inferred, plain = rows[f"{name}-inferred"], rows[f"{name}-plain"]
        assert plain["completeness"] == plain["soundness"] == "1", name
        assert inferred["missed_inferred_rows"] == plain["distinct_rows"] != "0", name


def test_ontop_says_that_it_needs_the_tables(tmp_path):
    triplemill("gen", "vig", "--from", EMPLOYEES / "seed", "--mapping", EMPLOYEES / "mapping.ttl",
               "--growth", 0, "-o", tmp_path / "graph")
    done = run_study(tmp_path, f"""dataset = "graph"
        systems = ["ontop"]
        query_files = "{EMPLOYEES}/queries" """)
    assert "did not load" in done.stderr and "--format csv" in done.stderr
