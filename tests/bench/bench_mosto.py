"""MostoBM in the paper's DBLP shape: one rank against the yardstick, and memory."""

from collections.abc import Iterator
from pathlib import Path

from generation import against_before, against_zstd, growth_of_memory
from measuring import Result

SHAPE = ["mosto", "--pattern", "simplify-related-classes", "-IT", 1, "-ID", 2, "-IO", 4]


def run(folder: Path) -> Iterator[Result]:
    small = [*SHAPE, "-I", 2_000_000]
    # Release caec785 reached 1.63, and templates have to gain a fifth.
    yield from against_zstd("MostoBM", small, folder, at_least=1.96)
    yield from against_before("MostoBM", small, folder, at_least=1.2)
    yield growth_of_memory("MostoBM", small, [*SHAPE, "-I", 20_000_000], folder)
