"""A small disk of a test's own."""

import os
import shutil
import subprocess
from pathlib import Path

from harness import cannot_run, need


class Disk:
    """A tmpfs that is mounted only for the commands that are started `within` its namespace."""

    def __init__(self, folder):
        need("unshare", "nsenter")
        folder.mkdir()
        is_root = os.geteuid() == 0
        self.holder = subprocess.Popen(
            ["unshare", "--mount", *([] if is_root else ["--map-root-user"]), "sh", "-c",
             'mount -t tmpfs -o size=200m disk "$0" && echo mounted && exec cat', folder],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        if (answer := self.holder.stdout.readline().strip()) != "mounted":
            cannot_run(f"this user cannot make namespaces: {answer}")
        self.path = folder
        self.from_outside = Path(f"/proc/{self.holder.pid}/root/{folder}")
        self.within = ["nsenter", "--target", self.holder.pid, "--mount",
                       *([] if is_root else ["--user", "--preserve-credentials"])]

    def remount(self, options):
        subprocess.run([*map(str, self.within), "mount", "--options-mode", "ignore", "-o",
                        f"remount,{options}", self.path], check=True)

    def leave_free(self, count):
        with (self.from_outside / "ballast").open("wb") as ballast:
            free = shutil.disk_usage(self.from_outside).free
            os.posix_fallocate(ballast.fileno(), 0, free - count)

    def clear(self):
        (self.from_outside / "ballast").unlink()
