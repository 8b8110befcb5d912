"""gen multionto: frequencies, the mapping graph, sources, epochs, queries and profile files."""

import hashlib
import re
import shutil
import subprocess
import tomllib
from collections import Counter, defaultdict

import pytest
from harness import (ROOT, files_of, kill_job, manifest_of, need, start, triplemill, wait_for)
from multionto_support import (BASE, PROFILES, SAME_AS, SEEDS, Trees, changes_of, data_of,
                               generate, source_of, states_of, table_of)
from scipy import stats

BUILT_IN = tomllib.loads(
    (ROOT / "gen/multionto/web/built_in_profiles.hpp").read_text().split('R"(')[1].split(')"')[0])
OWN_PROFILE = ROOT / "examples/multionto-profile.toml"


def weights_of(profile, table, side):
    names_only = {"namedClass" if table == "classes" else "namedProperty": 1}
    given = profile.get("axioms" if table == "mappings" else table, names_only)
    weights = {name: weight.get(side, 0) if isinstance(weight, dict) else weight
               for name, weight in given.items() if table != "mappings" or name in Trees.AXIOMS}
    return {name: weight for name, weight in weights.items() if weight > 0}


def fit(counts, weights):
    assert set(counts) <= set(weights)
    scale = sum(counts.values()) / sum(weights.values())
    if len(weights) == 1:
        return 1
    return stats.chisquare([counts[name] for name in weights],
                           [scale * weight for weight in weights.values()]).pvalue


@pytest.mark.parametrize("name", [*PROFILES[1:], "own"])
def test_the_constructors_in_the_files_fit_the_profile_and_the_report(tmp_path, name):
    profile = (tomllib.loads(OWN_PROFILE.read_text()) if name == "own" else BUILT_IN)["profiles"]
    (name, profile), = profile.items() if name == "own" else [(name, profile[name])]
    pooled, cardinalities = defaultdict(Counter), Counter()
    for seed in SEEDS:
        dataset = generate(tmp_path / str(seed), profile=name if name in PROFILES else OWN_PROFILE,
                           ontologies=100, seed=seed)
        counts = Counter()
        for row in table_of(dataset / "ontologies.csv"):
            if row["profile"] == name:
                trees = Trees(dataset / row["path"], row["language"])
                counts.update(trees.found)
                counts.update(("mappings" if row["from"] else "axioms", "", axiom)
                              for axiom in trees.axioms)
                cardinalities.update(min(number, 3) for number in trees.cardinalities)
        assert counts == Counter({(row["table"], row["side"], row["constructor"]): int(row["count"])
                                  for row in table_of(dataset / "constructors.csv")
                                  if row["profile"] == name})
        for (table, side, constructor), count in counts.items():
            pooled[table, side][constructor] += count
    assert len(pooled) == 6
    # Some sixty tables are tested, so this is 5 % for all together.
    for (table, side), counts in pooled.items():
        assert fit(counts, weights_of(profile, table, side)) > 0.0008, (table, side)
    if name in ("owl-dl", "owl2-dl"):
        above = stats.norm(1, 1).sf
        gaussian = {1: above(0.5) - above(1.5), 2: above(1.5) - above(2.5), 3: above(2.5)}
        assert fit(cardinalities, gaussian) > 0.0008


def test_info_compares_what_was_asked_with_what_was_made(tmp_path):
    shown = triplemill("info", generate(tmp_path, profile="rdfs", ontologies=50)).stdout
    made, count = re.search(r"rdfs +axioms +subClassOf +0\.5000 +(\S+) +(\d+)", shown).groups()
    assert float(made) == pytest.approx(int(count) / 1500, abs=1e-4)


