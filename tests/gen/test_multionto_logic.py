"""Multi-ontology datasets before Konclude and the OWL API. TRIPLEMILL_SWEEP=1 tries 20 seeds."""

import subprocess
from pathlib import Path

import pytest
from harness import need
from multionto_support import (OWL, PROFILES, SAME_AS, SEEDS, TYPE, all_ontologies, as_text,
                               data_of, generate, states_of, table_of)

JARS = Path("/usr/share/java")
OWL_API = ["owlapi-api", "owlapi-apibinding", "owlapi-impl", "owlapi-parsers", "owlapi-oboformat",
           "owlapi-rio", "owlapi-tools", "atinject-jsr330-api", "caffeine", "commons-io",
           "commons-rdf-api", "guava", "hppcrt", "slf4j-api", "slf4j-nop", "xz"]


def without_same_as(triples):
    """Konclude passes over owl:sameAs in RDF, so individuals that are the same get one name."""
    aliases = {}

    def name_of(term):
        return name_of(aliases[term]) if term in aliases else term

    for subject, predicate, value in triples:
        if predicate == SAME_AS and name_of(subject) != name_of(value):
            aliases[name_of(subject)] = name_of(value)
    return [tuple(map(name_of, triple)) for triple in triples if triple[1] != SAME_AS]


def konclude_verdict(folder, triples, *options):
    need("Konclude")
    (folder / "all.nt").write_text(as_text(without_same_as(triples)))
    verdict = folder / "verdict"
    verdict.unlink(missing_ok=True)
    log = subprocess.run(["Konclude", "consistency", "-w", "2", "-i", folder / "all.nt", "-o",
                          verdict, *options], capture_output=True, text=True, timeout=600,
                         check=True)
    assert "{error}" not in log.stdout
    return {"true": True, "false": False}[verdict.read_text().strip()]


def is_consistent(folder, triples):
    # One of its shortcuts sees contradictions among qualified cardinalities where there are none,
    # even in seven axioms, so a contradiction has to be confirmed without it.
    careful = "+Konclude.Calculation.Optimization.SuccessorConceptSaturationExpansion=false"
    return konclude_verdict(folder, triples) or konclude_verdict(folder, triples, careful)


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", SEEDS)
def test_everything_is_consistent_together_in_every_epoch(tmp_path, profile, seed):
    dataset = generate(tmp_path / "data", profile=profile, seed=seed, ontologies=5, epochs=2)
    verdicts = [is_consistent(tmp_path, all_ontologies(dataset) + sorted(data))
                for data in states_of(dataset)]
    assert verdicts == [True] * 3


def test_a_contradiction_across_a_link_and_a_mapping_is_caught(tmp_path):
    dataset = generate(tmp_path / "data", profile="owl2-dl")
    data = data_of(dataset)
    triples = all_ontologies(dataset) + data
    first, second = next((s, o) for s, p, o in data if p == SAME_AS)
    mine, theirs = next((s, o) for s, p, o in triples if p == f"<{OWL}disjointWith>"
                        and "_:" not in s + o and s.split("#")[0] != o.split("#")[0])
    assert is_consistent(tmp_path, triples)
    assert not is_consistent(tmp_path, triples + [(first, TYPE, mine), (second, TYPE, theirs)])


def owl_api_verdicts(pairs):
    need("java", str(JARS / "owlapi-api.jar"))
    jars = [JARS / f"{name}.jar" for name in OWL_API] + sorted(JARS.glob("rdf4j-*.jar"))
    printed = subprocess.check_output(
        ["java", "-XX:TieredStopAtLevel=1", "-cp", ":".join(map(str, jars)),
         Path(__file__).with_name("OwlProfiles.java"), *(word for pair in pairs for word in pair)],
        text=True)
    return [line.split(" ", 1) for line in printed.splitlines()]


def test_the_owl_api_finds_each_ontology_in_its_language_and_the_web_in_dl(tmp_path):
    checkers = {"owl2-el": "el", "owl2-ql": "ql", "owl2-rl": "rl", "dhl": "rl", "rdfs": "rl"}
    pairs = []
    for profile in PROFILES:
        for seed in SEEDS:
            dataset = generate(tmp_path / f"{profile}-{seed}", profile=profile, seed=seed,
                               axioms=60, mapping_axioms=60)
            pairs += [(checkers.get(row["language"], "dl"), dataset / row["path"])
                      for row in table_of(dataset / "ontologies.csv")]
            (dataset / "all.nt").write_text(as_text(all_ontologies(dataset) + data_of(dataset)))
            pairs.append(("dl", dataset / "all.nt"))
    misfits = [(checker, tmp_path / "owl2-dl-0/ontologies/o0.nt") for checker in ("el", "ql", "rl")]
    verdicts = owl_api_verdicts(misfits + pairs)
    assert all(violations != "[]" for _, violations in verdicts[:3])
    for pair, (axioms, violations) in zip(pairs, verdicts[3:], strict=True):
        assert violations == "[]", pair
        # It takes "A is equivalent to B" and its reverse for one axiom.
        assert int(axioms) >= 55, pair
