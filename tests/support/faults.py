"""Studies on the faulty server, which stands in for a real system only to produce faults."""

import json
import sys

from harness import ROOT, triplemill


def server_command(folder, dataset, name, behaviours, port="{port}"):
    (folder / "answer.tsv").write_text(triplemill("answers", dataset, "q01").stdout)
    return [sys.executable, str(ROOT / "tests/exec/faulty_server.py"), port,
            str(folder / "answer.tsv"), str(folder / f"{name}.requests"), *behaviours]


def faulty_study(folder, dataset, settings="", **scripts):
    """A study of q01, with one system for each script of behaviours."""
    for name, script in scripts.items():
        (folder / f"{name}.toml").write_text(f"""
            url = "http://127.0.0.1:{{port}}/"
            [start]
            command = {json.dumps(server_command(folder, dataset, name, script.split()))}
            ready_log = "ready"
        """)
    return f"""
        dataset = "{dataset}"
        systems = {json.dumps([f"{name}.toml" for name in scripts])}
        queries = ["q01"]
        {settings}
    """


def requests_to(folder, name):
    path = folder / f"{name}.requests"
    return [json.loads(line) for line in path.read_text().split("\n")[:-1]] if path.exists() else []
