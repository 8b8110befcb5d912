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
# Run by the system as a step, when its port is known. One curl asks again and again, each time on
# a new connection, and its times count from when that stands, as ours do.
CURL = """
import subprocess, sys
url, query, runs, record = sys.argv[1:]
with open(record, "w") as times:
    subprocess.run(["curl", "-sf", "--noproxy", "*", "--data-urlencode", "query=" + query,
                    "-H", "Accept: application/sparql-results+json", "-H", "Connection: close",
                    "-w", "%{stderr}%{time_connect} %{time_total}\\n", *[url] * int(runs)],
                   stdout=subprocess.DEVNULL, stderr=times, check=True)
"""


def run_study(folder: Path, text: str, group: str) -> tuple[Cost, list[dict[str, str]]]:
    (folder / "study.toml").write_text(text)
    cost = measure(triplemill("run", folder / "study.toml", "-o", folder / "results", "--force"))
    measure(triplemill("export", folder / "results"), folder / "rows.csv")
    with (folder / "rows.csv").open() as rows:
        return cost, [row for row in csv.DictReader(rows) if row["group"] == group]


def against_curl(folder: Path) -> Result:
    (folder / "trivial.rq").write_text(TRIVIAL)
    (folder / "by_curl.py").write_text(CURL)
    record = folder / "curl.txt"
    step = json.dumps([sys.executable, str(folder / "by_curl.py"), "http://127.0.0.1:{port}/sparql",
                       TRIVIAL, str(RUNS), str(record)])
    (folder / "store.toml").write_text(f'extends = "oxigraph"\n[[stop]]\ncommand = {step}\n')
    _, rows = run_study(folder, f"""
        suite = "lubm"
        systems = ["store.toml"]
        query_files = "trivial.rq"
        warmups = {RUNS}
        runs = {RUNS}
        grid.universities = 1
        """, "trivial")
    ours = statistics.median(float(row["time_ms"]) for row in rows)
    curl = statistics.median(1000 * (float(end) - float(start))
                             for start, end in map(str.split, record.read_text().splitlines()))
    return Result("a trivial query on Oxigraph, our time / curl's", ours / curl,
                  f"{ours:.3f} and {curl:.3f} ms", at_most=1.2)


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
    yield against_curl(folder)
    yield scoring(folder)
