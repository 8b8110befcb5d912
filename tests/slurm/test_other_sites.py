"""What other clusters and other habits do to a campaign, on the private Slurm."""

import re
from pathlib import Path

import pytest
from cluster import shellcheck
from faults import faulty_study, requests_to
from harness import IS_OPEN_MPI, PROGRAM, SRUN_MPI, files_of, need, rows_of, triplemill, wait_for

pytestmark = pytest.mark.xdist_group("slurm")
GEN = ["gen", "lubm", "--universities", 2, "-o"]


def submit(cluster, folder, study, *flags, **options):
    (folder / "study.toml").write_text(study)
    return cluster.triplemill("slurm", "submit", folder / "study.toml", "-o", folder / "results",
                              *flags, **options)


def status_of(cluster, folder):
    return cluster.triplemill("slurm", "status", folder / "results").stdout


def queue_of(cluster):
    return cluster.run("squeue", "--noheader").stdout


def test_the_ranks_of_a_job_find_each_other_whatever_the_mpi(cluster, tmp_path):
    cluster.triplemill("slurm", "submit", *GEN, tmp_path / "data", "--nodes", 2)
    log = Path(cluster.finish(tmp_path / "data")["generate"]["log"]).read_text()
    assert re.findall(r"on \d ranks?", log) == ["on 2 ranks"]


def test_copies_that_do_not_find_each_other_are_refused(cluster, tmp_path):
    if IS_OPEN_MPI:
        need("mpirun.mpich")
        launcher = ["mpirun.mpich", "-pmi-port", "-n", 2]
    else:
        launcher = ["srun", "--nodes=2", "--mpi=pmix"]
    done = cluster.run(*launcher, PROGRAM, *GEN, tmp_path / "data", status=None)
    if not IS_OPEN_MPI and done.returncode == 0:  # Intel MPI speaks PMIx too.
        assert re.findall(r"on \d ranks?", done.stderr) == ["on 2 ranks"]
        return
    assert done.returncode != 0 and not (tmp_path / "data").exists()
    # Some versions of an MPI notice it themselves.
    assert done.stderr.count(f"or srun {SRUN_MPI}") == 1 or "MPI_Init" in done.stderr


def test_a_step_is_not_taken_for_the_interactive_job_around_it(cluster, tmp_path):
    done = cluster.run("env", "PMI_SIZE=1", "PMI_RANK=0", "srun", "--nodes=2", "--mpi=none",
                       PROGRAM, *GEN, tmp_path / "data", status=2)
    assert done.stderr.count("srun started 2 tasks without MPI") == 1
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize("tasks, plugin", [(1, "pmi2"), (2, "pmix")])
def test_submitting_from_an_interactive_job(cluster, tmp_path, tasks, plugin):
    # Only the first task is the user's shell.
    shell = '((SLURM_PROCID > 0)) || TMPDIR=/nowhere/job.$SLURM_JOB_ID exec timeout 60 "$@"'
    cluster.run("srun", f"--ntasks={tasks}", f"--mpi={plugin}", "--mem-per-cpu=100",
                "--cpu-bind=mask_cpu:0x1", "bash", "-c", shell, "-", PROGRAM, "slurm", "submit",
                *GEN, tmp_path / "data", "--nodes", 2, "--memory", "1G",
                f"--setup=env >{tmp_path}/inherited")
    assert "on 2 ranks" in Path(cluster.finish(tmp_path / "data")["generate"]["log"]).read_text()
    inherited = (tmp_path / "inherited").read_text()
    assert re.findall(r"^(?:PMIX?_[RS]|SLURM_(?:CPU_BIND|MEM_PER_CPU|STEP_)|TMPDIR=/nowhere).*",
                      inherited, re.M) == []
    assert f"SLURM_CONF={cluster.folder}" in inherited


def test_a_system_killed_for_memory_does_not_fail_the_job(cluster, tmp_path, lubm1, monkeypatch):
    # That is how srun ends after any such kill in a step. The private cluster has no cgroups.
    cluster.stand_in(monkeypatch, tmp_path / "bin", srun=f"""
        [[ $* == *" run "* ]] || exec "$real" "$@"
        echo "$SLURM_OOM_KILL_STEP" >{tmp_path}/kills-step
        "$real" "$@"
        exit 1""")
    submit(cluster, tmp_path, faulty_study(tmp_path, lubm1, "runs = 1", a="right", b="die"))
    cluster.finish(tmp_path / "results")
    assert (tmp_path / "kills-step").read_text() == "0\n"
    assert "TRIPLEMILL_STATUS_FILE" not in requests_to(tmp_path, "a")[0]["environment"]


