"""Scaling and mapping: CSV in MB/s, triples against serdi and zstd, and memory against growth.

The seed is NPD if TRIPLEMILL_NPD_FILES names a folder with npd.sqlite and mapping.ttl, or if the
reference data is beside the project. Otherwise it is the employees, made about as large.
"""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from generation import YARDSTICK, against_before, generate, rate, size_result, text_of, total
from measuring import MIB, PROGRAM, Cost, Result, Words, best_of, measure, on_one_core

ROOT = PROGRAM.parents[1]


def inputs(folder: Path) -> tuple[str, Words, Words]:
    """The seed's name, and the flags for the seed and for its mapping."""
    if given := os.environ.get("TRIPLEMILL_NPD_FILES"):
        files = Path(given)
        return "NPD", ["--from", files / "npd.sqlite"], ["--mapping", files / "mapping.ttl"]
    npd, employees = ROOT.parent / "shared/data/npd", ROOT / "examples/employees"
    seed = folder.with_name("seed.sqlite")
    if npd.exists():
        measure(["zstd", "-dc", npd / "npd.sqlite.zst"], seed)
        return "NPD", ["--from", seed], ["--mapping", npd / "mapping.ttl"]
    mapping: Words = ["--mapping", employees / "mapping.ttl"]
    generate(["vig", "--from", employees / "seed", *mapping, "-g", 20000, "--format", "csv"],
             folder)
    measure(["sh", folder / "load-sqlite.sh", seed])
    return "employees", ["--from", seed], mapping


def memory_result(what: str, small: Cost, large: Cost) -> Result:
    return Result(f"{what}, memory at g = 100 / g = 10", large.peak_bytes / small.peak_bytes,
                  f"{large.peak_bytes / MIB:.0f} and {small.peak_bytes / MIB:.0f} MiB", at_most=1.2)


def run(folder: Path) -> Iterator[Result]:
    name, seed, mapping = inputs(folder)
    plain = ["vig", *seed, "-g", 10, "--compress", "none"]
    tables, = best_of(lambda: generate(plain, folder))
    size = total(folder, "bytes")
    yield Result(f"{name} at g = 10, MB/s of plain CSV from one rank", size / 1e6 / tables.seconds,
                 f"{size / 1e6:.0f} MB in {tables.seconds:.2f} s, with the analysis", at_least=50)

    csv, large_csv = (generate(["vig", *seed, "-g", growth], folder) for growth in (10, 100))
    yield memory_result(f"{name} as CSV", csv, large_csv)

    graph = ["vig", *seed, *mapping]
    with on_one_core():
        small = generate([*graph, "-g", 10], folder)
    packed = folder.with_name("yardstick.zst")
    with text_of(folder) as text, on_one_core():
        measure([*YARDSTICK, text], packed)
        serdi = measure(["serdi", "-b", "-i", "ntriples", text])
        yield Result(f"{name} at g = 10, speed of mapping / serdi copying",
                     serdi.seconds / small.seconds,
                     f"{rate(folder, small)}; serdi {rate(folder, serdi)}", at_least=1)
        yield size_result(f"{name} at g = 10", folder, packed.stat().st_size)
        # The text of g = 100 does not fit into memory, so the yardstick's pace is that at g = 10.
        zstd, large = best_of(lambda: measure([*YARDSTICK, text]),
                              lambda: generate([*graph, "-g", 100], folder))
        zstd.seconds *= total(folder, "text_bytes") / text.stat().st_size
    yield Result(f"{name} at g = 100, speed of one rank / zstd -1", zstd.seconds / large.seconds,
                 f"{rate(folder, large)}; zstd {rate(folder, zstd)}", at_least=1)
    yield memory_result(f"{name} as triples", small, large)
    yield from against_before(f"{name} at g = 10", [*graph, "-g", 10], folder)
    shutil.rmtree(folder)