@pytest.mark.parametrize("ontologies, terminals, maps", [(10, 3, 2), (30, 1, 1), (3, 1, 9)])
def test_every_ontology_reaches_a_terminal(tmp_path, ontologies, terminals, maps):
    generate(tmp_path, ontologies=ontologies, terminals=terminals, maps=maps)
    rows = table_of(tmp_path / "ontologies.csv")
    targets = {row["name"]: {edge["to"] for edge in rows if edge["from"] == row["name"]}
               for row in rows if not row["from"]}
    assert Counter(map(len, targets.values())) == {
        0: terminals, min(maps, ontologies - 1): ontologies - terminals}
    reaching = {name for name in targets if not targets[name]}
    for _ in targets:
        reaching |= {name for name in targets if targets[name] & reaching}
    assert reaching == set(targets)
    if ontologies == 10:
        assert Counter(row["profile"] for row in rows[:10]) == {
            "rdfs": 4, "owl-lite": 2, "owl-dl": 3, "dhl": 1}


@pytest.fixture(scope="module")
def quads(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("quads"), "--format", "nquads", ontologies=10,
                    sources=3000, epochs=3)


def test_a_source_is_a_graph_of_fifty_triples_in_one_ontology(quads):
    data = data_of(quads)
    index = {line[0]: line[2] for line in data if len(line) == 3}
    sizes = Counter(line[3] for line in data if len(line) == 4)
    assert len(index) == len(sizes) == 3000 and len(set(index.values())) == 10
    assert sum(sizes.values()) / 3000 == pytest.approx(50, abs=1)
    assert len(set(data)) == manifest_of(quads)["distinct_triples"]
    for subject, predicate, value, graph in (line for line in data if len(line) == 4):
        assert source_of(subject) == graph
        if predicate != SAME_AS:
            name = predicate if predicate.startswith("<" + BASE) else value
            assert source_of(name) == index[graph]


def test_links_and_their_changes_have_the_papers_shares(quads):
    states = list(states_of(quads))
    assert len(states) == 4
    described = {line[0] for line in states[0] if line[1] != SAME_AS}
    for state in states:
        links = [line for line in state if line[1] == SAME_AS]
        assert len({line[3] for line in links}) / 3000 == pytest.approx(0.271, abs=0.001)
        assert all(target in described and source_of(target) != graph
                   for _, _, target, graph in links)
    changing = set()
    assert len(list(quads.glob("epochs/*"))) == 3
    for path in quads.glob("epochs/*"):
        losing, gaining = ({line[3] for line in lines} for lines in changes_of(path))
        assert losing - gaining and gaining - losing and losing & gaining
        changing |= losing | gaining
    assert len(changing) / 3000 == pytest.approx(0.2, abs=0.001)


def test_both_formats_hold_the_same_triples_and_parse_strictly(tmp_path, quads):
    need("rapper")
    triples = generate(tmp_path, ontologies=10, sources=3000, epochs=3)
    assert len(list(states_of(triples))) == 4
    for ours, theirs in zip(states_of(triples), states_of(quads), strict=True):
        assert ours and ours == {line[:3] for line in theirs if len(line) == 4}
    ontologies = "".join(path.read_text() for path in triples.glob("ontologies/*"))
    for folder, syntax in (triples, "ntriples"), (quads, "nquads"):
        triplemill("verify", folder, "--parse")
        subprocess.run(["rapper", "-q", "-c", "-i", syntax, "-", BASE], text=True, check=True,
                       input=ontologies + triplemill("cat", folder).stdout)


@pytest.mark.parametrize("patterns, chance", [(1, 0), (3, 0.5), (12, 1)])
def test_queries_are_joined_by_variables(tmp_path, patterns, chance):
    generate(tmp_path, query_count=50, patterns=patterns, variable_chance=chance)
    texts = {path.read_text() for path in tmp_path.glob("queries/*.rq")}
    assert len(texts) == 50
    for text in texts:
        variables = [set(re.findall(r"\?\w+", line)) for line in text.splitlines()[1:-1]]
        assert len(variables) == patterns and variables[0]
        assert all(variables[i] & set().union(*variables[:i]) for i in range(1, patterns))


