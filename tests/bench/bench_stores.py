"""A study of LUBM(100): the time and the scratch space that we add, and Virtuoso's load by hand."""

import csv
import os
import shutil
import socket
import subprocess
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from generation import generate
from measuring import Result, measure, triplemill

ONLY_BY_NAME = True
UNIVERSITIES = 100
STUDY = """
    suite = "lubm"
    systems = ["{system}"]
    scratch = "scratch"
    timeout_s = 120
    give_up_after = 1
    grid.universities = {universities}
"""
# The settings that Virtuoso's makers advise for 4 GB, which hold this store.
INI = """
[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
MaxCheckpointRemap = 85000
[Parameters]
ServerPort = 127.0.0.1:{port}
DisableUnixSocket = 1
DirsAllowed = ., {data}
NumberOfBuffers = 340000
MaxDirtyBuffers = 250000
CheckpointInterval = -1
"""


def bytes_beside_store_and_reply(scratch: Path) -> int:
    sizes = {}
    for folder, inner, names in os.walk(scratch):
        inner[:] = [name for name in inner if name != "stores"]
        # Virtuoso's temporary database is part of the store, though it is not kept.
        for name in set(names) - {"reply", "temp.db", "temp.trx"}:
            try:
                info = os.lstat(os.path.join(folder, name))
            except FileNotFoundError:
                continue
            sizes[info.st_ino] = info.st_size
    return sum(sizes.values())


def study(folder: Path, system: str, zstd_bytes: int) -> tuple[list[Result], float]:
    """Also returns the seconds of the load."""
    (folder / "study.toml").write_text(STUDY.format(system=system, universities=UNIVERSITIES))
    samples, has_ended = [0], threading.Event()

    def watch() -> None:
        while not has_ended.wait(1):
            samples.append(bytes_beside_store_and_reply(folder / "scratch"))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        cost = measure(triplemill("run", folder / "study.toml", "-o", folder / "out", "--force"))
    finally:
        has_ended.set()
        watcher.join()
    measure(triplemill("export", folder / "out"), folder / "rows.csv")
    with (folder / "rows.csv").open() as file:
        rows = list(csv.DictReader(file))
    if rows[0]["status"] != "ok":
        raise SystemExit(f"{system} did not load: {rows[0]['message']}")
    own = sum(float(row[column] or 0) for row in rows
              for column in ("time_ms", "load_ms", "start_stop_ms")) / 1000
    own += sum(float(row["timeout_s"]) for row in rows
               if row["status"] == "timeout" and row["row_kind"] == "run")
    return [Result(f"{system}, % of `run` outside the system's work",
                   100 * (cost.seconds - own) / cost.seconds,
                   f"{cost.seconds - own:.1f} of {cost.seconds:.0f} s", at_most=3),
            Result(f"{system}, scratch / the dataset as zstd", max(samples) / zstd_bytes,
                   f"{max(samples) / 1e6:.0f} MB", at_most=1.5)], float(rows[0]["load_ms"]) / 1000


def load_by_hand(folder: Path, data: Path, loaders: int) -> float:
    """As Virtuoso's manual says: ld_dir, a client for each loader, and a checkpoint."""
    folder.mkdir()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (folder / "virtuoso.ini").write_text(INI.format(port=port, data=data))
    log = folder / "output"

    def isql(statement: str) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(["isql-vt", f"127.0.0.1:{port}", "dba", "dba", f"exec={statement}"],
                                stdout=subprocess.DEVNULL)

    with log.open("w") as output, subprocess.Popen(
            ["virtuoso-t", "+foreground"], cwd=folder, stdout=output, stderr=output) as server:
        try:
            while "Server online" not in log.read_text():
                if server.poll() is not None:
                    raise SystemExit(log.read_text())
                time.sleep(0.1)
            start = time.perf_counter()
            isql(f"ld_dir('{data}', '*.nt*', 'urn:data')").wait()
            for client in [isql("rdf_loader_run()") for _ in range(loaders)]:
                client.wait()
            isql("checkpoint").wait()
            seconds = time.perf_counter() - start
        finally:
            server.kill()
    if (folder / "virtuoso.db").stat().st_size < 3e6 * UNIVERSITIES:
        raise SystemExit("Virtuoso loaded too little by hand")
    shutil.rmtree(folder)
    return seconds


def run(folder: Path) -> Iterator[Result]:
    folder.mkdir()
    for form in "zstd", "gzip", "none":
        generate(["lubm", "--universities", UNIVERSITIES, "--compress", form], folder / form)
    zstd_bytes = sum(shard.stat().st_size for shard in (folder / "zstd/data").iterdir())
    results, ours = study(folder, "virtuoso+rules", zstd_bytes)
    yield from results
    cores = len(os.sched_getaffinity(0))
    by_hand = {(form, loaders): load_by_hand(folder / "virtuoso", folder / form / "data", loaders)
               for form, loaders in [("none", max(1, cores * 2 // 5)), ("none", cores),
                                     ("none", cores * 3 // 2), ("gzip", cores)]}
    tried = ", ".join(f"{seconds:.1f} s ({form}, {loaders})"
                      for (form, loaders), seconds in by_hand.items())
    yield Result("Virtuoso's load, our time / the best by hand", ours / min(by_hand.values()),
                 f"{ours:.1f} s; by hand (compression, loaders): {tried}", at_most=1.1)
    yield from study(folder, "jena-tdb2", zstd_bytes)[0]