def test_jobs_on_another_cluster_are_followed_there(cluster, tmp_path, lubm1, monkeypatch):
    # The private cluster plays "far". Without --clusters, the commands meet an empty one.
    on_far = """
        words=() there=''
        for word; do
          if [[ $word == --clusters=* ]]; then there=${word#*=}; else words+=("$word"); fi
        done
        [[ $there == far || -n $SLURM_JOB_ID ]] || exit 0
        exec "$real" "${words[@]}"
    """
    sbatch = f"""
        echo "$*" >>{tmp_path}/submissions
        words=() copy=$(mktemp -d {tmp_path}/XXXX)/$(basename "${{!#}}")
        for word in "${{@:1:$#-1}}"; do [[ $word == --clusters=* ]] || words+=("$word"); done
        grep -v '^#SBATCH --clusters' "${{!#}}" >"$copy"
        id=$("$real" "${{words[@]}}" "$copy") && echo "$id;far"
    """
    study = faulty_study(tmp_path, lubm1, a="right")
    flags = ["--sbatch-option=--clusters=near,far", "--sbatch-option=--hold"]
    with monkeypatch.context() as patch:
        cluster.stand_in(patch, tmp_path / "bin", squeue=on_far, scancel=on_far, sbatch=sbatch)
        submit(cluster, tmp_path, study, *flags)
        assert [job["state"] for job in cluster.jobs(tmp_path / "results").values()] == [
            "pending", "pending"]
        assert "--clusters=far analyze.sh" in (tmp_path / "submissions").read_text()
        assert "scancel -M far" in submit(cluster, tmp_path, study, *flags, status=1).stderr
        cluster.triplemill("slurm", "cancel", tmp_path / "results")
    assert queue_of(cluster) == ""


def test_a_job_with_a_name_of_the_users_is_followed(cluster, tmp_path):
    words = ["slurm", "submit", *GEN, tmp_path / "data", "--sbatch-option=--job-name=mine",
             "--sbatch-option=--hold"]
    cluster.triplemill(*words)
    assert "still in the queue" in cluster.triplemill(*words, status=1).stderr


def test_mpirun_has_all_of_a_nodes_cpus_and_its_ranks(cluster, tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "timeout_s = 500", a="hang")
    submit(cluster, tmp_path, study, "--launcher", "mpirun", "--nodes", "2-3", "--tasks-per-node",
           2, "--cpus-per-task", 1)
    cluster.wait_until(tmp_path / "results", lambda _: requests_to(tmp_path, "a"))
    assert [len(cluster.processes("triplemill", f"n{n}")) for n in (1, 2, 3)] == [2, 2, 2]
    [(nodes, cpus)] = re.findall(r"StepId=\d+\.0 .*?Nodes=(\d) CPUs=(\d)",
                                 cluster.run("scontrol", "show", "step").stdout, re.S)
    assert int(cpus) == 2 * int(nodes)
    shellcheck(tmp_path / "results/slurm")


def stop_at_request(cluster, folder, count):
    """Warns the job of its time limit once the system has had so many requests."""
    jobs = cluster.wait_until(folder / "results", lambda _: len(requests_to(folder, "a")) >= count)
    cluster.run("scancel", "--batch", "--signal=USR1", jobs["run"]["id"])


def test_a_job_that_gets_no_further_gives_up_and_says_why(cluster, tmp_path, lubm1):
    # With a store, each start saves one run, until the third start gets none done.
    study = faulty_study(tmp_path, lubm1, "runs = 5\ntimeout_s = 500\nstore = 'stores'", True,
                         a="right hang right hang hang")
    submit(cluster, tmp_path, study)
    for count in 2, 4, 5:
        stop_at_request(cluster, tmp_path, count)
    jobs = cluster.wait_until(tmp_path / "results",
                              lambda jobs: not jobs["run"]["active"] or jobs["run"]["requeues"] > 2)
    assert (jobs["run"]["state"], jobs["run"]["requeues"]) == ("stopped", 2)
    status = status_of(cluster, tmp_path)
    assert jobs["run"]["stalled"] and "longer --time" in status and "submitting again" not in status


