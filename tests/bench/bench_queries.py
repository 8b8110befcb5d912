"""What triplemill adds to a query: its client against curl, and scoring a large answer."""

import csv
import json
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

from generation import generate
from measuring import MIB, Cost, Result, measure, triplemill

RUNS = 300
TRIVIAL = "SELECT ?x WHERE { VALUES ?x { 1 } }"
# Run by the system as a step, when its port is known. Each request has a new connection, and its
# time counts from when that stands, as ours does.
CURL = """
import os, subprocess, sys
url, query, runs, folder = sys.argv[1:]
curl = ["curl", "-sf", "--noproxy", "*", "--data-urlencode", "query=" + query,
        "-H", "Accept: application/sparql-results+json", "-H", "Connection: close",
        "-H", "Authorization: Bearer " + os.environ["LAUNCHER_TOKEN"],
        "-w", "%{stderr}%{time_connect} %{time_total}\\n"]
for name, calls in [("paced", [["--rate", "1000/s", *[url] * int(runs)]]),
                    ("hurried", [[url] * int(runs)]), ("single", [[url]] * int(runs))]:
    with open(folder + "/" + name + ".txt", "w") as times:
        for call in calls:
            subprocess.run(curl + call, stdout=subprocess.DEVNULL, stderr=times, check=True)
"""
# Between runs we score the reply and read the system's CPU time, for about a millisecond. A server
# that gets no such pause stays awake, and can answer sooner.
RIVALS = [("single", "a curl for each query", 1.2), ("paced", "one curl, a query each ms", 1.2),
          ("hurried", "one curl without pauses", None)]


def run_study(folder: Path, text: str, group: str) -> tuple[Cost, list[dict[str, str]]]:
    (folder / "study.toml").write_text(text)
    cost = measure(triplemill("run", folder / "study.toml", "-o", folder / "results", "--force"))
    measure(triplemill("export", folder / "results"), folder / "rows.csv")
    with (folder / "rows.csv").open() as rows:
        return cost, [row for row in csv.DictReader(rows) if row["group"] == group]


def against_curl(folder: Path) -> Iterator[Result]:
    (folder / "trivial.rq").write_text(TRIVIAL)
    (folder / "by_curl.py").write_text(CURL)
    step = json.dumps([sys.executable, str(folder / "by_curl.py"), "http://127.0.0.1:{port}/sparql",
                       TRIVIAL, str(RUNS), str(folder)])
    (folder / "store.toml").write_text(f'extends = "oxigraph"\n[[stop]]\ncommand = {step}\n')
    _, rows = run_study(folder, f"""
        suite = "lubm"
        systems = ["store.toml"]
        query_files = "trivial.rq"
        warmups = {20 * RUNS}
        runs = {RUNS}
        grid.universities = 1
        """, "trivial")
    ours = statistics.median(float(row["time_ms"]) for row in rows)
    if not all((folder / f"{name}.txt").exists() for name, _, _ in RIVALS):
        raise SystemExit("curl's query failed")
    for name, rival, target in RIVALS:
        lines = (folder / f"{name}.txt").read_text().splitlines()
        curl = statistics.median(1000 * (float(end) - float(start))
                                 for start, end in map(str.split, lines))
        yield Result(f"a trivial query, our time / {rival}", ours / curl,
                     f"{ours:.3f} and {curl:.3f} ms on Oxigraph", at_most=target)


def scoring(folder: Path) -> Result:
    """The reply is the key itself, played back: no store here holds 130 million triples."""
    generate(["lubm", "--universities", 1000], folder / "data", ranks=2)
    deriving = measure(triplemill("answers", folder / "data", "q06"), folder / "reply.tsv")
    (folder / "playback.toml").write_text(f"""
        needs_triples = false
        query = {{ command = ["cat", "{folder / 'reply.tsv'}"], format = "tsv" }}
        """)
    cost, (row,) = run_study(folder, """
        dataset = "data"
        systems = ["playback.toml"]
        queries = ["q06"]
        runs = 1
        """, "q06")
    rows = float(row["correct_rows"])
    if rows < 1e7 or row["correct_rows"] != row["expected_rows"]:
        raise SystemExit(f"the reply was not scored as right: {row}")
    return Result("scoring 10 million rows, bytes for a row", cost.peak_bytes / rows,
                  f"{rows:,.0f} rows, {cost.peak_bytes / MIB:.0f} MiB and {cost.seconds:.1f} s for "
                  f"all of `run`; `answers` {deriving.seconds:.1f} s", at_most=32)


def run(folder: Path) -> Iterator[Result]:
    folder.mkdir()
    yield from against_curl(folder)
    yield scoring(folder)
