"""Time and memory for each kind of input at ten times its size, as a multiple of those at one.

Linear work gives 10. The cost of the same command on a tiny input is taken off, so that a constant
start does not hide a quadratic part. Times are processor times.
"""

import json
import resource
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

from measuring import MIB, Cost, Result, Words, measure, triplemill

# Caches make linear work somewhat dearer at the larger size. Quadratic work gives 100.
MOST_GROWTH = 20
# A cost below these counts as this much: time is noisy, and writing results.h5 hides a lower peak.
LEAST = Cost(0.02, 8 * MIB)

RR = "@prefix rr: <http://www.w3.org/ns/r2rml#> .\n"
TABLE = "rr:logicalTable [ rr:tableName 't' ] ; rr:subjectMap [ rr:template 'a:{id}' ]"


def lines(pattern: str, count: int, separator: str = "\n") -> str:
    return separator.join(pattern.replace("#", str(number)) for number in range(count))


def write(folder: Path, files: dict[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def seed(folder: Path, files: dict[str, str], *flags: object) -> Words:
    write(folder, {"seed/schema.sql": "CREATE TABLE t (id integer PRIMARY KEY, name text);",
                   "seed/t.csv": "id,name\n1,a\n",
                   "mapping.ttl": f"{RR}<m> {TABLE} ; rr:predicateObjectMap "
                                  "[ rr:predicate <a:p> ; rr:object 1 ] .", **files})
    return ["gen", "vig", "--from", folder / "seed", "--mapping", folder / "mapping.ttl",
            "--growth", 1, "-o", folder / "out", *flags]


def study(folder: Path, files: dict[str, str], form: str = "csv", settings: str = "") -> Words:
    """One run on a system that prints the file `reply`."""
    measure(triplemill(*seed(folder, {}, "--force")))
    (folder / "out").rename(folder / "dataset")
    write(folder, {
        "study.toml": 'dataset = "dataset"\nsystems = "cat.toml"\nontology = "ontology.ttl"\n'
                      f'query_files = "queries"\nruns = 1\n{settings}',
        "cat.toml": f'query = {{ command = ["cat", "{{here}}/reply"], format = "{form}" }}\n',
        "ontology.ttl": "", "queries/q.rq": "SELECT * {}", "reply": "x\n", **files})
    return ["run", folder / "study.toml", "-o", folder / "out"]


def checked(words: Words) -> Words:
    return [*words, "--dry-run"]


def results(folder: Path, rows: int, columns: int) -> Words:
    row = "s,q#,n#,ok," + lines('"1,5"', columns, ",")
    write(folder, {"r.csv": f"system,group,scenario,status,{lines('c#', columns, ',')}\n"
                            + lines(row, rows)})
    return ["export", folder / "r.csv"]


def gathered(folder: Path, runs: int) -> Words:
    """A finished study, whose journal is read and gathered again."""
    words = study(folder, {})
    write(folder, {"study.toml": (folder / "study.toml").read_text().replace("= 1", f"= {runs}")})
    measure(triplemill(*words[:-1], folder / "done"))
    return [*words[:-1], folder / "done"]


def exported(folder: Path, runs: int) -> Words:
    return ["export", gathered(folder, runs)[-1]]


def manifest(folder: Path, shards: int) -> Words:
    study(folder, {})
    content = json.loads((folder / "dataset/manifest.json").read_text())
    content["shards"] = content["shards"][:1] * shards
    write(folder, {"dataset/manifest.json": json.dumps(content, indent=2)})
    return ["info", folder / "dataset"]


def reply(form: str, start: str, row: str, end: str) -> Callable[[Path, int], Words]:
    separator = "," if form == "json" else "\n"
    return lambda folder, n: study(folder, {"reply": start + lines(row, n, separator) + end}, form)


def tables(folder: Path, count: int) -> Words:
    schema = "CREATE TABLE t (id integer PRIMARY KEY, name text);" + lines(
        "CREATE TABLE t# (id integer PRIMARY KEY, t integer REFERENCES t, a text, b text);", count)
    return seed(folder, {"seed/schema.sql": schema,
                         **{f"seed/t{n}.csv": "id,t,a,b\n1,1,a,b\n" for n in range(count)}})


def profiles(folder: Path, count: int) -> Words:
    write(folder, {"web.toml": f"[web]\n{lines('p# = 1', count)}\n[profiles]\n"
                               + lines("p#.axioms.subClassOf = 1", count)})
    return ["gen", "multionto", "--profile", folder / "web.toml", "--ontologies", 2, "--sources", 2,
            "-o", folder / "out"]


# What is counted, how many of them are usual or somewhat more, and the command for such an input.
INPUTS: list[tuple[str, int, Callable[[Path, int], Words]]] = [
    ("systems of a study", 30, lambda folder, n: checked(study(folder, {
        "study.toml": 'dataset = "dataset"\nquery_files = "queries"\n'
                      + lines('[[systems]]\nextends = "cat.toml"\nname = "s#"', n)}))),
    ("variables of a system", 300, lambda folder, n: checked(study(folder, {
        "cat.toml": f"query.command = ['cat', {lines(repr('{v#}'), n, ',')}]\n[variables]\n"
                    + lines("v# = 'x'", n)}))),
    ("profiles of a web", 50, profiles),
    ("query files", 300, lambda folder, n: checked(study(
        folder, {f"queries/q{number}.rq": "SELECT * {}" for number in range(n)}))),
    ("lines of a query", 20_000, lambda folder, n: study(folder, {
        "queries/q.rq": "SELECT * {\n" + lines("?s <a:p#> 'x' . FILTER (?s < #)", n) + "}"})),
    ("placeholders of a query", 100, lambda folder, n: study(folder, {
        "queries/q.rq": "SELECT * {\n" + lines("?s ?p ${#:t.name} .", n) + "}"})),
    ("triples of an ontology", 20_000, lambda folder, n: checked(study(folder, {
        "ontology.ttl": lines("<a:C#> <a:sub> [ <a:on> <a:p#> ] .", n // 2)}))),
    ("triples maps", 500, lambda folder, n: seed(folder, {"mapping.ttl": RR + lines(
        f"<m#> {TABLE} ; rr:predicateObjectMap [ rr:predicate <a:p#> ; rr:object # ] .", n)})),
    ("properties of a triples map", 500, lambda folder, n: seed(folder, {
        "mapping.ttl": f"{RR}<m> {TABLE} ; rr:predicateObjectMap " + lines(
            "[ rr:predicate <a:p#> ; rr:objectMap [ rr:column 'name' ] ]", n, ",") + " ."})),
    ("tables of a seed", 100, tables),
    ("rows of a seed", 20_000, lambda folder, n: seed(folder, {
        "seed/t.csv": "id,name\n" + lines('#,"name #"', n)})),
    ("bytes of a seed's cell", 500_000, lambda folder, n: seed(folder, {
        "seed/t.csv": 'id,name\n1,"' + 'a ""b""\n, ' * (n // 10) + '"'})),
    ("rows of a result CSV", 20_000, lambda folder, n: results(folder, n, 5)),
    ("columns of a result CSV", 500, lambda folder, n: results(folder, 200, n)),
    ("rows of a JSON reply", 30_000, reply(
        "json", '{"results": {"bindings": [', '{"x": {"type": "uri", "value": "a:#"}}', "]}}")),
    ("rows of an XML reply", 30_000, reply(
        "xml", "<sparql><results>", '<result><binding name="x"><uri>a:#</uri></binding></result>',
        "</results></sparql>")),
    ("rows of a TSV reply", 200_000, reply("tsv", "?x\n", "<a:#>", "\n")),
    ("rows of a CSV reply", 200_000, reply("csv", "x\n", "a:#", "\n")),
    ("runs in a journal", 100, gathered),
    ("runs in results.h5", 100, exported),
    ("shards of a manifest", 5000, manifest),
]


def cost_of(make: Callable[[Path, int], Words], size: int, folder: Path) -> Cost:
    def processor_seconds() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    folder.mkdir()
    words = triplemill(*make(folder, size))
    costs = []
    for _ in range(2):
        shutil.rmtree(folder / "out", ignore_errors=True)
        start = processor_seconds()
        peak = measure(words).peak_bytes
        costs.append(Cost(processor_seconds() - start, peak))
    shutil.rmtree(folder)
    return min(costs, key=lambda cost: cost.seconds)


def run(folder: Path) -> Iterator[Result]:
    for what, usual, make in INPUTS:
        tiny, small, large = (cost_of(make, size, folder) for size in (2, usual, 10 * usual))
        yield Result(f"{what}, time for {10 * usual} / for {usual}",
                     max(large.seconds - tiny.seconds, 0)
                     / max(small.seconds - tiny.seconds, LEAST.seconds),
                     f"{large.seconds:.2f} and {small.seconds:.2f} s", at_most=MOST_GROWTH)
        yield Result(f"{what}, memory",
                     max(large.peak_bytes - tiny.peak_bytes, 0)
                     / max(small.peak_bytes - tiny.peak_bytes, LEAST.peak_bytes),
                     f"{large.peak_bytes / MIB:.0f} and {small.peak_bytes / MIB:.0f} MiB",
                     at_most=MOST_GROWTH)
