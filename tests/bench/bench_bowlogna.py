"""BowlognaBench: one rank against the yardstick, two ranks against one, and memory."""

from collections.abc import Iterator
from pathlib import Path

from generation import against_zstd, growth_of_memory, two_ranks
from measuring import Result

SMALL = ["bowlogna", "--departments", 10]


def run(folder: Path) -> Iterator[Result]:
    yield from against_zstd("Bowlogna(10)", SMALL, folder)
    yield from two_ranks("Bowlogna(150)", ["bowlogna", "--departments", 150], folder)
    yield growth_of_memory("Bowlogna(10)", SMALL, ["bowlogna", "--departments", 100], folder)
