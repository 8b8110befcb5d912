"""Runs the built program as a user would, and reads what it leaves."""

import csv
import hashlib
import io
import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("TRIPLEMILL", ROOT / "build/triplemill"))
FIXTURES = ROOT / "tests/fixtures"
MPI_ENVIRONMENT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
# The tests also run with a build for MPICH or Intel MPI, whose mpirun is then first in PATH.
IS_OPEN_MPI = not shutil.which("mpirun") or "Open" in subprocess.getoutput("mpirun --version")
OVERSUBSCRIBE = ["--oversubscribe"] if IS_OPEN_MPI else []
SRUN_MPI = "--mpi=pmix" if IS_OPEN_MPI else "--mpi=pmi2"
# The tests install their systems beside the program, and leave the user's alone.
INSTALLED = Path(os.environ.setdefault("TRIPLEMILL_SYSTEMS", str(PROGRAM.parent / "systems")))


def cannot_run(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def lacking(what):
    cannot_run(f"{what} is not installed")


def need(*programs_or_files):
    for name in programs_or_files:
        if not shutil.which(name) and not (name.startswith("/") and Path(name).exists()):
            lacking(name)


def need_systems(*names):
    done = triplemill("systems", "--install", *names, status=None)
    if done.returncode != 0:
        cannot_run(done.stderr)


def namespaces(*flags, first="true"):
    """For `within`: namespaces of the test's own, in which a shell runs `first`."""
    words = ["unshare", *flags, "sh", "-c", f'{first} && exec "$@"', "sh"]
    if subprocess.run([*words, "true"], capture_output=True).returncode != 0:
        cannot_run("this user cannot make namespaces")
    return words


def private_network(first="true"):
    return namespaces("-rn", first=f"PATH=$PATH:/usr/sbin ip link set lo up && {first}")


def shared(relative):
    """Reference data that a clone of the project does not have."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"{path} is absent")
    return path


def command(arguments, ranks=None):
    launcher = ["mpirun", *OVERSUBSCRIBE, "--bind-to", "none", "-n", ranks] if ranks else []
    return [str(word) for word in [*launcher, PROGRAM, *arguments]]


def start(*arguments, ranks=None, env=None, within=(), **options):
    """`within` is a command that runs the rest of its arguments."""
    defaults = dict(stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                    text=True)
    return subprocess.Popen([*map(str, within), *command(arguments, ranks)],
                            **{**defaults, **options},
                            env={**os.environ, **MPI_ENVIRONMENT, **(env or {})})


def triplemill(*arguments, status=0, **options):
    process = start(*arguments, **options)
    try:
        out, err = process.communicate(timeout=900)
    except subprocess.TimeoutExpired:
        kill_job(process)
        raise
    assert status is None or process.returncode == status, err
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def descendants(pid):
    found = []
    try:
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in map(int, listing.read_text().split()):
                found += [child, *descendants(child)]
    except OSError:
        pass
    return found


def stat_of(pid):
    """The name and the state, or None for a process that is gone."""
    try:
        head, tail = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)
    except OSError:
        return None
    return head.split("(", 1)[1], tail.split()[0]


def is_alive(pid):
    stat = stat_of(pid)
    return stat is not None and stat[1] != "Z"


def signal_all(pids, number):
    for pid in pids:
        try:
            os.kill(pid, number)
        except ProcessLookupError:
            pass


def kill_job(process):
    """SIGKILL for the launcher and the ranks, not for what they started. Returns all of these."""
    tree = descendants(process.pid)
    ranks = [pid for pid in tree if (stat_of(pid) or [""])[0] == "triplemill"]
    signal_all([process.pid, *ranks], signal.SIGKILL)
    process.communicate()
    return tree


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


def files_of(folder):
    """The digest of every file, hidden ones too."""
    return {str(path.relative_to(folder)): hashlib.sha256(path.read_bytes()).hexdigest()
            for path in sorted(folder.rglob("*")) if path.is_file()}


def manifest_of(folder):
    return json.loads((folder / "manifest.json").read_text())


def rows_of(results, **wanted):
    rows = csv.DictReader(io.StringIO(triplemill("export", results).stdout))
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def analysis_of(results, *flags, ranks=None):
    return json.loads(triplemill("analyze", results, "--json", *flags, ranks=ranks).stdout)


def write_csv(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def run_study(folder, text, *flags, **options):
    """The results land in folder/results."""
    (folder / "study.toml").write_text(text)
    return triplemill("run", folder / "study.toml", "-o", folder / "results", *flags, **options)
