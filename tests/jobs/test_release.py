"""All that a release offered keeps working. The release's own program made these fixtures."""

import csv
import json
import shutil

import pytest
import release
from harness import FIXTURES, files_of, need_systems, rows_of, triplemill

pytestmark = pytest.mark.parametrize("folder", [FIXTURES / "releases/caec785"],
                                     ids=lambda path: path.name)


@pytest.fixture
def facts(folder):
    return json.loads((folder / "facts.json").read_text())


def test_every_flag_remains_with_its_choices_and_its_default(facts):
    now = release.flags()
    promised = [(command, flag, words) for command, flags in facts["flags"].items()
                for flag, words in flags.items()]
    assert len(promised) > 500
    assert [(command, flag, words) for command, flag, words in promised
            if flag not in now.get(command, {}) or not set(words) <= set(now[command][flag])
            or bool(words) != bool(now[command][flag])] == []


def test_keys_and_presets_remain(facts, tmp_path):
    now = {**release.known_keys(tmp_path), **release.analysis_keys(), "presets": release.presets()}
    for name, keys in {**facts["keys"], **facts["analysis"], "presets": facts["presets"]}.items():
        assert len(keys) > 4 and set(keys) - set(now[name]) == set(), name


@pytest.mark.parametrize("name", release.DATASETS)
def test_the_same_parameters_give_the_same_dataset(facts, tmp_path, name):
    triplemill("gen", *release.DATASETS[name], "-o", tmp_path)
    assert release.contents_of(tmp_path) == facts["datasets"][name]


@pytest.mark.parametrize("name", release.UNFINISHED_DATASETS)
def test_an_unfinished_dataset_is_resumed(folder, facts, tmp_path, name):
    dataset = shutil.copytree(folder / "datasets" / name, tmp_path / "dataset")
    stored = {shard: shard.stat().st_ino for shard in dataset.glob("data/*")}
    assert 0 < len(stored) < len(facts["finished"][name]["shards"])
    triplemill("gen", *release.UNFINISHED_DATASETS[name], "-o", dataset)
    assert {shard: shard.stat().st_ino for shard in stored} == stored
    triplemill("verify", dataset, "--parse")
    assert release.contents_of(dataset) == facts["finished"][name]


@pytest.mark.parametrize("name", release.UNFINISHED_STUDIES)
def test_an_unfinished_study_is_resumed(folder, tmp_path, name):
    need_systems("oxigraph")
    results = shutil.copytree(folder / "studies" / name, tmp_path / "results")
    done = triplemill("run", results / "study.toml", "-o", results)
    assert "1 scenario to run, 1 finished before" in done.stderr
    expected = list(csv.DictReader((results / "finished.csv").read_text().splitlines()))
    assert len({row["scenario"] for row in expected}) == 2
    for old, new in zip(expected, rows_of(results), strict=True):
        # The second scenario is measured again, so only what does not vary is the same there.
        same = old if old["scenario"] == expected[0]["scenario"] else [
            "system", "group", "scenario", "status", "run", "lines", "completeness", "soundness",
            "distinct_rows", "expected_rows", "message"]
        # Where that release had only a witness, the answers are now derived.
        if same is not old and old.get("key_is_lower_bound") == "1":
            assert new["answers_from"] != "witness"
            same = [*same[:6], "distinct_rows"]
        assert {column: new[column] for column in same} == {column: old[column] for column in same}


def test_shards_that_a_correction_has_changed_are_not_mixed_with_new_ones(folder, tmp_path):
    """That release took a timestamp cast to a date for its year."""
    stored = folder / "corrected"
    flags = ["gen", "vig", "--from", stored / "seed", "--mapping", stored / "mapping.ttl",
             "-g", 0, "--compress", "none", "-o"]
    triplemill(*flags, tmp_path / "fresh")
    unfinished = shutil.copytree(stored / "unfinished", tmp_path / "unfinished")
    assert '"2031"' in "".join(shard.read_text() for shard in unfinished.glob("data/*"))
    triplemill(*flags, unfinished)
    assert files_of(unfinished) == files_of(tmp_path / "fresh")

    finished = shutil.copytree(stored / "finished", tmp_path / "finished")
    assert "since a correction" in triplemill(*flags, finished, status=2).stderr
    assert files_of(finished) == files_of(stored / "finished")
    triplemill("verify", finished)
