"""The cores and the scratch folder that a system gets on a cluster's node."""

import os
import re
import subprocess

import pytest
from faults import faulty_study, requests_to
from harness import cannot_run, need, rows_of, run_study, triplemill

CPUS = sorted(os.sched_getaffinity(0))[:2]
ON_TWO_CPUS = ["taskset", "-c", ",".join(map(str, CPUS))]
needs_two_cpus = pytest.mark.skipif(len(CPUS) < 2, reason="it needs two CPUs")


@pytest.fixture
def on_one_core(tmp_path):
    """Runs a command on two CPUs, which the files that it sees call threads of one core."""
    need("unshare")
    unshare = ["unshare", "--mount", *([] if os.geteuid() == 0 else ["--map-root-user"])]
    if subprocess.run([*unshare, "true"]).returncode != 0:
        cannot_run("this user cannot make namespaces")
    (tmp_path / "siblings").write_text(f"{CPUS[0]},{CPUS[1]}\n")
    (tmp_path / "socket").write_text("0\n")
    mounts = [f'mount --bind "$0/{ours}" /sys/devices/system/cpu/cpu{cpu}/topology/{name}'
              for cpu in CPUS for ours, name in [("siblings", "thread_siblings_list"),
                                                 ("socket", "physical_package_id")]]
    return [*unshare, "sh", "-ec", "\n".join([*mounts, 'exec "$@"']), tmp_path, *ON_TWO_CPUS]


@needs_two_cpus
def test_two_systems_do_not_get_the_threads_of_one_core(tmp_path, lubm1, on_one_core):
    study = faulty_study(tmp_path, lubm1, "runs = 1", a="right", b="right")
    done = run_study(tmp_path, study + "cores = 1", ranks=2, within=on_one_core)
    assert {row["scenarios_on_node"] for row in rows_of(tmp_path / "results")} == {"1"}
    assert "physical core" not in done.stderr
    done = run_study(tmp_path, study, "--force", ranks=2, within=on_one_core)
    assert "2 systems run at once on 1 physical core" in done.stderr


@needs_two_cpus
@pytest.mark.parametrize("settings, has_store", [("", False), ("instances = 3", True)],
                         ids=["one scenario", "instances that take turns on a store"])
def test_ranks_that_stay_idle_keep_no_cores(tmp_path, lubm1, settings, has_store):
    study = faulty_study(tmp_path, lubm1, "runs = 1\n" + settings, has_store, a="right")
    run_study(tmp_path, study, ranks=3, within=ON_TWO_CPUS)
    assert {tuple(request["cores"]) for request in requests_to(tmp_path, "a")} == {tuple(CPUS)}


@needs_two_cpus
def test_a_study_that_has_grown_says_that_its_systems_get_fewer_cores(tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 1", a="right"), ranks=2,
              within=ON_TWO_CPUS)
    done = run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 1", a="right", b="right"),
                     ranks=2, within=ON_TWO_CPUS)
    assert re.search("finished scenarios had 2 cores.*the others now get 1 core", done.stderr)


def telling_study(folder, dataset, settings):
    """Its system writes down where it runs."""
    return f"""
        dataset = "{dataset}"
        queries = [1]
        runs = 1
        {settings}
        [[systems]]
        name = "a"
        query = {{ command = ["sh", "-c", "pwd >{folder}/where; echo X"], format = "csv" }}
    """


@pytest.mark.parametrize("written, meant", [
    ("$LOCAL", "disk"), ("${LOCAL}_$JOB/x", "disk_7/x"), ("job-$JOB", "job-7"), ("~", "disk"),
    ("$$LOCAL", "$LOCAL"), ("a$/b$1 $dir", "a$/b$1 $dir")])
def test_variables_in_the_scratch_folder_are_expanded(tmp_path, lubm1, written, meant):
    disk = str(tmp_path / "disk")
    run_study(tmp_path, telling_study(tmp_path, lubm1, f"scratch = '{written}'"),
              env={"LOCAL": disk, "HOME": disk, "JOB": "7", "TRIPLEMILL_SCRATCH": ""})
    assert (tmp_path / "where").read_text().startswith(f"{tmp_path}/{meant}/triplemill-")


@pytest.mark.parametrize("settings, message", [
    ("scratch = '$NOT_SET/x'", "$NOT_SET in the path '$NOT_SET/x' is not set here"),
    ("store = '$NOT_SET/x'", "study.toml:5: $NOT_SET in the path"),
    ("scratch = '$RELATIVE'", "give it an absolute path"),
    ("scratch = '~someone/x'", "study.toml:5: write the home folder")])
def test_a_path_that_would_lead_elsewhere_is_refused(tmp_path, lubm1, settings, message):
    done = run_study(tmp_path, telling_study(tmp_path, lubm1, settings), status=2, cwd=tmp_path,
                     env={"RELATIVE": "here", "TRIPLEMILL_SCRATCH": ""})
    assert message in done.stderr
    assert {path.name for path in tmp_path.iterdir()} <= {"study.toml", "results"}


def test_other_paths_take_variables_unless_a_folder_has_that_name(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 1\nstore = '$WORK/stores'", True, a="right")
    variables = {"WORK": str(tmp_path / "work"), "DATA": str(lubm1)}
    run_study(tmp_path, study.replace(str(lubm1), "$DATA"), env=variables)
    assert "loaded" in triplemill("stores", tmp_path / "work/stores").stdout
    (tmp_path / "work").rename(tmp_path / "$WORK")
    assert "remove it to have" in run_study(tmp_path, study, "--force", env=variables).stderr
    assert not (tmp_path / "work").exists()


def test_a_scratch_folder_on_lustre_is_pointed_out(tmp_path, lubm1):
    need("cc")
    (tmp_path / "lustre.c").write_text("""
        #include <sys/vfs.h>
        int statfs(const char* path, struct statfs* out) { out->f_type = 0x0BD00BD0; return 0; }""")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "lustre.so", "lustre.c"], cwd=tmp_path,
                   check=True)
    study = telling_study(tmp_path, lubm1, "")
    assert "shared file system" not in run_study(tmp_path, study, "--dry-run").stderr
    done = run_study(tmp_path, study, env={"LD_PRELOAD": str(tmp_path / "lustre.so")})
    assert "is on Lustre, so the systems are timed on a shared file system" in done.stderr
