import shutil

import pytest
from harness import wait_for

pytest.register_assert_rewrite("cluster")


@pytest.fixture(scope="session")
def running_cluster(tmp_path_factory):
    from cluster import Cluster
    started = Cluster(tmp_path_factory.mktemp("slurm"))
    yield started
    started.close()


@pytest.fixture
def cluster(running_cluster):
    """With empty disks. Leaves the queue empty and every node up."""
    for disk in running_cluster.folder.glob("local-n*/*"):
        shutil.rmtree(disk, ignore_errors=True)
    yield running_cluster
    running_cluster.run("scancel", "--partition", "main")
    wait_for(lambda: running_cluster.run("squeue", "--noheader").stdout == "")
    running_cluster.run("scontrol", "update", "NodeName=n3", "State=RESUME", status=None)
