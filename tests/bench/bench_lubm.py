"""LUBM: one rank against the yardstick, two ranks against one, and memory."""

from collections.abc import Iterator
from pathlib import Path

from generation import against_zstd, generate, rate
from measuring import MIB, Result, best_of


def run(folder: Path) -> Iterator[Result]:
    small, zstd, detail = against_zstd(["lubm", "--universities", 200], folder)
    yield Result("LUBM(200), speed of one rank / zstd -1", zstd.seconds / small.seconds, detail,
                 at_least=1)
    large = ["lubm", "--universities", 1000]
    one, two = best_of(lambda: generate(large, folder), lambda: generate(large, folder, ranks=2))
    yield Result("LUBM(1000), speed of two ranks / one", one.seconds / two.seconds,
                 f"{rate(folder, two)}; one rank {rate(folder, one)}", at_least=1.8)
    yield Result("LUBM(200), MiB for a rank", small.peak_bytes / MIB, "", at_most=100)
    yield Result("LUBM(1000), MiB for a rank", max(one.peak_bytes, two.peak_bytes) / MIB, "",
                 at_most=100)
