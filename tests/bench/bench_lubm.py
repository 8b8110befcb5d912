"""LUBM: one rank against the yardstick, two ranks against one, memory, and other outputs."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from generation import (MEMORY, against_before, against_zstd, generate, fits_in_memory,
                        growth_of_memory, rate, text_of, total, two_ranks)
from measuring import MIB, Cost, Result, Words, best_of, measure, on_one_core, triplemill


def lubm(universities: int, *flags: str) -> Words:
    return ["lubm", "--universities", universities, *flags]


def plain_write(path: Path, size: int) -> Cost:
    block = os.urandom(MIB // 4)
    start = time.perf_counter()
    with path.open("wb", buffering=0) as file:
        for _ in range(size // len(block)):
            file.write(block)
        os.fdatasync(file.fileno())
    seconds = time.perf_counter() - start
    path.unlink()
    return Cost(seconds, 0)


def uncompressed(place: str, folder: Path, at_least: float | None = 0.7) -> Result:
    flags = lubm(100, "--compress", "none")
    generate(flags, folder)
    size = total(folder, "bytes")
    ours, plain = best_of(lambda: generate(flags, folder, threads=len(os.sched_getaffinity(0))),
                          lambda: plain_write(folder.with_name("plain"), size))
    shutil.rmtree(folder)
    return Result(f"LUBM(100) uncompressed {place}, speed / a plain write",
                  plain.seconds / ours.seconds,
                  f"{size / ours.seconds / 1e6:.0f} and {size / plain.seconds / 1e6:.0f} MB/s",
                  at_least=at_least)


def gzipped(folder: Path) -> Result:
    flags = lubm(30, "--compress", "gzip")
    packed = folder.with_name("text.gz")
    generate(flags, folder)
    with text_of(folder) as text:
        ours, gzip = best_of(lambda: generate(flags, folder),
                             lambda: measure(["gzip", "-1", "-c", text], packed))
    size = total(folder, "bytes") / packed.stat().st_size
    return Result("LUBM(30) as gzip, speed / gzip -1", gzip.seconds / ours.seconds,
                  f"{rate(folder, ours)}; {size:.2f} times its bytes", at_least=1)


def with_instructions(kind: str, folder: Path) -> Cost:
    shutil.rmtree(folder, ignore_errors=True)
    return measure(["env", f"TRIPLEMILL_INSTRUCTIONS={kind}",
                    *triplemill("gen", *lubm(200), "--threads", 1, "-o", folder)])


def without_check(folder: Path) -> Iterator[Result]:
    flags = lubm(200, "--no-check")
    yield from against_zstd("LUBM(200) with --no-check", flags, folder, at_least=3.2,
                            most_bytes=1.13)
    with on_one_core():
        checked, quick = best_of(lambda: generate(lubm(200), folder),
                                 lambda: generate(flags, folder))
    yield Result("LUBM(200), speed with --no-check / without", checked.seconds / quick.seconds,
                 rate(folder, quick), at_least=1.25)


def closure(folder: Path) -> Iterator[Result]:
    other = folder.with_name("closure")
    with on_one_core():
        stated, entailed = best_of(lambda: generate(lubm(200), folder),
                                   lambda: generate(lubm(200, "--entailed"), other))
    ratio = entailed.seconds / total(other, "lines") / (stated.seconds / total(folder, "lines"))
    yield Result("LUBM(200), time for a triple of the closure / a stated one", ratio,
                 f"{rate(other, entailed)}; stated {rate(folder, stated)}", at_most=1.25)
    yield growth_of_memory("LUBM(50) entailed", lubm(50, "--entailed"), lubm(500, "--entailed"),
                           other)
    shutil.rmtree(other)


def run(folder: Path) -> Iterator[Result]:
    # The files of release caec785 were 1.03 times the yardstick's, and ours may be a tenth larger.
    yield from against_zstd("LUBM(200)", lubm(200), folder, at_least=2.4, most_bytes=1.13)
    yield from against_before("LUBM(200)", lubm(200), folder)
    yield from without_check(folder)
    best, *others = best_of(lambda: with_instructions("", folder),
                            lambda: with_instructions("avx2", folder),
                            lambda: with_instructions("portable", folder))
    for kind, cost in zip(["AVX2", "portable code"], others):
        yield Result(f"LUBM(200), speed with {kind} / the default", best.seconds / cost.seconds,
                     rate(folder, cost))
    yield from closure(folder)
    yield from two_ranks("LUBM(2000)", lubm(2000), folder)
    yield gzipped(folder)
    yield uncompressed("to disk", folder)
    if fits_in_memory(6 << 30):
        with tempfile.TemporaryDirectory(dir=MEMORY) as place:
            yield uncompressed("to memory", Path(place) / "work")
            with on_one_core():
                yield uncompressed("to memory on one core", Path(place) / "work", at_least=None)
