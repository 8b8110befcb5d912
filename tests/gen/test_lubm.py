"""LUBM against the original generator (UBA) and against other people's tools."""

import hashlib
import subprocess
from collections import defaultdict

import pytest
from harness import manifest_of, need, shared, start, triplemill

# By universities, start index and seed: lines, distinct triples, bytes and SHA-256 of what UBA
# writes, without its lines about <>. The last one reaches the retry in java.util.Random.nextInt.
UBA = {
    (1, 0, 0): (
        103074, 100543, 17484175,
        "c36294ca05933f639b6ebb603a8955a970a3f0a5a1e2c43922cd662241e16c02"),
    (2, 0, 0): (
        237142, 230061, 40257927,
        "099f64a693674e70155fbce9d40bb3d63b6ccaa44f4cb585ee871ae50db906ea"),
    (5, 0, 0): (
        645649, 624532, 109666091,
        "414e48f00ddc569ce53ee85596c27609973aded244c3b48f6732294e8b56282d"),
    (10, 0, 0): (
        1316322, 1272575, 223611329,
        "f1a9852cdbd04659febf3c2ddcb0df52eb4579ca038d7b97000000cc8892685d"),
    (20, 0, 0): (
        2781322, 2688046, 474752782,
        "c5981a98d1517cf4b9c74ec75eebca69d3d7ecc4d8198dc6b2cfe0210329a35a"),
    (50, 0, 0): (
        6888642, 6654562, 1178669367,
        "d2998238834394064deee9eaf8ff6fbabca475522b71a75b4f77604e41bdd342"),
    (3, 0, 7): (
        454937, 440609, 77336097,
        "b3feeb47d45f392b69a0ef98512b32bec0be3adc93183c8a576eb9f19fed196c"),
    (2, 5, 1): (
        287659, 278922, 48867582,
        "40e41518bf1a77e46ad9acd9722a819de180320c6423aeee46176b311d36387a"),
    (1, 999, 0): (
        163892, 159273, 28349577,
        "32ad257dda7a746bfa750b9ae5796ea1c542c439a26be326b1e66214297a5c90"),
    (1, 1000000, 42): (
        132238, 128815, 23648887,
        "f77b24d07c016565b477511689fc8dee14df37e9ef0d144cc29c4f7c7ac15d34"),
    (1, 2725, 52147): (
        106314, 103735, 18518961,
        "308e73bee14fd811db5b6a6193b5393f878eba5bc2c067a3aeb366870227813c"),
}

ANSWERS = {
    (1, 0, 0): [4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916],
    (2, 0, 0): [4, 0, 6, 34, 719, 17878, 67, 7790, 449, 4, 224, 15, 4, 13559],
    (5, 0, 0): [4, 9, 6, 34, 719, 48582, 67, 7790, 1245, 4, 224, 15, 21, 36682],
    (10, 0, 0): [4, 28, 6, 34, 719, 99566, 67, 7790, 2540, 4, 224, 15, 33, 75547],
    (20, 0, 0): [4, 59, 6, 34, 719, 210603, 67, 7790, 5479, 4, 224, 15, 86, 160120],
    (50, 0, 0): [4, 130, 6, 34, 719, 519842, 67, 7790, 13639, 4, 224, 15, 228, 393730],
    (3, 0, 7): [3, 3, 6, 33, 614, 34607, 29, 10784, 929, 3, 322, 20, 12, 26382],
    (2, 5, 1): [0, 4, 0, 0, 0, 21764, 0, 0, 623, 0, 0, 0, 5, 16580],
}


@pytest.mark.parametrize("shape", UBA, ids=str)
def test_data_and_answer_counts_are_ubas(tmp_path, shape):
    triplemill("gen", "lubm", "-u", shape[0], "-i", shape[1], "-s", shape[2], "-o", tmp_path)
    digest, size = hashlib.sha256(), 0
    with start("cat", tmp_path, text=False) as cat:
        while piece := cat.stdout.read(1 << 20):
            digest.update(piece)
            size += len(piece)
    manifest = manifest_of(tmp_path)
    assert (manifest["lines"], manifest["distinct_triples"], size, digest.hexdigest()) == UBA[shape]
    if shape in ANSWERS:
        assert [query["answers"] for query in manifest["queries"]] == ANSWERS[shape]


