"""Real stores against each other, on queries and literals that have several right forms."""

import pytest
from harness import analysis_of, need_systems, rows_of, run_study, write_csv

STORES = ["jena", "oxigraph", "virtuoso"]
PREFIXES = "PREFIX : <urn:x:> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "

LITERALS = """
:a :when "2031-07-09T08:30:00.500"^^xsd:dateTime, "2031-07-09T08:31:00.250+02:00"^^xsd:dateTime,
         "2031-07-09T08:32:00.000+00:00"^^xsd:dateTime ;
   :day "2031-07-09"^^xsd:date, "2031-07-10+00:00"^^xsd:date ;
   :time "07:15:00.10"^^xsd:time, "07:16:00.000Z"^^xsd:time ;
   :number "+007"^^xsd:integer, "1.50"^^xsd:decimal, "2.5e3"^^xsd:double, "08"^^xsd:int ;
   :truth "1"^^xsd:boolean, "false"^^xsd:boolean ;
   :text "colour"@en-GB, "plain"^^xsd:string .
:a :part [ :weight 1 ; :part [ :weight 1 ] ], [ :weight 1 ], [ :weight 2 ; :part [ :weight 3 ] ] .
""" + "".join(f":bead{n} :size {n} ; :kind {n // 7} .\n" for n in range(40))

# These are judged in full, or but for a column of which a warning tells.
JUDGED = {
    **{name: f"SELECT ?v {{ :a :{name} ?v }}"
       for name in ["when", "day", "time", "number", "truth", "text"]},
    "blank": "SELECT ?b { ?b :weight 1 }",
    "links": "SELECT * { ?whole :part ?part . ?part :weight ?weight }",
    "limit": "SELECT ?s { ?s :size ?n } LIMIT 3",
    "repeats": "SELECT ?k { ?s :kind ?k } LIMIT 9",
    "offset": "SELECT DISTINCT ?k { ?s :kind ?k } OFFSET 2 LIMIT 99",
    "ties": "SELECT ?s { ?s :kind ?k } ORDER BY DESC(?k) LIMIT 8",
    "window": "SELECT ?s ?k { ?s :kind ?k } ORDER BY ?k OFFSET 3 LIMIT 13 # LIMIT 1",
    "by-expression": "SELECT * { ?s :size ?n } ORDER BY DESC(?n > 9) (?n + 0) LIMIT 2",
    "top": "SELECT ?k (COUNT(*) AS ?n) { ?s :kind ?k } GROUP BY ?k ORDER BY DESC(?n) LIMIT 2",
    "concat": 'SELECT ?k (GROUP_CONCAT(STR(?n); SEPARATOR=", ") AS ?all) '
              "{ ?s :size ?n ; :kind ?k } GROUP BY ?k",
    "sample": "SELECT ?k (SAMPLE(?s) AS ?one) { ?s :kind ?k } GROUP BY ?k",
    "undeclared": "SELECT ?v { :a :text ?v FILTER NOT EXISTS { :a rdf:type owl:Nothing } }",
}


def study_of(folder, data, queries, settings):
    """The data goes in as the ontology, beside a dataset of which no query asks."""
    (folder / "data.ttl").write_text(PREFIXES + data)
    (folder / "q").mkdir()
    for name, text in queries.items():
        (folder / "q" / f"{name}.rq").write_text(PREFIXES + text)
    done = run_study(folder, f"""
        suite = "multionto"
        ontology = "data.ttl"
        query_files = "q"
        runs = 1
        {settings}
        grid = {{ ontologies = 2, sources = 1, query_count = 1, patterns = 1 }}""")
    return done, rows_of(folder / "results", row_kind="run")


@pytest.mark.parametrize("reference", STORES)
def test_three_stores_are_right_by_each_other(tmp_path, reference):
    need_systems(*STORES)
    others = [f"'{name}'" for name in STORES if name != reference]
    others.append(f"{{ extends = '{reference}', name = 'csv', query.format = 'csv' }}")
    done, rows = study_of(tmp_path, LITERALS, JUDGED,
                          f"reference = '{reference}'\nsystems = [{', '.join(others)}]")
    assert [(row["system"], row["group"], row["message"]) for row in rows
            if row["f_measure"] != "1"] == []
    assert len(rows) == 3 * len(JUDGED) and all(int(row["expected_rows"]) > 0 for row in rows)
    assert "sample: ?one has several right values" in done.stderr
    assert "not scored" not in done.stderr


def rewriting(name, text):
    return f"{{ extends = 'oxigraph', name = '{name}', query.text = '''{text} # {{query}}''' }}"


def test_a_slice_has_to_be_one_of_the_right_ones(tmp_path):
    need_systems("oxigraph")
    ask = "PREFIX : <urn:x:> SELECT ?s { ?s :kind ?k ; :size ?n } ORDER BY %s"
    replies = {"other": ("DESC(?k) DESC(?n) LIMIT 8", "1", "1"),
               "short": ("DESC(?k) LIMIT 6", "0.75", "1"),
               "long": ("DESC(?k) LIMIT 10", "1", "0.8"),
               "late": ("DESC(?k) OFFSET 2 LIMIT 8", "0.75", "0.75"),
               "unordered": ("?k LIMIT 8", "0", "0")}
    systems = ", ".join(rewriting(name, ask % reply[0]) for name, reply in replies.items())
    _, rows = study_of(tmp_path, LITERALS, {"ties": JUDGED["ties"]},
                       f"reference = 'oxigraph'\nsystems = [{systems}]")
    assert {row["system"]: (row["completeness"], row["soundness"]) for row in rows} == {
        name: reply[1:] for name, reply in replies.items()}
    text = " ".join(analysis_of(tmp_path / "results")["conclusions"])
    assert "long gave wrong answers in 1 of 1 run (it gives wrong rows in ties)" in text
    assert "short gave wrong answers in 1 of 1 run (it misses stated answers in ties)" in text


