"""Runs a command, adopts its orphans, and ends with its status once no process of it is left."""

import ctypes
import os
import sys

PR_SET_CHILD_SUBREAPER = 36
ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, ctypes.c_ulong(1))
command = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ)
statuses = {}
try:
    while True:
        statuses.update([os.wait()])
except ChildProcessError:
    sys.exit(os.waitstatus_to_exitcode(statuses[command]))
