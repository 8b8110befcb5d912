"""Rank 0 at a trillion triples: how fast it hands out shards, against what 10,000 ranks ask for."""

import json
from collections.abc import Iterator
from pathlib import Path

from generation import generate, total
from measuring import MIB, Result, build, measure

RANKS = 10_000
TRIPLES = 1e12


def run(folder: Path) -> Iterator[Result]:
    program = build("coordinator")
    seconds = generate(["lubm", "--universities", 200], folder).seconds
    triples_per_s = total(folder, "lines") / seconds
    report = folder.parent / "coordinator.json"
    for ranks in [2, 16]:
        cost = measure(["mpirun", "--oversubscribe", "--bind-to", "none", "-n", ranks,
                        program, folder], report)
        facts = json.loads(report.read_text())
        supply = facts["shards"] / facts["handing_out_s"]
        demand = RANKS * triples_per_s / (TRIPLES / facts["shards"])
        yield Result(f"shards handed to {ranks} ranks / what {RANKS:,} ask for", supply / demand,
                     f"{supply:,.0f} and {demand:,.0f} a second", at_least=2)
    sizes = facts["journal_bytes"], (folder / "manifest.json").stat().st_size
    yield Result("a trillion triples, MiB for rank 0", cost.peak_bytes / MIB,
                 f"{facts['shards']:,} shards; journal {sizes[0] / 1e6:.1f} MB, read in "
                 f"{facts['resuming_s']:.2f} s; manifest {sizes[1] / 1e6:.1f} MB, made in "
                 f"{facts['finishing_s']:.2f} s", at_most=100)
