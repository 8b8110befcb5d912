"""MostoBM in the paper's DBLP shape: one rank against the yardstick, and memory."""

from collections.abc import Iterator
from pathlib import Path

from generation import against_zstd, generate
from measuring import MIB, Result

SHAPE = ["mosto", "--pattern", "simplify-related-classes", "-IT", 1, "-ID", 2, "-IO", 4]


def run(folder: Path) -> Iterator[Result]:
    small, zstd, detail = against_zstd([*SHAPE, "-I", 2_000_000], folder)
    yield Result("MostoBM, time of one rank / zstd -1", small.seconds / zstd.seconds, detail,
                 at_most=1.25)
    large = generate([*SHAPE, "-I", 20_000_000], folder)
    yield Result("MostoBM, memory at ten times the individuals",
                 large.peak_bytes / small.peak_bytes, f"{large.peak_bytes / MIB:.0f} MiB",
                 at_most=1.1)
