"""Our answers against Konclude and against brute force. TRIPLEMILL_SWEEP=1 tries 20 seeds."""

import itertools
import subprocess
from collections import defaultdict
from xml.etree import ElementTree

import pytest
from harness import PROGRAM, need, triplemill
from multionto_support import (BASE, PROFILES, SAME_AS, SEEDS, TYPE, all_ontologies, answers_in,
                               as_text, generate, horn_closure, statements, states_of)

SMALL = dict(ontologies=3, sources=8, classes=8, properties=4, axioms=14, mapping_axioms=10,
             source_triples=24, same_as=0.6, patterns=3, epochs=1)
ALWAYS_EXACT = ["rdfs", "dhl", "owl2-rl", "owl2-ql"]
# The rows that Konclude 0.7 can miss, by profile and seed. Openllet finds them, as we do.
KONCLUDE_MISSES = {("owl2-el", 5): 3, ("owl2-rl", 14): 46}
IS_SWEEP = len(SEEDS) > 1
RESULTS = "{http://www.w3.org/2005/sparql-results#}"


def ask(dataset, epoch, requests):
    lines = "".join(" ".join(map(str, request)) + "\n" for request in requests)
    return subprocess.run([PROGRAM.parent / "tests/derive", dataset, str(epoch)], input=lines,
                          text=True, capture_output=True, check=True).stdout.splitlines()


def queries_of(dataset):
    return [path.read_text() for path in sorted(dataset.glob("queries/*.rq"))]


def rows_by_query(dataset, epoch, kind):
    replies = ask(dataset, epoch, [(kind, query) for query in range(len(queries_of(dataset)))])
    lists = [[tuple(row.split()) for row in reply.split("\t")[:-1]] for reply in replies]
    assert all(len(set(rows)) == len(rows) for rows in lists)
    return [set(rows) for rows in lists]


def konclude_rows(folder, triples, queries):
    """None if it crashes or runs away. Its joins crash most, so it only lists each predicate."""
    need("Konclude")
    names = sorted({(predicate == TYPE, value if predicate == TYPE else predicate)
                    for query in queries
                    for _, predicate, value in statements("\n".join(query.splitlines()[1:-1]))})
    # Its replies come in any order, so the variables say which is which.
    lists = [f"SELECT ?a{n} WHERE {{ ?a{n} {TYPE} {name} }}\n" if is_class else
             f"SELECT ?a{n} ?b{n} WHERE {{ ?a{n} {name} ?b{n} }}\n"
             for n, (is_class, name) in enumerate(names)]
    (folder / "all.nt").write_text(as_text(triples))
    (folder / "same.ofn").write_text("Ontology(\n" + "".join(
        f"SameIndividual({a} {b})\n" for a, link, b in triples if link == SAME_AS) + ")\n")
    (folder / "all.rq").write_text("LOAD <file:all.nt>\nLOAD <file:same.ofn>\n" + "".join(lists))
    reply = folder / "reply.xml"
    reply.write_text("")
    try:
        log = subprocess.run(["Konclude", "sparqlfile", "-w", "2", "-s", "all.rq", "-o", reply],
                             cwd=folder, capture_output=True, text=True,
                             timeout=6 if IS_SWEEP else 120).stdout
    except subprocess.TimeoutExpired:
        return None
    if "{error}" in log or reply.read_text().count("</sparql>") != len(lists):
        return None
    facts = {}
    for document in reply.read_text().split("<?xml")[1:]:
        root = ElementTree.fromstring("<?xml" + document)
        _, name = names[int(next(root.iter(RESULTS + "variable")).get("name")[1:])]
        facts[name] = {
            tuple(f"<{cell[0].text}>" for cell in sorted(row, key=lambda cell: cell.get("name")))
            for row in root.iter(RESULTS + "result")}
    return [answers_in(facts, query) for query in queries]


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", SEEDS)
def test_konclude_finds_our_rows_and_none_beyond_the_bounds(tmp_path, profile, seed):
    dataset = generate(tmp_path / "data", profile=profile, seed=seed, **SMALL)
    epoch = seed % 2
    data = sorted(list(states_of(dataset))[epoch])
    queries = queries_of(dataset)
    ours = rows_by_query(dataset, epoch, "certain")
    counts = [reply.split() for reply in ask(dataset, epoch, [("count", n) for n in range(10)])]
    assert [int(count) for count, _ in counts] == [len(rows) for rows in ours]
    for stated, certain in zip(rows_by_query(dataset, epoch, "stated"), ours, strict=True):
        assert stated and stated <= certain
    assert profile not in ALWAYS_EXACT or all(is_exact == "1" for _, is_exact in counts)

    theirs = konclude_rows(tmp_path, all_ontologies(dataset) + data, queries)
    if theirs is None and IS_SWEEP:
        pytest.skip("Konclude did not finish")
    assert theirs is not None
    assert sum(len(a - b) for a, b in zip(ours, theirs)) <= KONCLUDE_MISSES.get((profile, seed), 0)
    for query, (_, is_exact) in enumerate(counts):
        assert is_exact == "0" or theirs[query] <= ours[query]
    rows = [(query, row) for query in range(10) for row in theirs[query]]
    assert ask(dataset, epoch, [("judge", query, *row) for query, row in rows]) == [
        f"{row in ours[query]:d} 1" for query, row in rows]