@pytest.mark.parametrize("shape", [(3, 0, 7), (2, 5, 1)], ids=str)
def test_answer_rows_are_distinct_and_as_many_as_counted(tmp_path, shape):
    made = triplemill("gen", "lubm", "-univ", shape[0], "-index", shape[1], "-seed", shape[2],
                      "-o", tmp_path)
    assert ("University0 is left out" in made.stderr) == (shape[1] != 0)
    for number, count in enumerate(ANSWERS[shape], 1):
        rows = triplemill("answers", tmp_path, number).stdout.splitlines()[1:]
        assert len(rows) == len(set(rows)) == count


def test_rapper_accepts_the_data_and_the_ontology(lubm1):
    need("rapper")
    text = triplemill("cat", lubm1).stdout + (lubm1 / "ontology.nt").read_text()
    parsed = subprocess.run(["rapper", "-i", "ntriples", "-c", "-", "urn:base"], input=text,
                            text=True, capture_output=True, check=True)
    assert f"returned {text.count(chr(10))} triples" in parsed.stderr


def test_another_namespace_changes_only_the_namespace(tmp_path, lubm1):
    usual, other = "http://swat.cse.lehigh.edu/onto/univ-bench.owl", "urn:x:" + "é" * 150
    triplemill("gen", "lubm", "--univ", 1, "--onto", other, "-o", tmp_path)
    expected = triplemill("cat", lubm1).stdout.replace(usual, other)
    same = triplemill("cat", tmp_path).stdout == expected
    assert same
    for name in ["ontology.nt", "queries/q09.rq"]:
        assert (tmp_path / name).read_text() == (lubm1 / name).read_text().replace(usual, other)


def axioms_of(path):
    """Triples with blank nodes written out, and both ways of defining a class made one."""
    text = subprocess.check_output(["serdi", "-i", "turtle", "-o", "ntriples", path], text=True)
    about = defaultdict(list)
    for line in text.splitlines():
        terms = [term.split("#")[-1].rstrip(">") for term in line[:-2].split(" ", 2)]
        if terms[1] not in ("label", "comment", "versionInfo"):
            about[terms[0]].append(tuple(terms[1:]))

    def spelt_out(term):
        if not term.startswith("_:"):
            return frozenset() if term == "nil" else term
        node = dict(about[term])
        if "first" in node:
            return spelt_out(node["rest"]) | {spelt_out(node["first"])}
        if "intersectionOf" in node:
            return spelt_out(node["intersectionOf"])
        return tuple(sorted(node.items()))

    axioms = set()
    for subject in [name for name in about if not name.startswith("_:")]:
        for predicate, value in about[subject]:
            value = spelt_out(value)
            if predicate == "intersectionOf":
                predicate, value = "equivalentClass", (value if len(value) > 1 else min(value))
            if value == "TransitiveProperty":
                axioms.add((subject, "type", "ObjectProperty"))
            axioms.add((subject, predicate, value))
    return axioms


def test_the_ontology_has_the_axioms_of_univ_bench(lubm1):
    need("serdi")
    original = axioms_of(shared("data/lubm/univ-bench.ttl"))
    assert len(original) > 150
    assert axioms_of(lubm1 / "ontology.nt") == original


@pytest.mark.parametrize("syntax", ["ntriples", "turtle"])
def test_shards_are_at_most_a_quarter_larger_than_those_of_zstd(tmp_path, syntax):
    need("zstd")
    triplemill("gen", "lubm", "--universities", 1, "--format", syntax, "-o", tmp_path)
    shard, = (tmp_path / "data").iterdir()
    text = subprocess.check_output(["zstd", "-dc", shard])
    assert shard.stat().st_size <= 1.25 * len(subprocess.check_output(["zstd", "-1"], input=text))
