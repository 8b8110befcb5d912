"""What the benchmarks of all generators share."""

import json
import shutil
import tempfile
from pathlib import Path

from measuring import Cost, Words, best_of, measure, triplemill


def generate(flags: Words, folder: Path, ranks: int = 1) -> Cost:
    shutil.rmtree(folder, ignore_errors=True)
    return measure(triplemill("gen", *flags, "-o", folder, ranks=ranks))


def rate(folder: Path, cost: Cost) -> str:
    lines = json.loads((folder / "manifest.json").read_text())["lines"]
    return f"{cost.seconds:.2f} s, {lines / cost.seconds / 1e6:.1f} million triples/s"


def against_zstd(flags: Words, folder: Path) -> tuple[Cost, Cost, str]:
    """One rank, and the yardstick: `zstd -1 --single-thread` on the same text, held in memory."""
    generate(flags, folder)
    size = sum(shard["text_bytes"]
               for shard in json.loads((folder / "manifest.json").read_text())["shards"])
    memory = Path("/dev/shm")
    fits = memory.is_dir() and shutil.disk_usage(memory).free > size
    with tempfile.NamedTemporaryFile(dir=memory if fits else folder.parent) as text:
        measure(triplemill("cat", folder), Path(text.name))
        ours, zstd = best_of(lambda: generate(flags, folder),
                             lambda: measure(["zstd", "-1", "--single-thread", "-c", text.name]))
    return ours, zstd, f"{rate(folder, ours)}; zstd {rate(folder, zstd)}"
