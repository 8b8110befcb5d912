"""MostoBM in the paper's DBLP shape: one rank against the yardstick, and memory."""

from collections.abc import Iterator
from pathlib import Path

from generation import against_zstd, growth_of_memory
from measuring import Result

SHAPE = ["mosto", "--pattern", "simplify-related-classes", "-IT", 1, "-ID", 2, "-IO", 4]


def run(folder: Path) -> Iterator[Result]:
    small = [*SHAPE, "-I", 2_000_000]
    yield from against_zstd("MostoBM", small, folder)
    yield growth_of_memory("MostoBM", small, [*SHAPE, "-I", 20_000_000], folder)
