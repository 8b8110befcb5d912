"""Sends SIGKILL to a command at seeded random moments, and waits until all of it is gone."""

import collections
import contextlib
import itertools
import json
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from harness import IS_OPEN_MPI, ROOT, descendants, signal_all, start, stat_of, wait_for

KILLS = int(os.environ.get("TRIPLEMILL_KILLS", 8))
KILLS_PER_SEED = min(KILLS, 20)
SEEDS = range(-(-KILLS // KILLS_PER_SEED))


def children(pid):
    return [int(child) for listing in Path(f"/proc/{pid}/task").glob("*/children")
            for child in listing.read_text().split()]


def wait_for_the_end(reaper):
    """Also says whether it had to end mpirun, which can deadlock once all its ranks are dead."""
    is_alone = False
    for _ in range(24):
        with contextlib.suppress(subprocess.TimeoutExpired):
            return reaper.wait(timeout=5), False
        left = {pid: stat for pid in descendants(reaper.pid) if (stat := stat_of(pid))}
        living = {pid: name for pid, (name, state) in left.items() if state != "Z"}
        was_alone, is_alone = is_alone, list(living.values()) == ["mpirun"]
        if was_alone and is_alone:
            signal_all(living, signal.SIGKILL)
            return reaper.wait(timeout=120), True
    pytest.fail(f"left behind: {list(left.values())}")


class Killer:
    def __init__(self, folder, seed):
        self.draw = random.Random(seed)
        self.log = folder / "log"
        # What a killed mpirun leaves goes with the test's folder.
        self.environment = {"OMPI_MCA_orte_tmpdir_base": str(folder),
                            "OMPI_MCA_btl_vader_backing_directory": str(folder)}
        self.ranks = 1
        self.commands = 0
        self.stuck_launchers = 0
        self.hits = collections.Counter()

    def wants_more(self):
        assert self.commands < 50 * KILLS_PER_SEED, "the kills keep coming too late"
        return self.hits.total() < KILLS_PER_SEED

    def turns(self):
        """A few for each piece of work, or most kills would come when it is nearly done."""
        return itertools.takewhile(lambda _: self.wants_more(), range(self.draw.randint(1, 4)))

    def has_said(self, text):
        return text in self.log.read_text()

    def run(self, arguments, is_due=None, most_delay_s=0):
        """Kills a while after `is_due`. Returns whom, once every process of the command is gone."""
        self.ranks = self.draw.choice([count for count in (1, 1, 2, 3, 4) if count != self.ranks])
        self.commands += 1
        blow = self.draw.choice(["all", "all", "all", "one rank", "one rank", "one rank", "mpirun"])
        # The seconds that mpirun leaves the other ranks after one has died.
        grace = {"OMPI_MCA_odls_base_sigkill_timeout": self.draw.choice("0001")}
        delay_s, victim = self.draw.uniform(0, most_delay_s), self.draw.random()
        with self.log.open("w") as log:
            reaper = start(*arguments, ranks=self.ranks if self.ranks > 1 else None, stdout=log,
                           stderr=log, env={**self.environment, **grace},
                           within=[sys.executable, "-S", ROOT / "tests/jobs/reaper.py"])
        victims = []
        try:
            if is_due:
                wait_for(lambda: reaper.poll() is not None or is_due())
                time.sleep(delay_s)
                with contextlib.suppress(OSError, IndexError):  # It has just ended.
                    victims = self.victims(children(reaper.pid)[0], blow, victim)
                signal_all(victims, signal.SIGKILL)
            status, was_stuck = wait_for_the_end(reaper)
            self.stuck_launchers += was_stuck
        finally:
            if reaper.poll() is None:
                signal_all(descendants(reaper.pid), signal.SIGKILL)
        assert victims or status == 0, self.log.read_text()
        return None if status == 0 else blow if self.ranks > 1 else "the only rank"

    def victims(self, first, blow, choice):
        if self.ranks == 1 or blow == "mpirun":
            return [first]
        # Hydra's mpirun has a proxy between itself and the ranks.
        ranks = children(first if IS_OPEN_MPI else children(first)[0])
        return [*ranks, first] if blow == "all" else [ranks[int(choice * len(ranks))]]

    def report(self, name):
        print(f"\n{name}: {self.hits.total()} kills in {self.commands} commands", dict(self.hits),
              f"and {self.stuck_launchers} stuck mpirun")


def records_in(journals):
    """Those of one journal, or of a folder's."""
    records = []
    paths = [journals] if journals.suffix == ".journal" else journals.glob("*")
    for line in [line for path in paths for line in path.read_text().splitlines()]:
        with contextlib.suppress(ValueError):  # It is torn.
            records.append(json.loads(line.partition(" ")[2])["record"])
    return records
