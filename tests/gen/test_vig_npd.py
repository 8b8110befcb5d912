"""The real NPD database. TRIPLEMILL_NPD=1 adds the checks that take minutes."""

import collections
import os
import re
import socket
import subprocess
import urllib.parse
import urllib.request

import pytest

from harness import command, manifest_of, need, shared
from vig_support import growth_of, load_sqlite, postgresql_server, row_counts, run, select, vig

slow = pytest.mark.skipif(not os.environ.get("TRIPLEMILL_NPD"), reason="TRIPLEMILL_NPD is not set")
RDFS, OWL = "<http://www.w3.org/2000/01/rdf-schema#", "<http://www.w3.org/2002/07/owl#"
RDF = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#"


class Npd:
    """Makes each dataset once."""

    def __init__(self, folder):
        need("zstd")
        self.folder, self.seed = folder, folder / "npd.sqlite"
        self.mapping = shared("data/npd/mapping.ttl")
        run("zstd", "-d", shared("data/npd/npd.sqlite.zst"), "-o", self.seed)

    def dataset(self, growth, *flags, **options):
        folder = self.folder / "_".join([f"g{growth}", *flags, *options])
        if not folder.exists():
            vig(self.seed, growth, folder, "--mapping", self.mapping, *flags, **options)
        return folder


@pytest.fixture(scope="module")
def npd(tmp_path_factory):
    return Npd(tmp_path_factory.mktemp("npd"))


def lines_in(dataset):
    with subprocess.Popen(command(["cat", dataset]), stdout=subprocess.PIPE) as printer:
        yield from printer.stdout
    assert printer.returncode == 0


def hashes_in(dataset):
    return set(map(hash, lines_in(dataset)))


def deviations(dataset):
    by_kind = collections.defaultdict(list)
    for row in growth_of(dataset):
        by_kind[row["kind"]].append(float(row["deviation_percent"]))
    averages = {kind: sum(values) / len(values) for kind, values in by_kind.items()}
    print(dataset.name, averages)
    return averages


def test_the_seed_gives_its_triples_and_they_grow_as_expected(npd):
    seed, scaled = npd.dataset(0), npd.dataset(2)
    assert len(hashes_in(seed)) == manifest_of(seed)["distinct_triples"] == 2_049_629
    counted = collections.Counter()
    for line in lines_in(scaled):
        _, predicate, rest = line.split(b" ", 2)
        counted[rest[1:-4] if predicate.endswith(b"ns#type>") else predicate[1:-1]] += 1
    reported = collections.Counter()
    for row in growth_of(scaled):
        reported[row["term"].encode()] += int(row["actual"])
    assert counted == reported
    averages = deviations(scaled)
    assert averages["class"] < 2 and max(averages.values()) < 10


@pytest.mark.parametrize("growth", [0.5, *(pytest.param(g, marks=slow) for g in (2, 10))])
def test_it_loads_into_postgresql_with_every_constraint(npd, growth):
    with postgresql_server() as server:
        database = server.load(npd.dataset(growth, "--format", "csv"))
        assert server.ask(database, "SELECT count(*) FROM pg_constraint WHERE contype = 'f' AND "
                                    "convalidated") == ["89"]
        rows = row_counts(npd.seed)
        counts = server.ask(database, "".join(f'SELECT count(*) FROM "{t}";' for t in rows))
    for (table, in_seed), count in zip(rows.items(), counts, strict=True):
        assert int(count) == pytest.approx(in_seed * (1 + growth), rel=0.05, abs=1), table


@slow
@pytest.mark.parametrize("growth", [2, 10])
def test_random_is_far_worse(npd, growth):
    ours, baseline = (deviations(npd.dataset(growth, *flags))
                      for flags in ([], ["--mode", "random"]))
    assert ours["class"] < 2 and max(ours.values()) < 10
    assert baseline["class"] > 20 and all(baseline[kind] > 5 * ours[kind] for kind in ours)


@slow
@pytest.mark.parametrize("growth", [1.5, 2])
def test_the_shards_are_the_mapping_of_the_whole_database(npd, tmp_path, growth):
    whole = load_sqlite(npd.dataset(growth, "--format", "csv"))
    assert select(whole, "PRAGMA foreign_key_check") == []
    vig(whole, 0, tmp_path / "whole", "--mapping", npd.mapping)
    triples = hashes_in(npd.dataset(growth))
    assert len(triples ^ hashes_in(tmp_path / "whole")) == 0
    assert len(triples) == manifest_of(npd.dataset(growth))["distinct_triples"]


@slow
def test_the_seed_gives_the_same_triples_from_postgresql(npd, tmp_path):
    with postgresql_server() as server:
        uri = server.uri(server.load(npd.dataset(0, "--format", "csv")))
        vig(uri, 0, tmp_path, "--mapping", npd.mapping)
    assert len(hashes_in(tmp_path) ^ hashes_in(npd.dataset(0))) == 0


@slow
def test_three_ranks_write_the_same_bytes(npd):
    assert manifest_of(npd.dataset(2, ranks=3)) == manifest_of(npd.dataset(2))


