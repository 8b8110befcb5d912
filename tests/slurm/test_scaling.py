"""slurm scaling, on a real Slurm and with mpirun, and the analysis of its results."""

import json
import random
import shutil
import signal
import statistics

import h5py
import pytest
from cluster import shellcheck
from faults import faulty_study, requests_to
from harness import (FIXTURES, IS_OPEN_MPI, analysis_of, rows_of, start, triplemill, wait_for,
                     write_csv)

on_slurm = pytest.mark.xdist_group("slurm")
PHASES = ["generate_ms", "compress_ms", "write_ms", "other_ms", "wait_ms"]
OVERSUBSCRIBE = ["--launcher-option=--oversubscribe"] if IS_OPEN_MPI else []


def lines_of(universities, folder):
    out = triplemill("gen", "lubm", "--universities", universities, "-o", folder, "--force").stdout
    return int(out.split()[1].replace(",", ""))


def assert_analysis_follows_from_the_file(results):
    """Works the figures out again, from what h5py reads."""
    with h5py.File(results / "results.h5") as file:
        rows = [dict(zip(file, cells)) for cells in zip(*(file[name][:] for name in file))]
    analysis = analysis_of(results)
    by = analysis["scaled_by"]
    base = analysis["points"][0]
    for point in analysis["points"]:
        own = [row for row in rows if row[by] == point[by]]
        runs = [[row for row in own if row["run"] == run] for run in {row["run"] for row in own}]
        for run in runs:
            assert [row["rank"] for row in run] == list(range(point["ranks"]))
            assert len({row["host"] for row in run}) == point["nodes"]
        for row in own:
            assert sum(row[phase] for phase in PHASES) == pytest.approx(row["time_ms"], rel=1e-3)
        busy = [[row["time_ms"] - row["wait_ms"] for row in run] for run in runs]
        time = statistics.median(run[0]["time_ms"] for run in runs)
        p = point[by] / base[by]
        speedup = (own[0]["work"] / time) / (base["work"] / base["time_ms"])
        assert point["throughput"] == pytest.approx(1000 * own[0]["work"] / time)
        assert point["speedup"] == pytest.approx(speedup)
        assert point["efficiency"] == pytest.approx(speedup / p)
        assert point["imbalance"] == pytest.approx(
            statistics.median(max(run) / statistics.mean(run) - 1 for run in busy))
        assert point["karp_flatt"] == (
            None if p == 1 else pytest.approx((1 / speedup - 1 / p) / (1 - 1 / p)))
    return analysis


def scale_on(cluster, results, *words):
    cluster.triplemill("slurm", "scaling", *words, "--nodes", "1,2,3", "-o", results)
    cluster.finish(results)
    shellcheck(results / "slurm")
    assert "Karp-Flatt" in (results / "analysis.txt").read_text()
    assert "On 3 nodes" in (results / "report.html").read_text()
    points = assert_analysis_follows_from_the_file(results)["points"]
    assert [point["nodes"] for point in points] == [1, 2, 3]
    return points


@on_slurm
@pytest.mark.parametrize("kind, sizes", [("--strong", [6, 6, 6]), ("--weak", [6, 12, 18])])
def test_generation_over_three_nodes(cluster, tmp_path, kind, sizes):
    results = tmp_path / "a 'b' $c"
    points = scale_on(cluster, results, kind, "gen", "lubm", "--universities", 6, "--repeats", 2)
    assert [point["work"] for point in points] == [lines_of(n, tmp_path / "x") for n in sizes]
    for point in points:
        assert len(point["times_ms"]) == 2
        assert all(point["phases"][phase] > 0 for phase in ["generate", "compress", "write"])
    assert not (results / ".measuring").exists()


