"""A billion triples of each suite and ten billion of LUBM, against runs a tenth the size.

It takes about twenty minutes on two cores and 50 GB of disk, so it runs only when it is named.
"""

import math
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from bench_mosto import SHAPE
from bench_multionto import WEB
from bench_vig import inputs
from generation import generate, total
from measuring import MIB, Cost, Result, Words, measure, triplemill

ONLY_BY_NAME = True
RANKS = 2


@dataclass
class Run:
    cost: Cost
    lines: int

    @property
    def whole_pace(self) -> float:
        return self.cost.seconds / self.lines

    @property
    def writing_pace(self) -> float:
        """By `gen`'s own clock, which starts after MPI has and after a seed is analysed."""
        (number, unit), = re.findall(r"wrote .*, ([\d.]+) (\w+) triples/s", self.cost.notes)
        return 1 / (float(number) * {"thousand": 1e3, "million": 1e6, "billion": 1e9}[unit])


def size_flags(flags: Words, triples: float) -> Words:
    """A growth is made whole, since a partial block costs the same seconds at every size."""
    size: Words = ["--triples", f"{triples:.0f}"]
    notes = measure(triplemill("gen", *flags, *size, "--dry-run")).notes
    growth = re.search(r"picks --growth (\S+)", notes)
    return ["--growth", math.ceil(float(growth[1]))] if growth else size


def run_of(flags: Words, triples: float, folder: Path) -> Run:
    cost = generate([*flags, *size_flags(flags, triples)], folder, ranks=RANKS)
    return Run(cost, total(folder, "lines"))


def against_a_tenth(suite: str, flags: Words, triples: float, folder: Path) -> Iterator[Result]:
    # A run before and one after cancel a steady drift. Removing files keeps a disk busy, so it
    # comes last.
    before = run_of(flags, triples / 10, folder / "before")
    large = run_of(flags, triples, folder / "large")
    tenths = [before, run_of(flags, triples / 10, folder / "after")]
    checking = measure(triplemill("verify", folder / "large", ranks=RANKS))
    size = total(folder / "large", "bytes")
    shutil.rmtree(folder)
    os.sync()
    name = f"{suite} at {triples:.0e}"
    yield Result(f"{name}, time for a triple / at a tenth",
                 large.whole_pace / mean(tenth.whole_pace for tenth in tenths),
                 f"{large.lines:,} in {large.cost.seconds:.1f} s, {size / 1e9:.1f} GB, verified in "
                 f"{checking.seconds:.1f} s; a tenth in "
                 + " and ".join(f"{tenth.cost.seconds:.1f} s" for tenth in tenths), at_most=1.1)
    yield Result(f"{name}, the same for the writing alone",
                 large.writing_pace / mean(tenth.writing_pace for tenth in tenths),
                 f"{1e9 * large.writing_pace:.1f} ns", at_least=0.9, at_most=1.1)
    peak = mean(tenth.cost.peak_bytes for tenth in tenths)
    yield Result(f"{name}, memory / at a tenth", large.cost.peak_bytes / peak,
                 f"{large.cost.peak_bytes / MIB:.0f} and {peak / MIB:.0f} MiB", at_most=1.1)


def run(folder: Path) -> Iterator[Result]:
    name, seed, mapping = inputs(folder)
    suites: dict[str, Words] = {"Bowlogna": ["bowlogna"], "MostoBM": SHAPE, "Multi-ontology": WEB,
                                name: ["vig", *seed, *mapping], "LUBM": ["lubm"]}
    shutil.rmtree(folder, ignore_errors=True)
    for suite, flags in suites.items():
        yield from against_a_tenth(suite, flags, 1e9, folder)
    yield from against_a_tenth("LUBM", ["lubm"], 1e10, folder)
