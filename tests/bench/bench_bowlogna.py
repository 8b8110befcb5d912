"""BowlognaBench: one rank against the yardstick, and memory."""

from collections.abc import Iterator
from pathlib import Path

from generation import against_zstd, growth_of_memory
from measuring import Result

SMALL = ["bowlogna", "--departments", 10]


def run(folder: Path) -> Iterator[Result]:
    yield from against_zstd("Bowlogna(10)", SMALL, folder)
    yield growth_of_memory("Bowlogna(10)", SMALL, ["bowlogna", "--departments", 100], folder)
