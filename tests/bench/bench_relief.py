"""ReliefF against Weka's and on two ranks, and `analyze` on a million rows of a grid."""

import itertools
import json
import random
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from measuring import (MIB, PROGRAM, Cost, Result, best_of, build, ceiling, measure, on_ranks,
                       side_by_side, triplemill)

NAMES = list("abcdefg")
WEKA = ["java", "-cp", "/usr/share/java/weka.jar",
        str(PROGRAM.parents[1] / "tests/stats/WekaRelief.java")]


def lines_of(points: Iterable[Sequence[float]]) -> Iterator[str]:
    for x in points:
        yield ",".join(map(repr, [*x, 1 + 5 * x[0] ** 2 + x[1] * x[2] + random.random()])) + "\n"


def against_weka(folder: Path) -> Iterator[Result]:
    """Both times are of the weighing alone. Starting Java or MPI takes longer than ours."""
    rows = "".join(lines_of([random.random() for _ in NAMES] for _ in range(20_000)))
    header = "".join(f"@attribute {name} numeric\n" for name in [*NAMES, "outcome"])
    (folder / "rows.csv").write_text(rows)
    (folder / "rows.arff").write_text(f"@relation r\n{header}@data\n{rows}")
    weka = subprocess.run([*WEKA, folder / "rows.arff"], check=True, capture_output=True, text=True)
    program = build("relief")

    def weigh(ranks: int, copy: int = 1) -> Cost:
        report = folder / f"report-{copy}.json"
        measure([*on_ranks(ranks), program, folder / "rows.csv"], report)
        facts = json.loads(report.read_text())
        for ours, theirs in zip(facts["weights"], weka.stdout.split(), strict=True):
            if abs(ours - float(theirs)) > 1e-9:
                raise SystemExit(f"a weight is {ours}, and Weka's {theirs}")
        return Cost(facts["seconds"], 0)

    one, two, shared = best_of(lambda: weigh(1), lambda: weigh(2),
                               lambda: side_by_side(lambda copy: weigh(1, copy)), repeats=9)
    weka_seconds = float(weka.stderr.split()[-1])
    yield Result("ReliefF on 20,000 rows, speed / Weka's", weka_seconds / one.seconds,
                 f"{one.seconds:.3f} and {weka_seconds:.1f} s", at_least=50)
    yield Result("ReliefF on 20,000 rows, speed of two ranks / one", one.seconds / two.seconds,
                 f"{two.seconds:.3f} s; {ceiling(one.seconds, shared.seconds)}", at_least=1.8)


def run(folder: Path) -> Iterator[Result]:
    folder.mkdir()
    random.seed(1)
    yield from against_weka(folder)
    grid = itertools.product(*(range(steps) for steps in [10, 10, 10, 10, 5, 5, 4]))
    with (folder / "grid.csv").open("w") as file:
        file.write(f"system,group,scenario,status,{','.join(NAMES)},time_ms\n")
        file.writelines(f"s,g,{i},ok,{line}" for i, line in enumerate(lines_of(grid)))
    cost = measure(triplemill("analyze", folder / "grid.csv", "--parameters", ",".join(NAMES)))
    yield Result("analyze on a grid of a million rows, minutes", cost.seconds / 60,
                 f"{cost.seconds:.1f} s, {cost.peak_bytes / MIB:.0f} MiB", at_most=1)
