"""run: resuming, editing a study, and the file of results."""

import math
import shutil
import signal
import statistics

import h5py
import pytest
from faults import faulty_study, requests_to
from harness import (analysis_of, descendants, is_alive, kill_job, rows_of, run_study, start,
                     triplemill, wait_for)


def journal_lines(folder):
    return sum(path.read_text().count("\n") for path in folder.glob("results/journals/*"))


@pytest.mark.parametrize("first, second", [(2, None), (None, 3)])
def test_a_killed_study_resumes_and_leaves_nothing_behind(tmp_path, lubm1, first, second):
    study = faulty_study(tmp_path, lubm1, "runs = 2\nscratch = 'scratch'\ntimeout_s = 600",
                         a="right", b="right", c="right hang right")
    (tmp_path / "study.toml").write_text(study)
    process = start("run", tmp_path / "study.toml", "-o", tmp_path / "results", ranks=first)
    wait_for(lambda: journal_lines(tmp_path) == 2 and len(requests_to(tmp_path, "c")) == 2)
    tree = kill_job(process)
    wait_for(lambda: not any(map(is_alive, tree)))
    assert list((tmp_path / "scratch").iterdir()) == []
    with (tmp_path / "results/journals/rank-00000.journal").open("a") as journal:
        journal.write('xxh3:0123456789abcdef {"format_vers')

    run_study(tmp_path, study, ranks=second)
    assert [len(requests_to(tmp_path, name)) for name in "abc"] == [2, 2, 4]
    rows = rows_of(tmp_path / "results", group="q01", status="ok")
    assert [row["system"] for row in rows] == list("aabbcc")


def test_an_interrupted_study_keeps_what_is_finished_and_blames_no_system(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "timeout_s = 600", a="right", b="hang")
    (tmp_path / "study.toml").write_text(study)
    process = start("run", tmp_path / "study.toml", "-o", tmp_path / "results")
    wait_for(lambda: requests_to(tmp_path, "b"))
    tree = descendants(process.pid)
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=120)
    assert process.returncode == 75
    assert not any(map(is_alive, tree))
    assert {row["system"] for row in rows_of(tmp_path / "results")} == {"a"}
    assert "1 of 2 scenarios" in triplemill("analyze", tmp_path / "results").stderr


def test_a_study_can_grow_but_not_change_how_it_measures(tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 1", a="refuse right"))
    grown = faulty_study(tmp_path, lubm1, "runs = 1", a="refuse right", b="right")
    assert "1 still to run" in run_study(tmp_path, grown, "--dry-run").stdout
    run_study(tmp_path, grown)
    assert [row["status"] for row in rows_of(tmp_path / "results", group="q01")] == ["error", "ok"]
    run_study(tmp_path, grown, "--retry-failed")
    assert [row["status"] for row in rows_of(tmp_path / "results", group="q01")] == ["ok", "ok"]
    assert [len(requests_to(tmp_path, name)) for name in "ab"] == [2, 1]

    changed = grown.replace("runs = 1", "runs = 2\nwarmups = 1")
    assert "--force" in run_study(tmp_path, changed, status=2).stderr
    run_study(tmp_path, changed, "--force")
    assert len(rows_of(tmp_path / "results", group="q01")) == 4


def test_scores_follow_the_weights_without_new_runs(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 3", liar="lie").replace('["q01"]', "[1, 2]")
    run_study(tmp_path, study)
    run_study(tmp_path, study + "[scoring]\nalpha = 2\na = 9000\nb = 3\nweights.q01 = 3")
    assert len(requests_to(tmp_path, "liar")) == 6

    rows = rows_of(tmp_path / "results", group="q01")
    time = statistics.mean(float(row["time_ms"]) for row in rows)
    p, f = 1 / (1 + math.exp(9000 * time / 103074 - 3)), 0.25
    combined = float(rows_of(tmp_path / "results", group="total")[0]["combined_metric"])
    assert combined == pytest.approx(0.75 * 5 * p * f / (4 * p + f), rel=1e-12)


def test_h5py_reads_the_results_and_their_csv_analyses_alike(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, a="right", b="right refuse lie")
    run_study(tmp_path, study, ranks=2)
    rows = rows_of(tmp_path / "results")
    assert list(rows[0])[:5] == ["system", "group", "scenario", "status", "universities"]
    with h5py.File(tmp_path / "results/results.h5") as file:
        assert file.attrs["format_version"] == 1
        assert file.attrs["study"] == study
        assert "HDF5 1." in file.attrs["versions"]
        assert list(file.attrs["columns"]) == list(rows[0])
        assert file["time_ms"].attrs["units"] == "ms"
        assert set(file["scenarios_on_node"]) == {2}
        assert set(file["host"].asstr()) == {file.attrs["hosts"]}
        assert list(file["status"].asstr()) == [row["status"] for row in rows]
        assert list(file["time_ms"]) == pytest.approx(
            [float(row["time_ms"] or "nan") for row in rows], rel=0, abs=0, nan_ok=True)

    (tmp_path / "results.csv").write_text(triplemill("export", tmp_path / "results").stdout)
    for metric in ["time_ms", "peak_memory_bytes", "combined_metric"]:
        assert (analysis_of(tmp_path / "results.csv", "--metric", metric) ==
                analysis_of(tmp_path / "results", "--metric", metric))


def test_an_edited_query_is_not_mixed_with_old_results(tmp_path, lubm1):
    dataset = shutil.copytree(lubm1, tmp_path / "data")
    study = faulty_study(tmp_path, dataset, "runs = 1", a="right")
    run_study(tmp_path, study)
    with (dataset / "queries/q01.rq").open("a") as query:
        query.write("LIMIT 1")
    refused = run_study(tmp_path, study, status=2).stderr
    assert "q01.rq has changed" in refused and "--force" in refused


def test_a_wrong_system_is_not_first_by_its_memory(tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 1", liar="lie", honest="right"))
    by_memory = analysis_of(tmp_path / "results", "--metric", "peak_memory_bytes")
    assert by_memory["overall"]["ranking"] == [["honest"], ["liar"]]


def test_values_from_the_environment_stay_out_of_the_results(tmp_path, lubm1):
    done = run_study(tmp_path, f"""
        dataset = "{lubm1}"
        [[systems]]
        name = "chatty"
        query.command = ["sh", "-c", "echo refused $0 >&2; exit 1", "{{env.KEY}}"]
    """, env={"KEY": "s3cret"})
    assert "refused ***" in done.stderr
    assert not [path for path in (tmp_path / "results").rglob("*")
                if path.is_file() and b"s3cret" in path.read_bytes()]


def test_a_study_goes_on_when_nobody_reads_its_progress(tmp_path, lubm1):
    (tmp_path / "study.toml").write_text(faulty_study(tmp_path, lubm1, "runs = 1", a="slow"))
    process = start("run", tmp_path / "study.toml", "-o", tmp_path / "results")
    process.stderr.readline()
    process.stderr.close()
    assert process.wait(timeout=120) == 0
    assert rows_of(tmp_path / "results", group="q01", status="ok")
