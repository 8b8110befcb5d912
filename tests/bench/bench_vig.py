"""Scaling and mapping: CSV in MB/s, triples against serdi, and memory against growth.

The seed is NPD if TRIPLEMILL_NPD_FILES names a folder with npd.sqlite and mapping.ttl, or if the
reference data is beside the project. Otherwise it is the employees, made about as large.
"""

import json
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from generation import generate, rate
from measuring import MIB, PROGRAM, Result, Words, best_of, measure, triplemill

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


def run(folder: Path) -> Iterator[Result]:
    name, seed, mapping = inputs(folder)
    plain = ["vig", *seed, "-g", 10, "--compress", "none"]
    tables, = best_of(lambda: generate(plain, folder))
    size = sum(shard["bytes"]
               for shard in json.loads((folder / "manifest.json").read_text())["shards"])
    yield Result(f"{name} at g = 10, MB/s of plain CSV from one rank", size / 1e6 / tables.seconds,
                 f"{size / 1e6:.0f} MB in {tables.seconds:.2f} s, with the analysis", at_least=50)

    generate([*plain, *mapping], folder)
    text = folder.with_name("all.nt")
    measure(triplemill("cat", folder), text)
    ours, serdi = best_of(lambda: generate([*plain, *mapping], folder),
                          lambda: measure(["serdi", "-b", "-i", "ntriples", text]))
    text.unlink()
    yield Result(f"{name} at g = 10, speed of mapping / serdi copying",
                 serdi.seconds / ours.seconds, f"{rate(folder, ours)}; serdi {rate(folder, serdi)}",
                 at_least=1)

    for what, flags in [("CSV", seed), ("triples", [*seed, *mapping])]:
        small, large = (generate(["vig", *flags, "-g", growth], folder) for growth in (10, 100))
        yield Result(f"{name} as {what}, memory at g = 100 / g = 10",
                     large.peak_bytes / small.peak_bytes,
                     f"{large.peak_bytes / MIB:.0f} and {small.peak_bytes / MIB:.0f} MiB",
                     at_most=1.2)
    shutil.rmtree(folder)