def test_every_epoch_has_the_rows_of_a_closure_by_brute_force(tmp_path):
    generate(tmp_path, **{**SMALL, "profile": "dhl", "same_as": 1, "epochs": 2})
    totals = []
    for epoch, data in enumerate(states_of(tmp_path)):
        stated = defaultdict(set)
        for subject, predicate, value in data:
            stated[value if predicate == TYPE else predicate].add(
                (subject,) if predicate == TYPE else (subject, value))
        for kind, facts in ("stated", stated), ("certain", horn_closure(tmp_path, data)):
            expected = [answers_in(facts, query) for query in queries_of(tmp_path)]
            assert rows_by_query(tmp_path, epoch, kind) == expected
            totals.append(sum(map(len, expected)))
    assert len(set(totals[::2])) == 1 and len(set(totals)) > 2


def test_the_upper_bound_keeps_few_of_all_rows_and_none_that_is_malformed(tmp_path):
    generate(tmp_path, **{**SMALL, "profile": "owl-dl", "patterns": 1, "variable_chance": 1})
    data = next(states_of(tmp_path))
    names = sorted({line[0] for line in data})
    certain = rows_by_query(tmp_path, 0, "certain")
    query = next(n for n, rows in enumerate(certain) if len(min(rows)) == 2)
    pairs = list(itertools.product(names, repeat=2))
    verdicts = ask(tmp_path, 0, [("judge", query, *pair) for pair in pairs])
    assert {pair for pair, verdict in zip(pairs, verdicts) if verdict == "1 1"} == {
        pair for pair in certain[query] if set(pair) <= set(names)}
    assert "1 0" not in verdicts and "0 1" in verdicts
    assert verdicts.count("0 0") > len(pairs) / 2

    first, second = min(row for row in certain[query] if "/s" in row[1])
    used = {term for line in [*data, *all_ontologies(tmp_path)] for term in line}
    strangers = [second.replace("#i", "#i0"), second.replace("/s", "/s0"), second[:-1] + "x>",
                 second.replace("#i", "#i-"), second.replace("/s", "/s99"), "<>",
                 f"<{BASE}s{2**64}#i0>", f"<{BASE}o0#C0>", f"<{BASE}o3#i0>",
                 *{f"<{BASE}{kind}{owner}#i{number}>" for kind in "so" for owner in range(3)
                   for number in range(40)} - used]
    rows = [(), (first,), (first, second, second), *((first, name) for name in strangers)]
    assert set(ask(tmp_path, 0, [("judge", query, *row) for row in rows])) == {"0 0"}


@pytest.mark.parametrize("axioms, classes, is_exact", [
    ("subClassOf = 9, FunctionalProperty = 1", "hasValue = 1, oneOf = { left = 1 }", True),
    ("subClassOf = 9, ReflexiveProperty = 1", "hasSelf = 1, someValuesFrom = 2", True),
    ("subClassOf = 9, FunctionalProperty = 2", "someValuesFrom = { right = 2 }", False),
    ("subClassOf = 1", "unionOf = { right = 2 }", False),
    ("subClassOf = 1", "allValuesFrom = { left = 2 }", False),
    ("subClassOf = 1", "complementOf = { left = 2 }", False),
    ("subClassOf = 1", "maxCardinality = { left = 2 }", False),
    ("subClassOf = 1", "minCardinality = { left = 4 }", False),
    ("subClassOf = 1", "maxCardinality = { right = 4 }", False),
    ("equivalentClass = 1", "allValuesFrom = { right = 2 }", False)])
def test_the_axioms_decide_whether_answers_are_exact(tmp_path, axioms, classes, is_exact):
    (tmp_path / "p.toml").write_text(
        f"[profiles.mine]\naxioms = {{ {axioms} }}\nclasses = {{ namedClass = 6, {classes} }}")
    dataset = generate(tmp_path / "data", profile=tmp_path / "p.toml", **SMALL)
    said = triplemill("answers", dataset, "q01").stderr
    assert ("are exact" in said, "a lower bound" in said) == (is_exact, not is_exact)
    if is_exact:
        triples = all_ontologies(dataset) + sorted(next(states_of(dataset)))
        assert rows_by_query(dataset, 0, "certain") == konclude_rows(tmp_path, triples,
                                                                     queries_of(dataset))


@pytest.mark.parametrize("profile", ["owl-dl", "owl2-dl", "owl2-el", "owl2-rl"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_certain_rows_of_a_larger_web_are_true_in_the_model(tmp_path, profile, seed):
    generate(tmp_path, profile=profile, seed=seed, ontologies=8, sources=200, source_triples=200,
             patterns=1, query_count=40, variable_chance=0.5)
    rows = [(query, *row) for query, some in enumerate(rows_by_query(tmp_path, 0, "certain"))
            for row in sorted(some)[::1 + len(some) // 2000]]
    assert set(ask(tmp_path, 0, [("judge", *row) for row in rows])) == {"1 1"}


def test_answers_prints_the_rows_of_an_epoch(tmp_path):
    generate(tmp_path, "--format", "nquads", **{**SMALL, "profile": "owl2-rl", "same_as": 1})
    epochs = [rows_by_query(tmp_path, epoch, "certain") for epoch in (0, 1)]
    query = next(n for n in range(10) if epochs[0][n] != epochs[1][n])
    for flags, rows in ([], epochs[0][query]), (["--epoch", 1], epochs[1][query]):
        head, *lines = triplemill("answers", tmp_path, query + 1, *flags).stdout.splitlines()
        assert head.startswith("?x0")
        assert sorted(tuple(line.split("\t")) for line in lines) == sorted(rows)
        counted = triplemill("answers", tmp_path, query + 1, "--count", *flags).stdout
        assert int(counted) == len(rows)
    for epoch, reason in (2, "a number from 0 to 1"), (-1, "a whole number"), ("x", "not 'x'"):
        assert reason in triplemill("answers", tmp_path, 1, f"--epoch={epoch}", status=2).stderr
