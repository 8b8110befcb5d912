"""BowlognaBench: one rank against the yardstick, two ranks against one, and memory."""

from collections.abc import Iterator
from pathlib import Path

from generation import against_zstd, generate, rate
from measuring import MIB, Result, best_of


def run(folder: Path) -> Iterator[Result]:
    small, zstd, detail = against_zstd(["bowlogna", "--departments", 10], folder)
    yield Result("Bowlogna(10), time of one rank / zstd -1", small.seconds / zstd.seconds, detail,
                 at_most=1.25)
    large = ["bowlogna", "--departments", 100]
    one, two = best_of(lambda: generate(large, folder), lambda: generate(large, folder, ranks=2))
    yield Result("Bowlogna(100), speed of two ranks / one", one.seconds / two.seconds,
                 f"{rate(folder, two)}; one rank {rate(folder, one)}", at_least=1.8)
    yield Result("Bowlogna, memory for 100 departments / 10", one.peak_bytes / small.peak_bytes,
                 f"{one.peak_bytes / MIB:.1f} and {small.peak_bytes / MIB:.1f} MiB", at_most=1.1)
