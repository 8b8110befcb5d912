"""Studies on the faulty server, which stands in for a real system only to produce faults."""

import json
import sys

from harness import ROOT, triplemill


def server_command(folder, dataset, name, behaviours, port="{port}"):
    (folder / "answer.tsv").write_text(triplemill("answers", dataset, "q01").stdout)
    return [sys.executable, str(ROOT / "tests/exec/faulty_server.py"), port,
            str(folder / "answer.tsv"), str(folder / f"{name}.requests"), *behaviours]


def store_steps(name):
    """The store is the number of lines that were loaded. Each load is noted in NAME.loads."""
    return f"""
        repository = "store"
        persistent = true
        pipes = true
        load.command = ["sh", "-c", 'cat "$@" | wc -l | tee store/lines >>"$0"',
                        "{{here}}/{name}.loads", "{{files}}"]
    """


def loads_of(folder, name):
    path = folder / f"{name}.loads"
    return path.read_text().split() if path.exists() else []


def faulty_study(folder, dataset, settings="", has_store=False, **scripts):
    """A study of q01, with one system for each script of behaviours."""
    for name, script in scripts.items():
        (folder / f"{name}.toml").write_text(f"""
            url = "http://127.0.0.1:{{port}}/"
            {store_steps(name) if has_store else ""}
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
