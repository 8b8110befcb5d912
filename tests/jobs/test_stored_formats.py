"""What a release has stored opens in every later one. These fixtures never change."""

import json
import shutil

from harness import FIXTURES, analysis_of, files_of, manifest_of, rows_of, run_study, triplemill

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


def test_a_version_1_sampled_study_is_read_and_resumed(tmp_path):
    folder = shutil.copytree(FIXTURES / "sampled-v1", tmp_path / "r")
    [stored] = analysis_of(folder)["sample_sizes"]
    assert (stored["drawn"], stored["grid_size"], stored["decision"]) == (2, 100, "accepted")
    assert "already finished" in triplemill("run", folder / "study.toml", "-o", folder).stderr
    assert analysis_of(folder)["sample_sizes"] == [stored]


def test_a_version_1_scaled_database_is_read_and_fills_templates(tmp_path):
    folder = shutil.copytree(FIXTURES / "vig-v1", tmp_path / "d")
    assert "122 triples" in triplemill("verify", folder, "--parse").stdout
    (tmp_path / "q.rq").write_text('SELECT * { ?s ?p "${1:TProduct.product}" }')
    run_study(tmp_path, """
        dataset = "d"
        query_files = "q.rq"
        runs = 1
        [[systems]]
        name = "copier"
        query = { command = ["tee", "{here}/asked"], input = "{query}", format = "csv" }
    """)
    assert (tmp_path / "asked").read_text() in [f'SELECT * {{ ?s ?p "p{n}" }}' for n in "1234"]
    triplemill("gen", "vig", "--from", folder / "seed.sqlite", "--mapping", folder / "mapping.ttl",
               "--profile", folder / "profile.toml", "-g", 1, "-o", tmp_path / "again")
    assert triplemill("cat", tmp_path / "again").stdout == triplemill("cat", folder).stdout


def test_a_version_1_web_of_ontologies_is_described_and_made_again(tmp_path):
    folder = shutil.copytree(FIXTURES / "multionto-v1", tmp_path / "d")
    constructor = (folder / "constructors.csv").read_text().splitlines()[1].split(",")[3]
    assert constructor in triplemill("info", folder).stdout
    triplemill("gen", "multionto", "--ontologies", 2, "--sources", 4, "--epochs", 1, "--compress",
               "gzip", "-o", folder)
    assert "206 triples" in triplemill("verify", folder, "--parse").stdout


def test_a_version_1_campaign_tells_its_end_without_slurm():
    folder = FIXTURES / "campaign-v1"
    status = triplemill("slurm", "status", folder, "--json", env={"PATH": ""})
    jobs = json.loads(status.stdout)["jobs"]
    assert [(job["name"], job["id"], job["state"]) for job in jobs] == [
        ("nodes1", "1", "completed"), ("nodes2", "2", "completed"), ("analyze", "3", "completed")]
    assert [(point["nodes"], point["work"]) for point in analysis_of(folder)["points"]] == [
        (1, 237142), (2, 237142)]