@on_slurm
def test_a_weak_study_of_execution_over_three_nodes(cluster, tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 1\n[grid]\nuniversities = 1", a="right")
    (tmp_path / "study.toml").write_text(study.replace(f'dataset = "{lubm1}"', 'suite = "lubm"'))
    points = scale_on(cluster, tmp_path / "results", "run", tmp_path / "study.toml", "--weak",
                      "--repeats", 1)
    assert [point["work"] for point in points] == [1, 2, 3]
    assert len(requests_to(tmp_path, "a")) == 6


@pytest.mark.parametrize("kind, work", [("--strong", [180, 180]), ("--weak", [180, 540])])
def test_analysis_over_ranks_without_slurm(tmp_path, kind, work):
    draw = random.Random(4)
    source = write_csv(tmp_path / "it's.csv", [
        dict(system=system, group=group, scenario=n, status="ok", size=n, cost=draw.random())
        for system in "abc" for group in "xy" for n in range(30)])
    done = triplemill("slurm", "scaling", "analyze", source, "--metric", "cost", "--parameters",
                      "size", "--higher-is-better", kind, "--ranks", "1,3", "--repeats", 2,
                      "-o", tmp_path / "results", *OVERSUBSCRIBE)
    assert done.stdout == triplemill("analyze", tmp_path / "results").stdout
    assert "On 3 ranks" in (tmp_path / "results/report.html").read_text()
    analysis = assert_analysis_follows_from_the_file(tmp_path / "results")
    assert [point["work"] for point in analysis["points"]] == work
    shellcheck(tmp_path / "results/slurm")

    (tmp_path / "exported.csv").write_text(triplemill("export", tmp_path / "results").stdout)
    assert analysis_of(tmp_path / "exported.csv") == analysis


def test_nodes_become_ranks_where_there_is_no_sbatch(tmp_path):
    for program in ["bash", "mpirun", "orted", "ssh", "hydra_pmi_proxy"]:
        if shutil.which(program):
            (tmp_path / program).symlink_to(shutil.which(program))
    done = triplemill("slurm", "scaling", "gen", "lubm", "--universities", 2, "--nodes", "1,2",
                      "--repeats", 1, "-o", tmp_path / "results", *OVERSUBSCRIBE,
                      env={"PATH": str(tmp_path)})
    assert "sbatch is not in PATH" in done.stderr and "by ranks" in done.stdout


def test_a_stopped_study_resumes_and_refuses_other_work(tmp_path, lubm1):
    (tmp_path / "study.toml").write_text(
        faulty_study(tmp_path, lubm1, "runs = 1\ntimeout_s = 500", a="right hang right"))
    results = tmp_path / "results"
    words = ["slurm", "scaling", "run", tmp_path / "study.toml", "--ranks", "1,2", "--repeats", 1,
             "-o", results, *OVERSUBSCRIBE]
    process = start(*words)
    wait_for(lambda: len(requests_to(tmp_path, "a")) == 2)
    process.send_signal(signal.SIGTERM)
    process.communicate(timeout=120)
    assert process.returncode == 75
    [first] = rows_of(results)
    triplemill(*words)
    assert len(requests_to(tmp_path, "a")) == 3
    assert rows_of(results, ranks="1") == [first] and len(rows_of(results, ranks="2")) == 2

    other = ["slurm", "scaling", "gen", "lubm", "--universities", 1, "--ranks", 1, "-o", results]
    assert "holds a strong study by ranks of run" in triplemill(*other, status=2).stderr
    assert "without 'seed'" in triplemill(*words, "--weak", status=2).stderr
    triplemill(*other, "--force")
    assert {row["group"] for row in rows_of(results)} == {"gen"}


@pytest.mark.parametrize("seed", range(5))
def test_karp_flatt_finds_the_serial_fraction_of_amdahls_law(tmp_path, seed):
    serial = random.Random(seed).uniform(0.01, 0.5)
    rows = []
    for ranks in [1, 2, 5, 16]:
        shared = 1000 * (1 - serial) / ranks
        rows += [dict(system="t", group="gen", scenario=ranks, status="ok", nodes=1, ranks=ranks,
                      time_ms=shared + 1000 * serial, generate_ms=shared, compress_ms=0, write_ms=0,
                      other_ms=0 if rank else 1000 * serial, wait_ms=1000 * serial if rank else 0,
                      work=5000, work_unit="triples", scaling="strong", scaled_by="ranks", run=1)
                 for rank in range(ranks)]
    points = analysis_of(write_csv(tmp_path / "amdahl.csv", rows))["points"]
    assert [point["karp_flatt"] for point in points[1:]] == pytest.approx([serial] * 3)


def test_the_files_of_format_version_1_are_read(tmp_path):
    results = shutil.copytree(FIXTURES / "scaling-v1", tmp_path / "results")
    [job] = json.loads(triplemill("slurm", "status", results, "--json").stdout)["jobs"]
    assert (job["done"], job["planned"], job["unit"]) == (2, 2, "measurements")
    triplemill("slurm", "measure", "gen", "lubm", "--universities", 2, "--repeats", 1,
               "-o", results)
    assert [point["work"] for point in analysis_of(results)["points"]] == [237142] * 2
