"""Times commands, and holds ratios against their targets."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

PROGRAM = Path(__file__).resolve().parents[2] / "build/triplemill"
MIB = 1 << 20

Words = Sequence[object]


@dataclass
class Cost:
    seconds: float
    peak_bytes: int
    notes: str = ""


@dataclass
class Result:
    what: str
    value: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    def is_met(self) -> bool:
        return ((self.at_least is None or self.value >= self.at_least) and
                (self.at_most is None or self.value <= self.at_most))


def measure(words: Words, output: Path = Path(os.devnull)) -> Cost:
    """The peak is that of the largest process, the launcher included."""
    allow_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    with tempfile.NamedTemporaryFile("r") as peak, output.open("wb") as sink:
        command = ["time", "-f", "%M", "-o", peak.name, *map(str, words)]
        start = time.perf_counter()
        done = subprocess.run(command, stdout=sink, stderr=subprocess.PIPE, text=True,
                              env={**os.environ, **allow_root})
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(f"{' '.join(command[5:])} failed:\n{done.stderr}")
        return Cost(seconds, 1024 * int(peak.read()), done.stderr)


def best_of(*rivals: Callable[[], Cost], repeats: int = 3) -> list[Cost]:
    """The least time and the most memory of each. They take turns, so noise hits them alike."""
    rounds = [[rival() for rival in rivals] for _ in range(repeats)]
    return [Cost(min(cost.seconds for cost in costs), max(cost.peak_bytes for cost in costs))
            for costs in zip(*rounds)]


@contextmanager
def on_one_core() -> Iterator[None]:
    """Virtual cores can differ by a third, so rivals that need only one get the same."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def side_by_side(job: Callable[[int], Cost]) -> Cost:
    """The time of one job, could two cores share it for free. It runs as copies 1 and 2 at once.

    Two busy cores are seldom twice as fast as the better one alone, least of all virtual ones.
    """
    with ThreadPoolExecutor(2) as pool:
        return Cost(1 / sum(1 / cost.seconds for cost in pool.map(job, [1, 2])), 0)


def ceiling(one_seconds: float, shared_seconds: float) -> str:
    return f"two lone processes reach {one_seconds / shared_seconds:.2f}"


def on_ranks(ranks: int) -> Words:
    return ["mpirun", "-n", ranks] if ranks > 1 else []


def triplemill(*words: object, ranks: int = 1) -> Words:
    return [*on_ranks(ranks), PROGRAM, *words]


def build(program: str) -> Path:
    """One of the benchmarks' own programs."""
    subprocess.run(["cmake", "--build", PROGRAM.parent, "--target", program], check=True,
                   stdout=subprocess.DEVNULL)
    return PROGRAM.parent / "tests" / program
