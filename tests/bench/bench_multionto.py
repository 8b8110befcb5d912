"""The multi-ontology benchmark: one rank against the yardstick, and memory."""

from collections.abc import Iterator
from pathlib import Path

from generation import against_zstd, growth_of_memory
from measuring import Result

WEB = ["multionto", "--ontologies", 20, "--epochs", 1]


def run(folder: Path) -> Iterator[Result]:
    small = [*WEB, "--sources", 200_000]
    yield from against_zstd("Multi-ontology", small, folder)
    yield growth_of_memory("Multi-ontology", small, [*WEB, "--sources", 2_000_000], folder,
                           at_most=1.05)
