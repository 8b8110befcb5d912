"""Runs each bench_NAME.py beside this file, or those named. Exits with 1 if a target is missed."""

import importlib
import os
import sys
import tempfile
from pathlib import Path

from measuring import PROGRAM, Result


def line_for(result: Result) -> str:
    bounds = [(">=", result.at_least), ("<=", result.at_most)]
    target = " ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
    verdict = "" if not target else "met" if result.is_met() else "MISSED"
    return f"{result.what:56} {result.value:9.2f}  {target:8} {verdict:6}  {result.detail}".rstrip()


def main(names: list[str]) -> int:
    known = sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))
    if not set(names) <= set(known):
        print("the benchmarks are:", " ".join(known), file=sys.stderr)
        return 2
    all_met = True
    for name in names or known:
        benchmark = importlib.import_module(f"bench_{name}")
        if not names and hasattr(benchmark, "ONLY_BY_NAME"):
            continue
        os.sync()  # The disk is still busy with the files of the last one.
        with tempfile.TemporaryDirectory(dir=PROGRAM.parent, prefix="bench-") as folder:
            for result in benchmark.run(Path(folder) / "work"):
                print(line_for(result), flush=True)
                all_met = all_met and result.is_met()
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
