"""slurm submit and status, on a real Slurm."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from cluster import shellcheck
from faults import faulty_study, loads_of, requests_to
from harness import (PROGRAM, SRUN_MPI, analysis_of, files_of, is_alive, need_systems, rows_of,
                     triplemill, wait_for)

pytestmark = pytest.mark.xdist_group("slurm")
ODD_NAME = "it's \"a\" $HOME `b` $(c) #e %j é*"
LONG_GEN = ["gen", "lubm", "--universities", 300]


@pytest.fixture(scope="module")
def long_reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    triplemill(*LONG_GEN, "-o", folder)
    return files_of(folder)


def recorded_shards(dataset):
    """Each with what changes if it is written again."""
    lines = [line for journal in dataset.glob(".unfinished/*")
             for line in journal.read_text().split("\n")[:-1] if line]
    records = [json.loads(line.split(" ", 1)[1])["record"] for line in lines]
    return {path: path.stat().st_mtime_ns
            for path in [dataset / item["shard"]["path"] for item in records if "shard" in item]}


def freeze_in_mid_generation(cluster, dataset):
    wait_for(lambda: len(recorded_shards(dataset)) >= 5)
    ranks = cluster.processes("triplemill")
    for pid in ranks:
        os.kill(pid, signal.SIGSTOP)
    assert not (dataset / "manifest.json").exists()
    return ranks


def is_warned(pid):
    pending = Path(f"/proc/{pid}/status").read_text().split("ShdPnd:")[1].split()[0]
    return int(pending, 16) >> (signal.SIGUSR1 - 1) & 1


def test_a_campaign_with_odd_names_ends_with_a_ranking_of_real_systems(cluster, tmp_path):
    need_systems("virtuoso", "oxigraph")
    home = tmp_path / ODD_NAME
    home.mkdir()
    (home / f"{ODD_NAME}.toml").write_text(f"""
        suite = "lubm"
        systems = ["virtuoso", "oxigraph"]
        queries = [1, 14]
        runs = 3
        grid.universities = [1]
        [slurm]
        partition = "main"
        account = "Lab"
        sbatch_options = [{json.dumps("--comment=" + ODD_NAME)}]
        nodes = 3
        time = "1:00:00"
        exclusive = true
        scratch = "{cluster.folder}/local"
        [slurm.generate]
        tasks_per_node = 2
    """)
    cluster.triplemill("slurm", "submit", f"{ODD_NAME}.toml", "-o", ODD_NAME, cwd=home)
    results = home / ODD_NAME
    jobs = cluster.finish(results)
    assert list(jobs) == ["generate", "run", "analyze"]
    assert "on 6 ranks" in Path(jobs["generate"]["log"]).read_text()
    known = cluster.run("scontrol", "show", "job", jobs["run"]["id"]).stdout
    for fact in [f"Comment={ODD_NAME}", "Account=lab", "TimeLimit=01:00:00", "OverSubscribe=NO"]:
        assert fact in known
    shellcheck(results / "slurm")

    rows = rows_of(results, group="q14")
    assert {(row["status"], row["completeness"]) for row in rows} == {("ok", "1")}
    assert len({row["host"] for row in rows}) == 2
    assert sorted(sum(analysis_of(results)["groups"][0]["ranking"], [])) == ["oxigraph", "virtuoso"]
    assert (results / "analysis.txt").read_text() == triplemill("analyze", results).stdout
    assert "<h1>LUBM on 2 systems</h1>" in (results / "report.html").read_text()
    triplemill("gen", "lubm", "--universities", 1, "-o", tmp_path / "alone")
    assert files_of(results / "datasets/universities=1") == files_of(tmp_path / "alone")
    assert not list(cluster.folder.glob("local-n*/*"))


@pytest.mark.parametrize("flags", [["--array", 4], ["--nodes", "1-3", "--launcher", "mpirun"]])
@pytest.mark.parametrize("name", [ODD_NAME, "back\\slash"], ids=["odd", "backslash"])
def test_a_submitted_gen_equals_that_of_one_process(cluster, tmp_path, name, flags):
    gen = ["gen", "lubm", "--universities", 11, "--onto", "http://example.org/$a'b"]
    triplemill(*gen, "-o", tmp_path / "alone")
    dataset = tmp_path / name
    cluster.triplemill("slurm", "submit", *gen, "-o", dataset, *flags)
    job = cluster.finish(dataset)["generate"]
    assert job["done"] == 11
    assert ("on 1 rank" if "--array" in flags else "on 3 ranks") in Path(job["log"]).read_text()
    assert files_of(dataset) == files_of(tmp_path / "alone")
    shellcheck(tmp_path / f"{name}.slurm")


@pytest.mark.parametrize("flags", [["--nodes", "2-3"], ["--array", 2]])
def test_a_job_warned_in_mid_generation_requeues(cluster, tmp_path, long_reference, flags):
    dataset = tmp_path / "dataset"
    cluster.triplemill("slurm", "submit", *LONG_GEN, "-o", dataset, *flags)
    if "--array" in flags:
        wait_for(lambda: len(list(dataset.glob(".unfinished/share-*"))) == 2)
    ranks = freeze_in_mid_generation(cluster, dataset)
    job = cluster.jobs(dataset)["generate"]
    assert 5 <= job["done"] < job["planned"]
    assert "scancel" in cluster.triplemill("slurm", "submit", *LONG_GEN, "-o", dataset,
                                           status=1).stderr
    before = recorded_shards(dataset)
    cluster.run("scontrol", "update", "NodeName=n3", "State=DRAIN", "Reason=test")
    cluster.run("scancel", "--batch", "--signal=USR1", job["id"])
    wait_for(lambda: all(map(is_warned, ranks)))
    for pid in ranks:
        os.kill(pid, signal.SIGCONT)

    job = cluster.finish(dataset)["generate"]
    assert job["requeues"] == 1
    assert files_of(dataset) == long_reference
    assert {path: path.stat().st_mtime_ns for path in before} == before
    if "--nodes" in flags:
        log = Path(job["log"]).read_text()
        assert log.index("on 3 ranks") < log.index("on 2 ranks")


def test_submitting_again_finishes_a_dataset_whose_node_died(cluster, tmp_path, long_reference):
    dataset = tmp_path / "dataset"
    cluster.triplemill("slurm", "submit", *LONG_GEN, "-o", dataset, "--nodes", 3,
                       f"--launcher-option={SRUN_MPI}", "--launcher-option=--wait=3")
    ranks = freeze_in_mid_generation(cluster, dataset)
    victims = cluster.processes("triplemill", "n2")
    for pid in sorted(ranks, key=lambda pid: pid in victims):
        os.kill(pid, signal.SIGKILL if pid in victims else signal.SIGCONT)
    assert cluster.wait(dataset)["generate"]["state"] == "failed"
    before = recorded_shards(dataset)

    cluster.triplemill("slurm", "submit", *LONG_GEN, "-o", dataset, "--array", 3)
    cluster.finish(dataset)
    assert files_of(dataset) == long_reference
    assert {path: path.stat().st_mtime_ns for path in before} == before


def submit_hanging_study(cluster, folder, dataset, *flags, hang="hang right"):
    """Returns once a and b are finished and c hangs."""
    study = faulty_study(folder, dataset, "runs = 2\ntimeout_s = 500", a="right", b="right", c=hang)
    (folder / "study.toml").write_text(study)
    words = ["slurm", "submit", folder / "study.toml", "-o", folder / "results", "--nodes", 3,
             "--scratch", cluster.folder / "local" / ODD_NAME, *flags]
    cluster.triplemill(*words)
    jobs = cluster.wait_until(folder / "results",
                              lambda jobs: jobs["run"]["done"] == 2 and requests_to(folder, "c"))
    return words, jobs["run"]["id"]


def assert_nothing_lost_or_repeated(cluster, folder):
    jobs = cluster.finish(folder / "results")
    assert [len(requests_to(folder, name)) for name in "abc"] == [2, 2, 3]
    rows = rows_of(folder / "results", group="q01")
    assert [(row["system"], row["status"]) for row in rows] == [(name, "ok") for name in "aabbcc"]
    assert_nothing_left(cluster)
    return jobs


def assert_nothing_left(cluster):
    wait_for(lambda: not cluster.processes("python3") and not cluster.processes("supervisor"))
    assert cluster.scratch_folders() == []


@pytest.mark.parametrize("launcher", ["srun", "mpirun"])
def test_a_job_warned_in_mid_study_requeues(cluster, tmp_path, lubm1, launcher):
    _, job = submit_hanging_study(cluster, tmp_path, lubm1, "--launcher", launcher)
    cluster.run("scancel", "--batch", "--signal=USR1", job)
    assert assert_nothing_lost_or_repeated(cluster, tmp_path)["run"]["requeues"] == 1


def test_the_users_slurm_variables_do_not_undo_a_campaign(cluster, tmp_path, lubm1, monkeypatch):
    for name, value in dict(SBATCH_EXPORT="NONE", SBATCH_PARTITION="nowhere", SBATCH_JOB_NAME="x",
                            SBATCH_OUTPUT="/dev/null", SBATCH_NO_REQUEUE="1",
                            SQUEUE_ACCOUNT="other").items():
        monkeypatch.setitem(cluster.environment, name, value)
    # With SBATCH_EXPORT=NONE, a job has only what its script sets.
    setup = [f"--setup=export {name}={value}" for name, value in cluster.environment.items()
             if name.startswith(("OMPI_", "UCX_", "FI_", "I_MPI_", "SQUEUE_", "ASAN_", "UBSAN_",
                                 "LSAN_"))]
    words, job = submit_hanging_study(cluster, tmp_path, lubm1, "--partition", "main", *setup)
    assert cluster.scratch_folders() != []

    # Slurm calls a job that is held by SIGSTOP stopped, and it is still in the queue.
    cluster.run("scancel", "--full", "--signal=STOP", job)
    cluster.wait_until(tmp_path / "results", lambda jobs: jobs["run"]["state"] == "suspended")
    assert job in cluster.triplemill(*words, status=1).stderr
    cluster.run("scancel", "--full", "--signal=CONT", job)

    cluster.run("scancel", "--batch", "--signal=USR1", job)
    assert assert_nothing_lost_or_repeated(cluster, tmp_path)["run"]["requeues"] == 1


def test_slurm_warns_of_the_time_limit_and_requeues_are_bounded(cluster, tmp_path, lubm1):
    _, job = submit_hanging_study(cluster, tmp_path, lubm1, "--requeues", 1, "--time", 60,
                                  "--stop-before-s", 600, hang="hang")
    cluster.run("scancel", "--signal=USR1", job)
    wait_for(lambda: len(requests_to(tmp_path, "c")) == 2)
    (tmp_path / f"results/slurm/.run-{job}.saved").unlink()  # As if it had got further.
    cluster.run("scontrol", "update", f"JobId={job}", "TimeLimit=9")
    jobs = cluster.wait(tmp_path / "results")
    assert (jobs["run"]["state"], jobs["run"]["requeues"]) == ("stopped", 1)
    assert jobs["analyze"]["state"] == "cancelled"
    assert "submitting again" in cluster.triplemill("slurm", "status", tmp_path / "results").stdout
    assert_nothing_left(cluster)


def test_a_job_of_its_own_loads_and_the_time_limit_costs_one_run(cluster, tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 3\ntimeout_s = 500\nstore = 'stores'",
                         has_store=True, a="right hang right")
    (tmp_path / "study.toml").write_text(study + "[slurm.load]\ntime = 90\n")
    results = tmp_path / "results"
    cluster.triplemill("slurm", "submit", tmp_path / "study.toml", "-o", results, "--time", 30,
                       "--scratch", cluster.folder / "local")
    assert "--time=1:30:00" in (results / "slurm/load.sh").read_text().replace("=01:", "=1:")
    wait_for(lambda: len(requests_to(tmp_path, "a")) == 2)
    jobs = cluster.jobs(results)
    assert (list(jobs), jobs["load"]["state"]) == (["load", "run", "analyze"], "completed")
    cluster.run("scancel", "--batch", "--signal=USR1", jobs["run"]["id"])
    assert cluster.finish(results)["run"]["requeues"] == 1
    assert (len(requests_to(tmp_path, "a")), len(loads_of(tmp_path, "a"))) == (4, 1)
    assert [row["status"] for row in rows_of(results)] == ["ok"] * 5
    assert rows_of(results, group="total")[0]["loads"] == "0"
    assert_nothing_left(cluster)


@pytest.mark.parametrize("blow", ["kill a node's ranks", "scancel"])
def test_submitting_again_finishes_a_study_that_was_ended(cluster, tmp_path, lubm1, blow):
    words, job = submit_hanging_study(cluster, tmp_path, lubm1)
    if blow == "scancel":
        cluster.run("scancel", job)
    else:
        [node] = [node for node in ["n1", "n2", "n3"] if cluster.processes("python3", node)]
        [server] = cluster.processes("python3", node)
        for pid in cluster.processes("triplemill", node):
            os.kill(pid, signal.SIGKILL)
        wait_for(lambda: not is_alive(server), 20)
    run = cluster.wait(tmp_path / "results")["run"]
    assert (run["state"], run["requeues"]) == ("cancelled" if blow == "scancel" else "failed", 0)
    assert_nothing_left(cluster)
    cluster.triplemill(*words)
    assert_nothing_lost_or_repeated(cluster, tmp_path)


def test_two_studies_share_a_node_and_its_waiting_ranks_sleep(cluster, tmp_path, lubm1):
    for name in "xy":
        (tmp_path / name).mkdir()
        study = faulty_study(tmp_path / name, lubm1,
                             "scenarios_per_node = 1\ncores = 1\ntimeout_s = 500",
                             a="hang", b="hang", c="hang")
        (tmp_path / name / "study.toml").write_text(study + """
            [slurm]
            tasks = 3
            sbatch_options = ["--nodelist=n1", "--overcommit"]
        """)
        cluster.triplemill("slurm", "submit", "study.toml", "-o", "results", "--scratch",
                           cluster.folder / "local", cwd=tmp_path / name)
    wait_for(lambda: requests_to(tmp_path / "x", "a") and requests_to(tmp_path / "y", "a"))
    assert len(cluster.processes("python3", "n1")) == 2
    assert len(requests_to(tmp_path / "x", "a")[0]["cores"]) == 1
    # Each study has the folder of its one working rank, and that which the node's ranks share.
    assert len(cluster.scratch_folders()) == 4

    def cpu_ticks():
        stats = [Path(f"/proc/{pid}/stat").read_text().split() for pid in ranks]
        return sum(int(stat[13]) + int(stat[14]) for stat in stats)
    ranks = cluster.processes("triplemill")
    before, start = cpu_ticks(), os.times().elapsed
    wait_for(lambda: os.times().elapsed > start + 2)
    seconds = (cpu_ticks() - before) / os.sysconf("SC_CLK_TCK")
    assert len(ranks) == 6 and seconds < 0.5 * (os.times().elapsed - start)
    cluster.run("scancel", "--partition", "main")
    for name in "xy":
        cluster.wait(tmp_path / name / "results")
    assert_nothing_left(cluster)


def test_a_refusal_of_sbatch_reaches_the_user_whole_and_queues_nothing(cluster, tmp_path, lubm1):
    (tmp_path / "study.toml").write_text(faulty_study(tmp_path, lubm1, a="right") + """
        slurm.run.sbatch_options = ["--hold"]
        slurm.analyze.partition = "nowhere"
    """)
    refusals = [cluster.triplemill("slurm", "submit", "study.toml", "-o", "results", *flags,
                                   cwd=tmp_path, status=1) for flags in ([], ["--skip-checks"])]
    by_hand = cluster.run("sbatch", tmp_path / "results/slurm/analyze.sh", status=1)
    assert by_hand.stderr.count("\n") == 2
    assert all(by_hand.stderr in refused.stderr for refused in refusals)
    assert cluster.run("squeue", "--noheader", "--states=pending").stdout == ""


def test_the_scripts_of_a_dry_run_can_be_edited_and_submitted(cluster, tmp_path):
    module = 'module() { printf "<%s>" "$@"; }'
    words = ["slurm", "submit", "gen", "lubm", "--universities", 2, "-o", tmp_path / "dataset",
             "--module", ODD_NAME, "--module", "[a,b]", "--dry-run"]
    script = Path(triplemill(*words).stdout.strip())
    assert not (tmp_path / "dataset").exists()
    assert cluster.jobs(tmp_path / "dataset")["generate"]["state"] == "not submitted"
    script.write_text(script.read_text().replace("set -e", f"set -e\n{module}"))
    cluster.run(script.parent / "submit.sh")
    job = cluster.finish(tmp_path / "dataset")["generate"]
    assert f"<load><{ODD_NAME}><[a,b]>" in Path(job["log"]).read_text()

    # Where Slurm is not there to ask, as when it has forgotten a job, the log tells.
    status = subprocess.run([PROGRAM, "slurm", "status", tmp_path / "dataset"], env={"PATH": ""},
                            capture_output=True, text=True)
    assert "completed" in status.stdout and "2 of 2 shards" in status.stdout
    assert "edited" in cluster.triplemill(*words).stderr
    [kept] = script.parent.glob("generate.sh.edited-*")
    assert module in kept.read_text()
