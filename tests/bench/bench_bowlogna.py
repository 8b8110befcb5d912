"""BowlognaBench: one rank against the yardstick, two ranks against one, and memory."""

from collections.abc import Iterator
from pathlib import Path

from generation import against_before, against_zstd, growth_of_memory, two_ranks
from measuring import Result

SMALL = ["bowlogna", "--departments", 10]


def run(folder: Path) -> Iterator[Result]:
    # Release caec785 reached 2.16, and templates have to gain a fifth.
    yield from against_zstd("Bowlogna(10)", SMALL, folder, at_least=2.6)
    yield from against_before("Bowlogna(10)", SMALL, folder, at_least=1.2)
    yield from two_ranks("Bowlogna(150)", ["bowlogna", "--departments", 150], folder)
    yield growth_of_memory("Bowlogna(10)", SMALL, ["bowlogna", "--departments", 100], folder)