def test_a_failure_that_is_retried_is_no_progress(tmp_path, lubm1):
    (tmp_path / "study.toml").write_text(faulty_study(tmp_path, lubm1, "runs = 1",
                                                      a="refuse refuse right"))
    words = [tmp_path / "study.toml", "-o", tmp_path / "results", "--retry-failed"]
    triplemill("slurm", "submit", *words, "--dry-run")
    saved = []
    for _ in range(3):
        triplemill("run", *words)
        saved.append(triplemill("slurm", "saved", tmp_path / "results/slurm", "run").stdout)
    assert saved[0] == saved[1] != saved[2]


def test_a_list_of_nodes_sets_their_number(cluster, tmp_path):
    cluster.triplemill("slurm", "submit", *GEN, tmp_path / "data", "-w", "n[2-3]")
    assert "on 2 ranks" in Path(cluster.finish(tmp_path / "data")["generate"]["log"]).read_text()


@pytest.mark.parametrize("place", ["", "[slurm]"])
def test_the_job_expands_the_variable_that_names_its_scratch_folder(cluster, tmp_path, lubm1,
                                                                    place):
    study = faulty_study(tmp_path, lubm1, f"timeout_s = 500\n{place}\nscratch = '$SLURM_TMPDIR/x'",
                         a="hang")
    if place:
        for flags, message in [([], "SLURM_TMPDIR: is not set"),
                               (["--setup=SLURM_TMPDIR=here"], "give it an absolute path")]:
            submit(cluster, tmp_path, study, *flags, cwd=tmp_path)
            jobs = cluster.wait_until(tmp_path / "results", lambda jobs: requests_to(tmp_path, "a")
                                      or not any(job["active"] for job in jobs.values()))
            assert message in Path(jobs["run"]["log"]).read_text()
    else:
        submit(cluster, tmp_path, study, f"--setup=SLURM_TMPDIR={cluster.folder}/local")
        wait_for(lambda: requests_to(tmp_path, "a"))
        assert list(cluster.folder.glob("local-n*/x/triplemill-job-*/*")) != []
    assert not (tmp_path / "$SLURM_TMPDIR").exists()


def test_status_counts_the_scenarios_that_failed(cluster, tmp_path, lubm1):
    submit(cluster, tmp_path, faulty_study(tmp_path, lubm1, "runs = 1", a="refuse", b="refuse"))
    cluster.wait(tmp_path / "results")
    status = status_of(cluster, tmp_path)
    assert "2 of 2 scenarios, 2 with failures" in status and "--retry-failed" in status
    assert cluster.jobs(tmp_path / "results")["run"]["failed"] == 2


@pytest.mark.parametrize("launcher", ["srun", "mpirun"])
def test_cancel_leaves_nothing_and_submitting_again_goes_on(cluster, tmp_path, lubm1, monkeypatch,
                                                            launcher):
    study = faulty_study(tmp_path, lubm1, "runs = 1\ntimeout_s = 500", a="right", b="hang right")
    flags = ["-N2", "--launcher", launcher, "--scratch", cluster.folder / "local"]
    submit(cluster, tmp_path, study, *flags)
    cluster.wait_until(tmp_path / "results",
                       lambda jobs: jobs["run"]["done"] == 1 and requests_to(tmp_path, "b"))
    other = cluster.run("sbatch", "--parsable", "--hold", "--job-name=triplemill-run",
                        "--wrap=true").stdout.strip()
    with monkeypatch.context() as patch:
        patch.setitem(cluster.environment, "SCANCEL_PARTITION", "nowhere")
        cluster.triplemill("slurm", "cancel", tmp_path / "results")
    assert cluster.run("squeue", "--noheader", "--format=%i").stdout.split() == [other]
    assert [(job["state"], job["requeues"]) for job in cluster.jobs(tmp_path / "results").values()
            ] == [("cancelled", 0)] * 2
    assert not cluster.processes("python3") and not list(cluster.folder.glob("local-n*/*"))
    assert "no job" in cluster.triplemill("slurm", "cancel", tmp_path / "results").stderr
    if launcher == "srun":
        submit(cluster, tmp_path, study, *flags)
        cluster.finish(tmp_path / "results")
        assert [len(requests_to(tmp_path, name)) for name in "ab"] == [1, 2]
        assert {row["status"] for row in rows_of(tmp_path / "results")} == {"ok"}


