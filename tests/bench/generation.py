"""What the benchmarks of all generators share."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from measuring import (Cost, Result, Words, best_of, ceiling, measure, on_one_core, side_by_side,
                       triplemill)

MEMORY = Path("/dev/shm")
YARDSTICK = ["zstd", "-1", "--single-thread", "-c"]


def generate(flags: Words, folder: Path, ranks: int = 1, threads: int = 1) -> Cost:
    shutil.rmtree(folder, ignore_errors=True)
    return measure(triplemill("gen", *flags, "--threads", threads, "-o", folder, ranks=ranks))


def manifest_of(folder: Path) -> Any:
    return json.loads((folder / "manifest.json").read_text())


def total(folder: Path, key: str) -> int:
    """Of all shards: lines, bytes or text_bytes."""
    return sum(int(shard[key]) for shard in manifest_of(folder)["shards"])


def rate(folder: Path, cost: Cost) -> str:
    lines = total(folder, "lines")
    return f"{cost.seconds:.2f} s, {lines / cost.seconds / 1e6:.1f} million triples/s"


def fits_in_memory(size: int) -> bool:
    return MEMORY.is_dir() and shutil.disk_usage(MEMORY).free > size


@contextmanager
def text_of(folder: Path) -> Iterator[Path]:
    """The dataset as one file, in memory if it fits."""
    fits = fits_in_memory(total(folder, "text_bytes"))
    with tempfile.NamedTemporaryFile(dir=MEMORY if fits else folder.parent) as text:
        measure(triplemill("cat", folder), Path(text.name))
        yield Path(text.name)


def against_zstd(name: str, flags: Words, folder: Path, at_least: float = 1,
                 most_bytes: float = 1.25) -> Iterator[Result]:
    """One rank against the yardstick, in speed and in size. The dataset stays in `folder`."""
    generate(flags, folder)
    with text_of(folder) as text, on_one_core():
        ours, zstd = best_of(lambda: generate(flags, folder), lambda: measure([*YARDSTICK, text]))
        packed = folder.with_name("yardstick.zst")
        measure([*YARDSTICK, text], packed)
    yield Result(f"{name}, speed of one rank / zstd -1", zstd.seconds / ours.seconds,
                 f"{rate(folder, ours)}; zstd {rate(folder, zstd)}", at_least=at_least)
    yield size_result(name, folder, packed.stat().st_size, most_bytes)


def against_before(name: str, flags: Words, folder: Path, at_least: float = 1) -> Iterator[Result]:
    """One rank against the program that TRIPLEMILL_BEFORE names, such as release caec785."""
    if not (program := os.environ.get("TRIPLEMILL_BEFORE")):
        print(f"{name} against an earlier program: not measured without TRIPLEMILL_BEFORE")
        return
    other = folder.with_name("before")

    def generate_before() -> Cost:
        shutil.rmtree(other, ignore_errors=True)
        return measure([program, "gen", *flags, "-o", other])

    with on_one_core():
        ours, before = best_of(lambda: generate(flags, folder), generate_before)
    yield Result(f"{name}, speed / the earlier program's", before.seconds / ours.seconds,
                 f"{rate(folder, ours)}; before {rate(other, before)}", at_least=at_least)
    yield Result(f"{name}, bytes / the earlier program's",
                 total(folder, "bytes") / total(other, "bytes"), "", at_most=1.1)
    shutil.rmtree(other)


def size_result(name: str, folder: Path, yardstick_bytes: float, at_most: float = 1.25) -> Result:
    size = total(folder, "bytes")
    return Result(f"{name}, bytes / those of zstd -1", size / yardstick_bytes,
                  f"the text is {total(folder, 'text_bytes') / size:.0f} times as large",
                  at_most=at_most)


def two_ranks(name: str, flags: Words, folder: Path) -> Iterator[Result]:
    def half(number: int) -> Cost:
        place = folder.with_name(f"half-{number}")
        return generate([*flags, "--share", f"{number}/2"], place)

    threaded = folder.with_name("threads")
    one, two, threads, halves = best_of(
        lambda: generate(flags, folder), lambda: generate(flags, folder.with_name("two"), ranks=2),
        lambda: generate(flags, threaded, threads=2), lambda: side_by_side(half))
    yield Result(f"{name}, speed of two threads / one", one.seconds / threads.seconds,
                 rate(threaded, threads), at_least=1.9)
    yield Result(f"{name}, two threads write the bytes of one",
                 manifest_of(threaded) == manifest_of(folder), "", at_least=1)
    for name_of_copy in "threads", "two", "half-1", "half-2":
        shutil.rmtree(folder.with_name(name_of_copy))
    yield Result(f"{name}, speed of two ranks / one", one.seconds / two.seconds,
                 f"{rate(folder, two)}; one rank {rate(folder, one)}; "
                 + ceiling(one.seconds, 2 * halves.seconds), at_least=1.9)
    yield Result(f"{name}, MiB for a rank", max(one.peak_bytes, two.peak_bytes) / 2**20, "",
                 at_most=100)


def growth_of_memory(name: str, small: Words, large: Words, folder: Path,
                     at_most: float = 1.1) -> Result:
    """`large` is ten times `small`."""
    before, after = (generate(flags, folder).peak_bytes for flags in (small, large))
    return Result(f"{name}, memory at ten times the size", after / before,
                  f"{before / 2**20:.0f} and {after / 2**20:.0f} MiB", at_most=at_most)
