"""`analyze` on ten million rows of results.h5: its memory, and its speed on two ranks."""

from collections.abc import Iterator
from pathlib import Path

import h5py  # type: ignore
import numpy as np
from measuring import MIB, Cost, Result, best_of, measure, triplemill

SYSTEMS, DATASETS, INSTANCES, QUERIES, RUNS = 10, 1000, 5, 20, 10
ROWS = SYSTEMS * DATASETS * INSTANCES * QUERIES * RUNS


def write_results(path: Path) -> None:
    """In the order of `run`, and with some columns that an analysis does not need."""
    dataset, instance, system, query, run = np.indices(
        (DATASETS, INSTANCES, SYSTEMS, QUERIES, RUNS), dtype=np.int16).reshape(5, -1)
    random = np.random.default_rng(1)
    of_instance = np.repeat(random.normal(0, 0.05, ROWS // (QUERIES * RUNS)), QUERIES * RUNS)
    times = ((1 + dataset // 10) * (1.0 + query) *
             np.exp(0.02 * system + of_instance + random.normal(0, 0.05, ROWS)))

    def texts(names: list[str], positions: object = np.zeros(ROWS, np.int8)) -> object:
        return np.array(names, dtype=object)[np.asarray(positions)]

    columns = [
        ("system", "key", texts([f"system-{i}" for i in range(SYSTEMS)], system)),
        ("group", "key", texts([f"q{i:02}" for i in range(QUERIES)], query)),
        ("scenario", "key",
         texts([f"universities={1 + i // 10} seed={i % 10}" for i in range(DATASETS)], dataset)),
        ("status", "key", texts(["ok"])),
        ("universities", "parameter", 1 + dataset // 10), ("seed", "parameter", dataset % 10),
        ("time_ms", "measure", times), ("cpu_ms", "measure", times),
        ("completeness", "measure", np.ones(ROWS)), ("soundness", "measure", np.ones(ROWS)),
        ("run", "detail", 1 + run), ("host", "detail", texts(["node"])),
        ("row_kind", "detail", texts(["run"])), ("instance", "detail", 1 + instance)]
    with h5py.File(path, "w") as file:
        file.attrs["format_version"] = 1
        file.attrs["columns"] = [name for name, _, _ in columns]
        for name, role, cells in columns:
            kind = h5py.string_dtype() if np.asarray(cells).dtype == object else float
            file.create_dataset(name, data=cells, dtype=kind).attrs.update(role=role, units="")


def run(folder: Path) -> Iterator[Result]:
    folder.mkdir()
    write_results(folder / "results.h5")

    def analyze(ranks: int) -> Cost:
        return measure(triplemill("analyze", folder, ranks=ranks), folder / f"{ranks}.txt")

    one, two = best_of(lambda: analyze(1), lambda: analyze(2))
    if (folder / "1.txt").read_bytes() != (folder / "2.txt").read_bytes():
        raise SystemExit("the analysis on two ranks differs from that on one")
    yield Result("analyze on ten million rows, bytes a row on any rank",
                 max(one.peak_bytes, two.peak_bytes) / ROWS,
                 f"{one.peak_bytes / MIB:.0f} MiB on one rank, {two.peak_bytes / MIB:.0f} on two",
                 at_most=150)
    yield Result("analyze on ten million rows, speed of two ranks / one", one.seconds / two.seconds,
                 f"{one.seconds:.1f} and {two.seconds:.1f} s", at_least=1.6)