def broken_disjointness(lines):
    """The pairs of disjoint classes that share an individual, by the axioms of OWL 2 QL."""
    need("serdi")
    said = collections.defaultdict(list)
    for line in run("serdi", shared("data/npd/ontology.ttl")).splitlines():
        subject, predicate, rest = line.split(" ", 2)
        said[predicate].append((subject, rest[:-2]))
    # A role is a class, or the subjects ("", p) or objects ("^", p) of a property.
    implies = collections.defaultdict(set)
    for key, left, right in [
            (RDFS + "subClassOf>", None, None), (RDFS + "domain>", "", None),
            (RDFS + "range>", "^", None), (OWL + "onProperty>", None, ""),
            (RDFS + "subPropertyOf>", "", ""), (RDFS + "subPropertyOf>", "^", "^")]:
        for a, b in said[key]:
            implies[left, a].add((right, b))
    for a, b in said[OWL + "inverseOf>"] + [(p, p) for p, kind in said[RDF + "type>"]
                                            if kind == OWL + "SymmetricProperty>"]:
        for one, other in [("", "^"), ("^", "")]:
            implies[one, a].add((other, b))
            implies[other, b].add((one, a))
    pairs = list(said[OWL + "disjointWith>"])
    first, rest = dict(said[RDF + "first>"]), dict(said[RDF + "rest>"])
    for _, node in said[OWL + "members>"]:
        members = []
        while node in first:
            pairs += [(first[node], earlier) for earlier in members]
            members.append(first[node])
            node = rest[node]
    roles = collections.defaultdict(set)
    for line in lines:
        subject, predicate, value = line.decode()[:-3].split(" ", 2)
        roles[subject].add((None, value) if predicate == RDF + "type>" else ("", predicate))
        if value[0] == "<" and predicate != RDF + "type>":
            roles[value].add(("^", predicate))
    broken = set()
    for stated in set(map(frozenset, roles.values())):
        held, new = set(), set(stated)
        while new:
            held |= new
            new = {role for known in new for role in implies[known]} - held
        broken |= {(a, b) for a, b in pairs if (None, a) in held and (None, b) in held}
    print(len(broken), "of", len(pairs), "pairs are broken")
    return broken


@slow
def test_no_disjointness_is_broken_that_the_seed_keeps(npd):
    assert broken_disjointness(
        f"<a:x> {RDF}type> <http://sws.ifi.uio.no/vocab/npd-v2#{name}Wellbore> .\n".encode()
        for name in ("Exploration", "Shallow"))
    seed, scaled = (broken_disjointness(lines_in(npd.dataset(g))) for g in (0, 2))
    assert scaled == seed


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def answers_on_virtuoso(dataset, folder):
    """The number of rows of each query, with the ontology as inference rules."""
    need("virtuoso-t", "isql-vt", "serdi")
    folder.mkdir()
    sql, http = f"127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}"
    (folder / "virtuoso.ini").write_text(
        f"[Database]\n[Parameters]\nServerPort = {sql}\nDisableUnixSocket = 1\nDirsAllowed = .\n"
        f"CaseMode = 2\nNumberOfBuffers = 170000\n[HTTPServer]\nServerPort = {http}\n"
        "[SPARQL]\nResultSetMaxRows = 100000000\n")
    (folder / "ontology.nt").write_text(run("serdi", shared("data/npd/ontology.ttl")))
    with (folder / "data.nt").open("wb") as file:
        file.writelines(lines_in(dataset))
    server = subprocess.Popen(["virtuoso-t", "+foreground"], cwd=folder, stderr=subprocess.PIPE)
    try:
        assert any(b"Server online" in line for line in server.stderr)
        assert "Error" not in run("isql-vt", sql, "dba", "dba", input="""
            ld_dir('.', '*.nt', 'urn:data');\n rdf_loader_run();\n rdfs_rule_set('npd', 'urn:data');
            select 'Error' from load_list where ll_error is not null;\n""")
        rows = {}
        for query in sorted(shared("data/npd/queries").iterdir()):
            # SPARQL allows this semicolon, which query 16 has; Virtuoso does not.
            text = re.sub(r";\s*FILTER", ". FILTER", query.read_text())
            form = {"query": 'DEFINE input:inference "npd" ' + text,
                    "default-graph-uri": "urn:data", "format": "text/csv"}
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            body = urllib.parse.urlencode(form).encode()
            with direct.open(f"http://{http}/sparql", body) as reply:
                rows[query.stem] = len(reply.readlines()) - 1
    finally:
        server.kill()
        server.communicate()
    print(dataset.name, rows)
    return rows


@slow
def test_queries_with_answers_on_the_seed_keep_them(npd, tmp_path):
    seed, scaled = (answers_on_virtuoso(npd.dataset(g), tmp_path / str(g)) for g in (0, 2))
    assert len(seed) == 31 and sum(rows > 0 for rows in seed.values()) > 20
    assert [name for name in seed if scaled[name] < seed[name]] == []
