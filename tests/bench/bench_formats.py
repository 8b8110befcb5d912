"""LUBM into a pipe against `cat`, as integer triples against a hash table, and as RDF/XML."""

import fcntl
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from generation import MEMORY, fits_in_memory, generate, growth_of_memory, rate, text_of, total
from measuring import MIB, Cost, Result, Words, best_of, build, measure, on_one_core, triplemill

sys.path.append(str(Path(__file__).parents[1] / "support"))
formats = import_module("lubm_formats")
graphs = import_module("graphs")


def lines_of(flags: Words) -> list[str]:
    words = map(str, triplemill("gen", *flags, "-o", "-"))
    return subprocess.check_output(list(words), stderr=subprocess.DEVNULL, text=True).splitlines()


def into_pipe(words: Words) -> Cost:
    """`gen` enlarges its pipe, so every writer gets one of that size. `cat` empties it."""
    reading, writing = os.pipe()
    fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, MIB)
    with subprocess.Popen(["cat"], stdin=reading, stdout=subprocess.DEVNULL):
        os.close(reading)
        try:
            return measure(words, Path(f"/dev/fd/{writing}"))
        finally:
            os.close(writing)


def stream(flags: Words, text: Path) -> Result:
    ours, alone, cat = best_of(
        lambda: into_pipe(triplemill("gen", *flags, "-o", "-")),
        lambda: into_pipe(triplemill("gen", *flags, "--threads", 1, "-o", "-")),
        lambda: into_pipe(["cat", text]))
    speeds = [f"{text.stat().st_size / cost.seconds / 1e6:.0f}" for cost in (ours, alone, cat)]
    source = "memory" if text.parent == MEMORY else "the disk"
    return Result(f"LUBM(200) into a pipe, speed / cat from {source}", cat.seconds / ours.seconds,
                  "{} MB/s, and {} on one thread; cat {}".format(*speeds), at_least=0.8)


def integer_triples(flags: Words, text: Path, folder: Path) -> Iterator[Result]:
    """Both read from memory and write to it, if there is room, so that no disk sets the pace."""
    encoder = build("hash_encoder")
    with tempfile.TemporaryDirectory(dir=MEMORY if fits_in_memory(3 << 30) else folder) as name:
        place = Path(name) / "ids"

        def by_table() -> Cost:
            shutil.rmtree(place.with_name("table"), ignore_errors=True)
            return measure([encoder, text, place.with_name("table")])

        with on_one_core():
            ours, table = best_of(lambda: generate([*flags, "--format", "ids"], place), by_table,
                                  repeats=2)
        yield Result("LUBM(200) as ids, speed of one thread / a hash table",
                     table.seconds / ours.seconds,
                     f"{rate(place, ours)} in {ours.peak_bytes / MIB:.0f} MiB; the table "
                     f"{rate(place, table)} in {table.peak_bytes / MIB:.0f} MiB", at_least=20)
        two, = best_of(lambda: generate([*flags, "--format", "ids"], place, threads=2))
        yield Result("LUBM(200) as ids, speed of two threads / a hash table",
                     table.seconds / two.seconds, rate(place, two))
        yield growth_of_memory("LUBM(20) as ids", ["lubm", "-u", 20, "--format", "ids"],
                               [*flags, "--format", "ids"], place)


def read_back(folder: Path) -> Iterator[Result]:
    for name, flags in ("LUBM(5)", ["-u", "5"]), ("Its closure", ["-u", "5", "--entailed"]):
        generate(["lubm", *flags, "--format", "ids"], folder, ranks=2)
        is_same = formats.decoded(folder / "data") == lines_of(["lubm", *flags])
        yield Result(f"{name} as ids, dense and equal to the dataset", is_same,
                     f"{total(folder, 'lines'):,} triples", at_least=1)
    generate(["lubm", "-u", 1, "--format", "rdfxml"], folder)
    expected = formats.by_department(lines_of(["lubm", "-u", 1]))
    jena = graphs.jena_command(folder.with_name("jena"), "riotcmd.riot")
    for name, command in ("Raptor", formats.RAPTOR), ("Jena", jena):
        found = formats.parsed_documents(command, [folder / "data" / file for file in expected])
        right = sum(sorted(a[2:]) == sorted(b) for a, b in zip(found, expected.values()))
        yield Result(f"LUBM(1) as RDF/XML, files right by {name} / all", right / len(expected),
                     f"{len(expected)} files", at_least=1)
        count = sum(map(len, found)) + formats.PAPER_ONTOLOGY
        yield Result(f"LUBM(1) as RDF/XML, triples by {name} / the paper's",
                     count / formats.PAPER_LUBM_1, f"{count:,} with its ontology", at_least=1,
                     at_most=1)


def run(folder: Path) -> Iterator[Result]:
    flags: Words = ["lubm", "--universities", 200]
    generate(flags, folder)
    with text_of(folder) as text:
        yield stream(flags, text)
        yield from integer_triples(flags, text, folder)
    folder.with_name("jena").mkdir()
    yield from read_back(folder)