def test_cancel_ends_an_array_whose_tasks_do_not_listen(cluster, tmp_path):
    cluster.triplemill("slurm", "submit", *GEN, tmp_path / "data", "--array", 9,
                       "--setup=sleep 600")
    cluster.wait_until(tmp_path / "data", lambda jobs: "running" in jobs["generate"]["tasks"])
    cluster.triplemill("slurm", "cancel", tmp_path / "data", "--grace-s", 1)
    assert queue_of(cluster) == ""
    assert {job["state"] for job in cluster.jobs(tmp_path / "data").values()} == {"cancelled"}
    assert "no jobs were submitted" in triplemill("slurm", "cancel", tmp_path, status=2).stderr


MISSING = "[[systems]]\nname = 'm'\nquery = { command = ['no-such-store'], format = 'csv' }\n"


def test_what_is_bound_to_fail_is_refused_before_anything_is_queued_or_discarded(
        cluster, tmp_path, lubm1, monkeypatch):
    study = faulty_study(tmp_path, lubm1, "runs = 1", a="right")
    (tmp_path / "study.toml").write_text(study)
    triplemill("run", tmp_path / "study.toml", "-o", tmp_path / "results")
    before = files_of(tmp_path / "results")
    missing = f'dataset = "{lubm1}"\n' + MISSING
    cluster.stand_in(monkeypatch, tmp_path / "bin", mpirun="echo " + (
        "HYDRA build details" if IS_OPEN_MPI else "'mpirun (Open MPI)'"))
    for text, flags, status, message in [
            (missing, [], 2, "there is no program no-such-store"),
            (study + "cores = 2", ["-c", 1], 2, "2 cores, and the job run asks for 1"),
            (study + "memory = '2G'", ["--mem", 1024], 2, "ask for more"),
            (study, ["--setup=if true"], 2, "bash cannot read 'setup'"),
            (study, ["--module", "no-such-module"], 2, "`module load no-such-module` fails"),
            (study, ["-N2", "--launcher-option=--label"], 2, f"add {SRUN_MPI} to"),
            (study, ["--launcher-option=--mpi=pmi9"], 2, "no MPI plugin 'pmi9'"),
            (study, ["-N2", "--launcher", "mpirun"], 2, "is of another MPI"),
            (study, ["-N4"], 1, "sbatch: error"),
            (study, ["-t", "2-0"], 1, "time limit is invalid")]:
        done = submit(cluster, tmp_path, text, "--force", *flags, status=status)
        assert message in done.stderr
        assert files_of(tmp_path / "results") == before and queue_of(cluster) == ""

    # A module may bring the program, and the nodes may have what this machine lacks.
    for flags in ["--setup=true"], ["--skip-checks"], ["--dry-run"]:
        done = submit(cluster, tmp_path, missing, "--force" if flags != ["--dry-run"] else "-N1",
                      "--sbatch-option=--hold", *flags)
        assert ("no-such-store" in done.stderr) == (flags != ["--skip-checks"])
        cluster.triplemill("slurm", "cancel", tmp_path / "results")


def test_a_job_beyond_its_partition_is_refused_and_one_that_must_wait_is_not(cluster, tmp_path):
    words = ["slurm", "submit", *GEN, tmp_path / "data"]
    cluster.run("scontrol", "update", "NodeName=n3", "State=DRAIN", "Reason=test")
    cluster.triplemill(*words, "-N3")
    assert len(queue_of(cluster).splitlines()) == 1
    cluster.triplemill("slurm", "cancel", tmp_path / "data")

    # As most clusters do, Slurm now takes such a job and leaves it pending for ever.
    configuration = cluster.folder / "slurm.conf"
    strict = configuration.read_text()
    try:
        configuration.write_text(strict.replace("EnforcePartLimits=ALL", "EnforcePartLimits=NO")
                                 .replace("State=UP", "State=UP MaxNodes=2"))
        cluster.run("scontrol", "reconfigure")
        for flags, limit in (["-t", "1-0:01"], "MaxTime=1-00:00:00"), (["-N3"], "MaxNodes=2"):
            refused = cluster.triplemill(*words, "-p", "main", *flags, status=2).stderr
            assert "would never start" in refused and limit in refused
        assert queue_of(cluster) == ""
        cluster.triplemill(*words, "-t", "1-0", "-N", "2-3", "--sbatch-option=--hold")
    finally:
        configuration.write_text(strict)
        cluster.run("scontrol", "reconfigure")
