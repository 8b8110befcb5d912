"""Systems that span the nodes of the private Slurm.

TRIPLEMILL_NODES=1 adds the studies of the preset fedx, and a system that uses MPICH.
"""

import json
import os
import signal
import sys

import pytest
from harness import (PROGRAM, ROOT, SRUN_MPI, analysis_of, manifest_of, need, need_systems,
                     rows_of, triplemill, wait_for)

pytestmark = pytest.mark.xdist_group("slurm")
STORE = json.dumps([sys.executable, str(ROOT / "tests/slurm/spread_store.py")])[1:-1]
BY_HAND = pytest.mark.skipif(not os.environ.get("TRIPLEMILL_NODES"), reason="set TRIPLEMILL_NODES")
MIB = 1 << 20
SPREAD = f"""
    multi_node = true
    repository = "store"
    environment.FAULTS = "{{here}}"
    load = {{ on = "each", command = [{STORE}, "load", "{{files}}"] }}
    query = {{ format = "tsv", command = [{STORE}, "ask", "{{port}}", "{{hosts}}"] }}
    [start]
    on = "each"
    command = [{STORE}, "serve", "{{host}}", "{{port}}"]
    ready_log = "ready"
"""


@pytest.fixture(scope="module")
def lubm3(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lubm3")
    triplemill("gen", "lubm", "--universities", 3, "-o", folder)
    return folder


def write_study(cluster, folder, settings, system=SPREAD, scratch=None):
    (folder / "spread.toml").write_text(system)
    (folder / "study.toml").write_text(f"""
        systems = ["spread.toml"]
        queries = ["q14"]
        allow_open_ports = true
        scratch = "{scratch or cluster.folder / "local"}"
        {settings}
    """)
    return folder / "study.toml"


def run_on_nodes(cluster, study, *flags, nodes=3, per_node=1, status=0):
    return cluster.run("srun", SRUN_MPI, f"--nodes={nodes}", f"--ntasks-per-node={per_node}",
                       PROGRAM, "run", study, "-o", study.parent / "results", *flags, status=status)


def assert_nothing_left(cluster):
    names = ["python3", "supervisor", "remote-shell", "triplemill", "sleep", "orted", "mpi_store",
             "hydra_pmi_proxy", "java", "oxigraph"]
    wait_for(lambda: not any(cluster.processes(name) for name in names), 20)
    wait_for(lambda: not list(cluster.folder.glob("local-n*/*")), 20)


def test_each_node_gets_its_share_and_the_costs_of_all_are_summed(cluster, tmp_path, lubm1, lubm3):
    study = write_study(cluster, tmp_path, """
        suite = "lubm"
        runs = 2
        grid.universities = 1
        nodes = { counts = [1, 3], weak = "universities" }""")
    run_on_nodes(cluster, study, per_node=2)
    results = tmp_path / "results"
    shares = [line.split(" ", 1) for line in (tmp_path / "loaded").read_text().splitlines()]
    assert sorted(files for _, files in shares[1:]) == [
        "ontology.nt part-00000.nt", "part-00001.nt", "part-00002.nt"]
    assert sorted(node for node, _ in shares[1:]) == ["n1", "n2", "n3"]

    for nodes, dataset in [(1, lubm1), (3, lubm3)]:
        lines = manifest_of(dataset)["lines"]
        load, *runs, total = rows_of(results, nodes=str(nodes))
        assert (load["universities"], load["system_nodes"]) == (str(nodes), str(nodes))
        assert (len(set(load["hosts"].split())), int(load["lines"])) == (nodes, lines)
        assert [(run["completeness"], run["soundness"]) for run in runs] == [("1", "1")] * 2
        assert int(load["repository_bytes"]) == nodes * MIB
        assert float(load["load_cpu_ms"]) >= nodes * 300
        assert all(float(run["cpu_ms"]) >= nodes * 100 for run in runs)
        assert 100 < float(total["peak_memory_bytes"]) / nodes / MIB < 200
    [scaling] = analysis_of(results)["node_scaling"]
    assert (scaling["scaling"], scaling["series"]) == ("weak", "universities=1/node")
    assert all(point["speedup"] > 0 for curve in scaling["curves"] for point in curve["points"])
    assert_nothing_left(cluster)


def test_teams_of_any_size_take_turns_on_the_nodes(cluster, tmp_path, lubm3):
    study = write_study(cluster, tmp_path, f"""
        dataset = "{lubm3}"
        instances = 3
        mixes = {{ count = 2, warmups = 0 }}
        nodes.counts = [1, 2, 3]
    """, """
        multi_node = true
        shards = "all"
        prepare.command = ["touch", "{tools}/first"]
        start = { on = "each", command = ["mkdir", "{here}/{host}"] }
        load.command = ["cat", "{tools}/first"]
        stop = { on = "each", command = ["rmdir", "{here}/{host}"] }
        query = { command = ["cat", "{here}/answer.tsv"], format = "tsv" }
    """)
    (tmp_path / "answer.tsv").write_text(triplemill("answers", lubm3, "q14").stdout)
    (tmp_path / "lone.toml").write_text(
        'query = { command = ["cat", "{here}/answer.tsv"], format = "tsv" }')
    study.write_text(study.read_text().replace('"spread.toml"', '"spread.toml", "lone.toml"'))
    run_on_nodes(cluster, study, per_node=2)
    totals = rows_of(tmp_path / "results", group="total")
    assert sorted((row["system"], row["nodes"], row["system_nodes"], row["status"])
                  for row in totals) == sorted(3 * [
                      (system, nodes, nodes if system == "spread" else "1", "ok")
                      for system in ["spread", "lone"] for nodes in "123"])
    [scaling] = analysis_of(tmp_path / "results")["node_scaling"]
    rates = scaling["curves"][-1]
    assert rates["kind"] == "throughput"
    assert all(point["speedup_low"] < point["speedup"] < point["speedup_high"]
               for point in rates["points"][1:])


@pytest.mark.parametrize("mpi", ["openmpi", pytest.param("mpich", marks=BY_HAND)])
def test_an_mpi_program_is_started_and_measured_on_every_node(cluster, tmp_path, lubm3, mpi):
    need(f"mpicxx.{mpi}", f"mpirun.{mpi}")
    cluster.run(f"mpicxx.{mpi}", "-DOMPI_SKIP_MPICXX", ROOT / "tests/support/mpi_store.cpp", "-o",
                tmp_path / "mpi_store")
    study = write_study(cluster, tmp_path, f'dataset = "{lubm3}"\nruns = 1\nnodes.counts = 3', """
        multi_node = true
        listens = "everywhere"
        repository = "store"
        load = { on = "each", command = ["cat", "{files}"], save_as = "store/data.nt" }
        [environment]
        OMPI_ALLOW_RUN_AS_ROOT = "1"
        OMPI_ALLOW_RUN_AS_ROOT_CONFIRM = "1"
        OMPI_MCA_pml = "ob1"
        OMPI_MCA_btl = "self,tcp"
        OMPI_MCA_mpi_yield_when_idle = "1"
        [query]
        command = ["mpirun", "-n", "{nodes}", "-host", "{host_list}", "--bind-to", "none",
                   "{here}/mpi_store"]
        format = "tsv"
    """.replace("mpirun", f"mpirun.{mpi}"))
    run_on_nodes(cluster, study)
    [run] = rows_of(tmp_path / "results", group="q14")
    assert (run["status"], run["completeness"], run["soundness"]) == ("ok", "1", "1"), run
    assert float(run["cpu_ms"]) >= 2000
    assert_nothing_left(cluster)


def test_the_remote_shell_gives_output_and_status_and_its_daemons_end(cluster, tmp_path, lubm3):
    (tmp_path / "script.sh").write_text("""
        shell=$1
        "$shell" -q -o BatchMode=yes n2 'hostname; sleep 1000 &'
        "$shell" "$2" hostname
        "$shell" n2 'ps -C sleep -o comm=; exit 7' 2>&1
        echo "status $?"
        "$shell" n3 hostname 2>&1
        echo "status $?"
    """)
    study = write_study(cluster, tmp_path, f'dataset = "{lubm3}"\nruns = 1\nnodes.counts = 2', """
        multi_node = true
        shards = "first"
        query = { command = ["echo", "?X"], format = "tsv" }
        [[load]]
        command = ["sh", "{here}/script.sh", "{remote_shell}", "{host}"]
        save_as = "{here}/printed"
        [[load]]
        command = ["{remote_shell}", "n2", "echo", "it's  $HOME; x"]
        save_as = "{here}/verbatim"
        [[load]]
        on = "others"
        command = ["sh", "-c", "echo {node} of {nodes}; ls input/"]
        save_as = "{here}/files"
    """)
    run_on_nodes(cluster, study, nodes=2)
    printed = (tmp_path / "printed").read_text().splitlines()
    assert printed[:2] == ["n2", "n1"] and "sleep" in printed
    assert printed[-3] == "status 7" and printed[-1] == "status 255"
    assert "n3 is none of the system's nodes" in printed[-2]
    assert (tmp_path / "verbatim").read_text() == "it's  $HOME; x\n"
    assert (tmp_path / "files").read_text() == "1 of 2\nontology.nt\n"
    assert_nothing_left(cluster)


@pytest.mark.parametrize("faults, statuses, words", [
    (["refuse-n2", "wait-n1", "wait-n3"], ["error", "skipped", "skipped"], "refuses to load"),
    (["crash-n2"], ["ok", "crashed", "ok"], "the server exited with status 3"),
    (["swell-n2"], ["ok", "out_of_memory", "skipped"], "more memory than its budget")])
def test_a_failure_on_another_node_is_named(cluster, tmp_path, lubm3, faults, statuses, words):
    for fault in faults:
        (tmp_path / fault).touch()
    limit = 'memory = "300M"\ngive_up_after = 1' if "swell-n2" in faults else ""
    run_on_nodes(cluster, write_study(cluster, tmp_path,
                                      f'dataset = "{lubm3}"\nruns = 2\nnodes.counts = 3\n{limit}'))
    rows = rows_of(tmp_path / "results")[:3]
    assert [row["status"] for row in rows] == statuses
    message = next(row["message"] for row in rows if row["status"] != "ok")
    assert message.startswith("on n2: ") and words in message
    assert_nothing_left(cluster)


@pytest.mark.parametrize("answers", ["expected", "unknown"])
def test_data_that_is_lost_on_more_nodes_earns_no_speedup(cluster, tmp_path, lubm3, answers):
    (tmp_path / "forget-n3").touch()
    study = write_study(cluster, tmp_path, f'dataset = "{lubm3}"\nruns = 1\nnodes.counts = [1, 3]')
    if answers == "unknown":
        (tmp_path / "own.rq").write_text("SELECT ?X WHERE { ?X a <http://example.org/Student> }")
        study.write_text(study.read_text().replace('queries = ["q14"]', 'query_files = ["own.rq"]'))
        (tmp_path / "odd.toml").write_text('query = { command = ["echo", "?X"], format = "tsv" }')
        study.write_text(study.read_text().replace('"spread.toml"', '"odd.toml", "spread.toml"'))
    run_on_nodes(cluster, study)
    analysis = analysis_of(tmp_path / "results")
    flaw = "wrong" if answers == "expected" else "differs"
    assert [(curve["points"][1]["flaw"], curve["points"][1]["speedup"])
            for curve in analysis["node_scaling"][0]["curves"]] == [(flaw, None)] * 2
    assert "depend on the number of nodes" in " ".join(analysis["conclusions"])


def test_too_few_nodes_a_shared_scratch_folder_and_a_wrong_interface_are_refused(
        cluster, tmp_path, lubm3):
    settings = f'dataset = "{lubm3}"\nnodes.counts = 3'
    study = write_study(cluster, tmp_path, settings)
    assert "3 nodes, and the ranks are on 2" in run_on_nodes(cluster, study, nodes=2, per_node=2,
                                                             status=2).stderr
    assert "[nodes] counts up to 3" in cluster.triplemill(
        "slurm", "submit", study, "-o", tmp_path / "results", "--nodes", "2-3", status=2).stderr
    write_study(cluster, tmp_path, settings, scratch=tmp_path / "shared")
    assert "share the scratch folder" in run_on_nodes(cluster, study, status=2).stderr
    write_study(cluster, tmp_path, settings + '\nnodes.interface = "ib0"')
    assert "name one of eth0" in run_on_nodes(cluster, study, status=2).stderr
    assert_nothing_left(cluster)


def strike(cluster, job, blow, names):
    """`names` are those of the system's processes."""
    if blow == "time limit":
        cluster.run("scontrol", "update", f"JobId={job}", "TimeLimit=0:01")
    elif blow == "warning":
        cluster.run("scancel", "--batch", "--signal=USR1", job)
    else:
        victims = ["triplemill", *(["supervisor", *names] if blow == "all on a node" else [])]
        pids = [pid for name in victims for pid in cluster.processes(name, "n3")]
        assert len(pids) >= len(victims)
        for number in [signal.SIGSTOP, signal.SIGKILL]:
            for pid in pids:
                os.kill(pid, number)


def submit_words(study, *flags):
    return ["slurm", "submit", study, "-o", study.parent / "results", "--requeues", 0,
            f"--launcher-option={SRUN_MPI}", "--launcher-option=--wait=2", *flags]


@pytest.mark.parametrize("blow", ["all on a node", "warning"])
def test_a_blow_leaves_nothing_and_submitting_again_finishes(cluster, tmp_path, lubm3, blow):
    (tmp_path / "hang-n3").touch()
    settings = f'dataset = "{lubm3}"\nruns = 1\ntimeout_s = 500\nnodes.counts = [1, 3]'
    words = submit_words(write_study(cluster, tmp_path, settings))
    results = tmp_path / "results"
    cluster.triplemill(*words)
    job = cluster.wait_until(results, lambda _: (tmp_path / "hanging").exists())["run"]["id"]
    strike(cluster, job, blow, ["python3"])
    assert cluster.wait(results)["run"]["done"] == 1
    assert_nothing_left(cluster)

    (tmp_path / "hang-n3").unlink()
    cluster.triplemill(*words)
    cluster.finish(results)
    assert [(row["nodes"], row["status"], row["completeness"])
            for row in rows_of(results, group="q14")] == [("1", "ok", "1"), ("3", "ok", "1")]
    assert len((tmp_path / "loaded").read_text().splitlines()) == 1 + 3 + 3
    assert "Scaling over nodes" in (results / "report.html").read_text()
    assert_nothing_left(cluster)


def submit_federation(cluster, folder, *changes):
    """The example, made smaller."""
    need_systems("fedx")
    text = (ROOT / "examples/federation.toml").read_text()
    for old, new in [("universities = 6", "universities = 3"), *changes]:
        text = text.replace(old, new)
    (folder / "study.toml").write_text(text)
    cluster.triplemill(*submit_words(folder / "study.toml", "--scratch", cluster.folder / "local",
                                     "--time", 60))
    return folder / "results"


@BY_HAND
def test_the_federation_is_right_on_one_two_and_three_nodes(cluster, tmp_path):
    results = submit_federation(cluster, tmp_path, ("timeout_s = 30", "timeout_s = 8"))
    cluster.finish(results)
    runs = rows_of(results, row_kind="run")
    answered = [run for run in runs if run["status"] == "ok"]
    assert all(sum(run["nodes"] == nodes for run in answered) > 14 for nodes in "123")
    assert {(run["completeness"], run["soundness"]) for run in answered} == {("1", "1")}
    assert {run["status"] for run in runs} <= {"ok", "timeout", "skipped"}
    assert "nodes-query-efficiency" in (results / "report.html").read_text()
    assert_nothing_left(cluster)


@BY_HAND
@pytest.mark.parametrize("blow", ["all on a node", "a rank", "time limit"])
def test_the_federation_survives_a_blow(cluster, tmp_path, blow):
    runs = 200 if blow == "time limit" else 10  # Slurm looks at the time only twice a minute.
    changes = [("[1, 2, 3]", "[3]"), ("runs = 3", f"runs = {runs}\nqueries = [14]")]
    results = submit_federation(cluster, tmp_path, *changes)
    jobs = cluster.wait_until(results, lambda _: cluster.processes("java"))
    strike(cluster, jobs["run"]["id"], blow, ["oxigraph"])
    assert cluster.wait(results)["run"]["done"] == 0
    assert_nothing_left(cluster)
    cluster.finish(submit_federation(cluster, tmp_path, *changes, (f"= {runs}\n", "= 2\n")))
    assert [(row["status"], row["completeness"]) for row in rows_of(results, group="q14")] == [
        ("ok", "1")] * 2
    assert_nothing_left(cluster)
