"""The multi-ontology benchmark: one rank against the yardstick, and memory."""

from collections.abc import Iterator
from pathlib import Path

from generation import against_zstd, generate
from measuring import MIB, Result

WEB = ["multionto", "--ontologies", 20, "--epochs", 1]


def run(folder: Path) -> Iterator[Result]:
    small, zstd, detail = against_zstd([*WEB, "--sources", 200_000], folder)
    yield Result("Multi-ontology, time of one rank / zstd -1", small.seconds / zstd.seconds,
                 detail, at_most=1.5)
    large = generate([*WEB, "--sources", 2_000_000], folder)
    yield Result("Multi-ontology, memory at ten times the sources",
                 large.peak_bytes / small.peak_bytes, f"{large.peak_bytes / MIB:.0f} MiB",
                 at_most=1.05)
