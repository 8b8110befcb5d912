"""Our client for mixes against wrk, each on one core, with nginx on another as a trivial server."""

import csv
import os
import re
import socket
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from measuring import Result, measure, triplemill

SECONDS = 3
NGINX = """
daemon off;
master_process off;
pid nginx.pid;
events {{ worker_connections 1024; }}
http {{
  access_log off;
  keepalive_requests 1000000000;
  client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
  uwsgi_temp_path .; scgi_temp_path .;
  server {{
    listen 127.0.0.1:{port};
    default_type application/sparql-results+json;
    return 200 '{{"head": {{"vars": ["x"]}}, "results": {{"bindings": []}}}}';
  }}
}}
"""


def ours(folder: Path, url: str, clients: int, core: int) -> float:
    (folder / "study.toml").write_text(f"""
        suite = "lubm"
        systems = [{{ name = "nginx", url = "{url}", query.method = "GET" }}]
        query_files = "trivial.rq"
        grid.universities = 1
        mixes = {{ clients = {clients}, duration_s = {SECONDS} }}
        """)
    measure(["taskset", "-c", core,
             *triplemill("run", folder / "study.toml", "-o", folder / "results", "--force")])
    measure(triplemill("export", folder / "results"), folder / "rows.csv")
    with (folder / "rows.csv").open() as rows:
        total = list(csv.DictReader(rows))[-1]
    if total["failed_requests"] != "0":
        raise SystemExit(f"requests failed: {total['message']}")
    return float(total["queries_per_s"])


def wrk(folder: Path, url: str, clients: int, core: int) -> float:
    measure(["taskset", "-c", core, "wrk", "-t", 1, "-c", clients, "-d", SECONDS,
             url + "?query=SELECT%20%3Fx%20%7B%7D"], folder / "wrk.txt")
    return float(re.findall(r"Requests/sec: *([\d.]+)", (folder / "wrk.txt").read_text())[0])


def run(folder: Path) -> Iterator[Result]:
    folder.mkdir()
    (folder / "trivial.rq").write_text("SELECT ?x {}")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (folder / "nginx.conf").write_text(NGINX.format(port=port))
    cores = sorted(os.sched_getaffinity(0))
    url = f"http://127.0.0.1:{port}/sparql"
    with subprocess.Popen(["taskset", "-c", str(cores[-1]), "/usr/sbin/nginx", "-p", folder,
                           "-e", "stderr", "-c", "nginx.conf"]) as server:
        try:
            time.sleep(1)
            for clients in 1, 64:
                rounds = [[rival(folder, url, clients, cores[0]) for rival in (ours, wrk)]
                          for _ in range(3)]
                mine, theirs = (max(rates) for rates in zip(*rounds))
                yield Result(f"requests a second with {clients} connections, ours / wrk's",
                             mine / theirs, f"{mine:,.0f} and {theirs:,.0f}", at_least=0.7)
        finally:
            server.terminate()
