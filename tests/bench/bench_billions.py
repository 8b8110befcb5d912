"""A billion triples of each suite and ten billion of LUBM, against runs a tenth the size.

It takes about twenty minutes on two cores and 45 GB of disk, so it runs only when it is named.
"""

import shutil
from collections.abc import Iterator
from pathlib import Path

from bench_mosto import SHAPE
from bench_multionto import WEB
from bench_vig import inputs
from generation import generate, total
from measuring import MIB, Cost, Result, Words, measure, triplemill

ONLY_BY_NAME = True
RANKS = 2


def for_each_triple(flags: Words, triples: float, folder: Path) -> tuple[float, Cost, str]:
    cost = generate([*flags, "--triples", f"{triples:.0f}"], folder, ranks=RANKS)
    checking = measure(triplemill("verify", folder, ranks=RANKS))
    lines, size = total(folder, "lines"), total(folder, "bytes")
    shutil.rmtree(folder)
    return cost.seconds / lines, cost, (f"{lines:,} in {cost.seconds:.1f} s, {size / 1e9:.1f} GB, "
                                        f"verified in {checking.seconds:.1f} s")


def run(folder: Path) -> Iterator[Result]:
    name, seed, mapping = inputs(folder)
    suites: list[tuple[str, Words, list[float]]] = [
        ("Bowlogna", ["bowlogna"], [1e8, 1e9]), ("MostoBM", SHAPE, [1e8, 1e9]),
        ("Multi-ontology", WEB, [1e8, 1e9]), (name, ["vig", *seed, *mapping], [1e8, 1e9]),
        ("LUBM", ["lubm"], [1e8, 1e9, 1e10])]
    for suite, flags, sizes in suites:
        runs = [for_each_triple(flags, size, folder) for size in sizes]
        for size, (pace, cost, text), (pace_before, before, _) in zip(sizes[1:], runs[1:], runs):
            yield Result(f"{suite} at {size:.0e}, time for a triple / at a tenth",
                         pace / pace_before, f"{text}; a tenth in {before.seconds:.1f} s",
                         at_most=1.1)
            yield Result(f"{suite} at {size:.0e}, memory / at a tenth",
                         cost.peak_bytes / before.peak_bytes,
                         f"{cost.peak_bytes / MIB:.0f} and {before.peak_bytes / MIB:.0f} MiB",
                         at_most=1.1)