def test_a_reply_that_cannot_be_judged_is_not_scored_and_a_warning_says_so(tmp_path):
    need_systems("oxigraph")
    query = "SELECT ?s ?k { { SELECT ?s { ?s :size ?n } LIMIT 2 } ?s :kind ?k }"
    other = rewriting("other", "SELECT ?s ?k { ?s <urn:x:kind> ?k } LIMIT 2 OFFSET 17")
    done, rows = study_of(tmp_path, LITERALS, {"inner": query},
                          f"reference = 'oxigraph'\nsystems = [{other}]")
    assert "LIMIT in a subquery" in done.stderr and "and 1 not scored" in done.stderr
    assert [(row["status"], row["completeness"], row["unjudged_rows"]) for row in rows] == [
        ("ok", "", "2")]
    assert any("In inner" in text and "not scored" in text
               for text in analysis_of(tmp_path / "results")["conclusions"])


def test_an_order_that_sparql_leaves_open_is_not_binding(tmp_path):
    need_systems("jena", "oxigraph")
    data = """:a :name "zebra"@de, "apple"@en . [ :size 2 ] . [ :size 3 ] . [ :size 1 ] ."""
    queries = {"blank": "SELECT ?n { ?b :size ?n } ORDER BY ?b LIMIT 1",
               "first": "SELECT ?v { :a :name ?v } ORDER BY ?v LIMIT 1",
               "least": "SELECT (MIN(?v) AS ?least) { :a :name ?v }"}
    done, rows = study_of(tmp_path, data, queries, "reference = 'jena'\nsystems = ['oxigraph']")
    assert done.stderr.count("is not scored, since SPARQL leaves") == 3
    assert "" in {row["f_measure"] for row in rows} <= {"", "1"}


def test_a_stated_row_that_konclude_passes_over_is_not_wrong(tmp_path):
    need_systems("konclude", "oxigraph")
    label = "<http://www.w3.org/2000/01/rdf-schema#label>"
    _, (row,) = study_of(tmp_path, f":a {label} 'a' .", {"label": f"SELECT ?x {{ ?x {label} ?l }}"},
                         "systems = ['oxigraph']")
    assert (row["completeness"], row["wrong_rows"], row["key_is_lower_bound"]) == ("1", "0", "1")


SUBCLASSES = """
:Cat <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Animal .
:tom a :Cat . :rex a :Animal . :bo a :Animal .
"""
ANIMALS = {"all": "SELECT ?a { ?a a :Animal }",
           "count": "SELECT (COUNT(DISTINCT ?a) AS ?n) { ?a a :Animal }"}


def test_a_reference_that_reasons_less_gives_only_a_lower_bound(tmp_path):
    need_systems("oxigraph", "virtuoso")
    done, rows = study_of(tmp_path, SUBCLASSES, ANIMALS,
                          "reference = 'oxigraph'\nsystems = ['oxigraph', 'virtuoso+rules']")
    assert "virtuoso+rules may infer more than the reference oxigraph" in done.stderr
    assert [(row["key_is_lower_bound"], row["completeness"], row["soundness"], row["unjudged_rows"])
            for row in rows] == [("0", "1", "1", "0"), ("0", "1", "1", "0"),
                                 ("1", "1", "", "1"), ("1", "", "", "1")]
    systems = analysis_of(tmp_path / "results")["overall"]["systems"]
    assert [system["wrong_runs"] for system in systems.values()] == [0, 0]


def test_a_reference_that_reasons_tells_which_missing_rows_need_that(tmp_path):
    need_systems("jena", "oxigraph")
    _, rows = study_of(tmp_path, SUBCLASSES, ANIMALS,
                       "reference = 'jena+rdfs'\nsystems = ['oxigraph']")
    assert [(row["missed_inferred_rows"], row["missed_stated_rows"], row["wrong_rows"])
            for row in rows] == [("1", "0", "0")] * 2
    assert analysis_of(tmp_path / "results")["overall"]["systems"]["oxigraph"]["flaws"] == [
        "misses answers that need reasoning"]


def test_a_prefix_that_only_some_systems_know_is_warned_of(tmp_path):
    (tmp_path / "knows.rq").write_text("SELECT * { ?a foaf:knows ?b ; rdf:type 'no:prefix' }")
    done = run_study(tmp_path, """
        suite = "lubm"
        query_files = "knows.rq"
        systems = ["oxigraph"]
        grid.universities = 1""", "--dry-run")
    assert done.stderr.count("does not declare") == 1 and "the prefix foaf:" in done.stderr


def test_a_witness_does_not_win_against_a_system_that_met_all_answers(tmp_path):
    rows = [dict(system=system, group="q01", scenario="web", status="ok", time_ms=time,
                 completeness=found, key_is_lower_bound=1, answers_from=origin,
                 missed_inferred_rows=missed)
            for system, time, found, origin, missed in [("old", 90, 1, "witness", ""),
                                                        ("new", 10, 0.3, "bounds", 7)]]
    systems = analysis_of(write_csv(tmp_path / "mixed.csv", rows))["overall"]["systems"]
    assert [(one["wrong_runs"], one["completeness"]) for one in systems.values()] == [(0, None)] * 2


def test_another_ontology_under_the_suites_answers_is_warned_of(tmp_path):
    (tmp_path / "mine.ttl").write_text(PREFIXES + SUBCLASSES)
    done = run_study(tmp_path, """
        suite = "lubm"
        ontology = "mine.ttl"
        systems = ["oxigraph"]
        grid.universities = 1""", "--dry-run")
    assert "those under the suite's own ontology" in done.stderr
