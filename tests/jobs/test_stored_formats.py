"""What a release has stored opens in every later one. These fixtures never change."""

import shutil

from harness import FIXTURES, analysis_of, files_of, manifest_of, rows_of, triplemill

GEN = ["gen", "lubm", "--universities", 2, "--compress", "none", "-o"]


def test_a_version_1_manifest_is_read_and_its_files_are_made_again(tmp_path):
    folder = shutil.copytree(FIXTURES / "dataset-v1", tmp_path / "d")
    stored = manifest_of(folder)
    assert "230,061" in triplemill("info", folder).stdout
    triplemill(*GEN, folder)
    triplemill("verify", folder)
    assert manifest_of(folder) == stored


def test_a_version_1_unfinished_dataset_is_finished(tmp_path):
    folder = tmp_path / "d"
    triplemill(*GEN, folder)
    whole = files_of(folder)
    (folder / "manifest.json").unlink()
    shutil.copytree(FIXTURES / "unfinished-v1", folder / ".unfinished")
    assert "wrote 1 shard" in triplemill(*GEN, folder).stderr
    assert files_of(folder) == whole


def test_version_1_results_are_read_and_their_journals_resumed(tmp_path):
    folder = shutil.copytree(FIXTURES / "results-v1", tmp_path / "r")
    stored = rows_of(folder)
    assert [(row["group"], row["distinct_rows"]) for row in stored] == [
        ("load", ""), ("q01", "4"), ("q01", "4"), ("q06", "0"), ("q06", "0"), ("total", "")]
    assert analysis_of(folder)["overall"]["systems"]["oxigraph"]["completeness"] == 0.5

    (folder / "results.h5").unlink()
    assert "already finished" in triplemill("run", folder / "study.toml", "-o", folder).stderr
    for old, new in zip(stored, rows_of(folder), strict=True):
        assert {key: new[key] for key in old} == old
