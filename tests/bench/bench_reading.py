"""`cat` and `verify` against `zstd -d`, and `verify` on two ranks."""

from collections.abc import Iterator
from pathlib import Path

from generation import generate, rate
from measuring import Result, best_of, ceiling, measure, side_by_side, triplemill


def run(folder: Path) -> Iterator[Result]:
    generate(["lubm", "--universities", 2000], folder, ranks=2)
    zstd, cat, one, two, shared = best_of(
        lambda: measure(["zstd", "-dc", *sorted((folder / "data").iterdir())]),
        lambda: measure(triplemill("cat", folder)),
        lambda: measure(triplemill("verify", folder)),
        lambda: measure(triplemill("verify", folder, ranks=2)),
        lambda: side_by_side(lambda _: measure(triplemill("verify", folder))))
    for command, cost in [("cat", cat), ("verify", one)]:
        yield Result(f"LUBM(2000), time of {command} / zstd -d", cost.seconds / zstd.seconds,
                     f"{rate(folder, cost)}; zstd {rate(folder, zstd)}", at_most=1.2)
    yield Result("LUBM(2000), speed of verify on two ranks / one", one.seconds / two.seconds,
                 f"{rate(folder, two)}; {ceiling(one.seconds, shared.seconds)}", at_least=1.8)
