"""A private Slurm of three nodes in namespaces, which uses no configuration of this machine."""

import json
import os
import shutil
import subprocess
import time
from pathlib import Path

from harness import MPI_ENVIRONMENT, PROGRAM, ROOT, cannot_run, descendants, need, stat_of, wait_for

NAMESPACES = ["--mount", "--net", "--uts", "--ipc", "--pid"]
DAEMON_PATH = f"{os.environ['PATH']}:/usr/sbin:/sbin"


class Cluster:
    def __init__(self, folder):
        need("sbatch", "/usr/sbin/slurmctld", "/usr/sbin/slurmd", "/usr/sbin/munged", "/bin/ip")
        unshare = ["unshare", *NAMESPACES, "--fork", "--kill-child", "--mount-proc"]
        trial = subprocess.run([*unshare, "true"], capture_output=True, text=True)
        if trial.returncode != 0:
            cannot_run(f"this user cannot make namespaces: {trial.stderr.strip()}")
        self.folder = folder
        ours = {name: value for name, value in os.environ.items()
                if not name.startswith(("SLURM", "SBATCH", "SQUEUE", "SRUN"))}
        # All nodes share this machine's cores, so a rank that spins would starve the others.
        self.environment = {**ours, **MPI_ENVIRONMENT, "SLURM_CONF": str(folder / "slurm.conf"),
                            "PATH": DAEMON_PATH, "OMPI_MCA_pml": "ob1",
                            "OMPI_MCA_btl": "self,tcp", "OMPI_MCA_mpi_yield_when_idle": "1",
                            "OMPI_MCA_hwloc_base_binding_policy": "none",
                            "UCX_TLS": "self,tcp", "FI_PROVIDER": "tcp"}
        with (folder / "start.log").open("w") as log:
            self.process = subprocess.Popen(
                [*unshare, "bash", ROOT / "tests/slurm/start_cluster.sh", folder, "3"],
                stdin=subprocess.PIPE, stdout=log, stderr=log, env=self.environment)
        wait_for(lambda: (folder / "ready").exists() or self.process.poll() is not None)
        assert self.process.poll() is None, (folder / "start.log").read_text()
        self.first_process = descendants(self.process.pid)[0]

    def close(self):
        self.process.stdin.close()
        self.process.wait()

    def run(self, *words, status=0, cwd="/"):
        """A command on the head node."""
        entry = ["nsenter", "--target", self.first_process, *NAMESPACES, "env", "--chdir", cwd]
        done = subprocess.run([str(word) for word in [*entry, *words]], env=self.environment,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True)
        assert status is None or done.returncode == status, done.stderr
        return done

    def triplemill(self, *arguments, **options):
        return self.run(PROGRAM, *arguments, **options)

    def jobs(self, folder):
        status = json.loads(self.triplemill("slurm", "status", folder, "--json").stdout)
        return {job["name"]: job for job in status["jobs"]}

    def wait_until(self, folder, condition):
        deadline = time.monotonic() + 300
        while not condition(jobs := self.jobs(folder)):
            assert time.monotonic() < deadline, jobs
            assert any(job["active"] for job in jobs.values()), logs_of(jobs)
            time.sleep(0.5)
        return jobs

    def wait(self, folder):
        return self.wait_until(folder, lambda jobs: not any(job["active"] for job in jobs.values()))

    def finish(self, folder):
        jobs = self.wait(folder)
        assert {job["state"] for job in jobs.values()} == {"completed"}, logs_of(jobs)
        assert all(job["done"] == job["planned"] for job in jobs.values())
        return jobs

    def processes(self, name, node=None):
        """By their ids outside the cluster."""
        def is_there(pid):
            try:
                return node is None or os.path.samefile(f"/proc/{pid}/root/{self.folder}/local",
                                                        self.folder / f"local-{node}")
            except OSError:
                return False
        return [pid for pid in descendants(self.first_process)
                if (stat := stat_of(pid)) and stat[0] == name and stat[1] != "Z" and is_there(pid)]

    def stand_in(self, monkeypatch, folder, **scripts):
        """Puts scripts before Slurm's commands of these names. "$real" is the command itself."""
        folder.mkdir()
        for name, script in scripts.items():
            (folder / name).write_text(f"#!/bin/bash\nreal={shutil.which(name)}\n{script}\n")
            (folder / name).chmod(0o755)
        monkeypatch.setitem(self.environment, "PATH", f"{folder}:{self.environment['PATH']}")

    def scratch_folders(self):
        return list(self.folder.glob("local-n*/**/triplemill-job-*/*"))


def shellcheck(folder):
    need("shellcheck")
    done = subprocess.run(["shellcheck", *folder.glob("*.sh")], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def logs_of(jobs):
    return "\n".join(f"== {name}: {job['state']}\n" + (Path(job["log"]).read_text() if job["log"]
                                                       else "") for name, job in jobs.items())
