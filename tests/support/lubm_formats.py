"""Reads LUBM's integer triples and RDF/XML back, for the tests and the benchmarks."""

import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

FIRST_NORMAL = 1 << 17
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
# Table 1 of the paper counts these triples of the ontology in.
PAPER_ONTOLOGY, PAPER_LUBM_1 = 293, 103_397


def dictionary(file: Path, first: int) -> dict[str, str]:
    """The term of each number. They have to be dense, and to stand for different terms."""
    entries = [line.split("\t") for line in file.read_text().splitlines()]
    assert [int(number) for _, number in entries] == list(range(first, first + len(entries)))
    assert len({term for term, _ in entries}) == len(entries)
    return {number: term for term, number in entries}


def decoded(data: Path) -> list[str]:
    """The lines of N-Triples, once the numbers are seen to be as Wukong wants them."""
    index = dictionary(data / "str_index", 0)
    normal = dictionary(data / "str_normal", FIRST_NORMAL)
    assert (index["0"], index["1"]) == ("__PREDICATE__", TYPE)
    lines, used = [], {"0"}
    for shard in sorted(data.glob("id_*.nt")):
        for line in shard.read_text().splitlines():
            subject, predicate, value = numbers = line.split("\t")
            used.update(numbers)
            term = (index if predicate == "1" else normal)[value]
            lines.append(f"{normal[subject]} {index[predicate]} {term} .")
    assert used == {*index, *normal}
    return lines


def by_department(lines: Sequence[str]) -> dict[str, list[str]]:
    """Cuts N-Triples at the first line of each department, under the names of UBA's files."""
    starts = {}
    for place, line in enumerate(lines):
        if found := re.match(r"<http://www.Department(\d+).University(\d+).edu> .*#Department>",
                             line):
            # The two lines about a university come before its first department.
            starts[f"University{found[2]}_{found[1]}.owl"] = place - 2 * (found[1] == "0")
    bounds = [0, *list(starts.values())[1:], len(lines)]
    return {name: list(lines[begin:end]) for name, begin, end in zip(starts, bounds, bounds[1:])}


def parsed_documents(command: Sequence[object], files: Sequence[Path]) -> list[list[str]]:
    """What a parser that prints N-Triples finds in each file. Its header is the first two."""
    done = subprocess.run([*map(str, command), *files], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    documents: list[list[str]] = []
    for line in done.stdout.splitlines():
        if line.endswith("owl#Ontology> ."):
            documents.append([])
        documents[-1].append(line)
    return documents


RAPTOR = ["sh", "-c", 'for file; do rapper -q -i rdfxml -o ntriples "$file" || exit; done', "sh"]