def test_ranks_kills_and_damage_do_not_change_the_bytes(tmp_path):
    flags = ["gen", "multionto", "--ontologies", 10, "--sources", 150_000, "--epochs", 2,
             "--format", "nquads", "-o"]
    triplemill(*flags, tmp_path / "serial")
    expected = files_of(tmp_path / "serial")
    for ranks in 2, 7:
        triplemill(*flags, tmp_path / str(ranks), ranks=ranks)
        assert files_of(tmp_path / str(ranks)) == expected
    folder = tmp_path / "killed"
    process = start(*flags, folder)
    wait_for(lambda: len(list(folder.glob("data/part-*"))) >= 3)
    kill_job(process)
    triplemill(*flags, folder, ranks=3)
    assert files_of(folder) == expected
    shutil.rmtree(folder / "epochs")
    assert "e02.ru" in triplemill("verify", folder, status=1).stderr
    triplemill(*flags, folder)
    assert files_of(folder) == expected


def test_the_files_are_those_of_the_first_release_and_depend_on_the_seed(tmp_path):
    def digest(seed):
        files = [files_of(generate(tmp_path / f"{profile}-{seed}", "--compress", "none", seed=seed,
                                   profile=profile, epochs=2)) for profile in PROFILES]
        return hashlib.sha256(str([{**one, "manifest.json": ""} for one in files]).encode())
    assert digest(0).hexdigest()[:16] == "7bfdc7f5287378eb" != digest(1).hexdigest()[:16]


@pytest.mark.parametrize("sources", [1, 2, 3])
def test_the_smallest_webs(tmp_path, sources):
    generate(tmp_path, ontologies=1, sources=sources, classes=1, properties=1, triples=8,
             same_as=1, epochs=9, patterns=1, axioms=0)
    states = list(states_of(tmp_path))
    assert len(states) == 10
    for state in states:
        holders = {source_of(line[0]) for line in state if line[1] == SAME_AS}
        assert len(holders) == (sources if sources > 1 else 0)


def test_the_manifest_alone_remakes_a_dataset_with_a_users_profile(tmp_path):
    first = generate(tmp_path / "first", profile=OWN_PROFILE)
    assert files_of(generate(tmp_path / "second", **manifest_of(first)["parameters"])) == \
        files_of(first)


@pytest.mark.parametrize("text, reason", [
    ("axioms = { subClassOf = 0 }", "p.toml:2: nothing in 'axioms' has a weight"),
    ("axioms = { subClassOf = -1 }", "p.toml:2: 'subClassOf' must be a number from 0"),
    ("axioms = { subclasOf = 1 }", "subClassOf"),
    ("axioms = { domain = 1 }\nclasses = { unionOf = { left = 1 } }", "a weight on the right"),
    ("language = 'owl2-rl'\naxioms = { domain = 1 }\nclasses = { unionOf = 1 }",
     "p.toml:4: owl2-rl has no unionOf on the right"),
    ("axioms = { SymmetricProperty = 1 }", "a mapping needs axioms with two sides"),
    ("language = 'owl2-el'\naxioms = { equivalentClass = 1 }\nclasses = { oneOf = 1 }",
     "cannot be met: for too many of its trees, such as equivalentClass(oneOf"),
    ("axioms = { domain = 1 }\n[web]\nmine = 0", "no profile has a weight"),
    ("axioms = { domain = 1 }\n[web]\nowl-light = 1", "owl-lite")])
def test_a_profile_that_cannot_be_met_is_refused(tmp_path, text, reason):
    (tmp_path / "p.toml").write_text("[profiles.mine]\n" + text)
    assert reason in generate(tmp_path / "data", profile=tmp_path / "p.toml", status=2)
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize("parameters, reason", [
    ({"terminals": 5}, "more than the 4 ontologies"), ({"patterns": 100}, "fewer patterns"),
    ({"profile": "owl2rl"}, "owl2-rl")])
def test_parameters_that_cannot_be_met_are_refused(tmp_path, parameters, reason):
    assert reason in generate(tmp_path, status=2, **parameters)
