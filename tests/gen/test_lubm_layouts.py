"""LUBM as Turtle, and with a file for each university."""

import hashlib
import json
import shutil
import subprocess

import pytest
from harness import (FIXTURES, files_of, manifest_of, need, need_systems, rows_of, run_study,
                     triplemill)


def gen(folder, *flags, **options):
    triplemill("gen", "lubm", *flags, "-o", folder, **options)
    return folder


def cat(folder):
    return triplemill("cat", folder).stdout


@pytest.mark.parametrize("parser", ["serdi -i turtle -o ntriples -",
                                    "rapper -q -i turtle -o ntriples - http://example.org/"])
def test_turtle_holds_the_same_triples_in_the_same_order(parser, tmp_path):
    need(parser.split()[0])
    flags = ["-u", 2, "-i", 5, "--onto", "http://example.org/a%20b/u.owl"]
    plain, turtle = gen(tmp_path / "n", *flags), gen(tmp_path / "t", *flags, "--format", "turtle")
    parsed = subprocess.run(parser.split(), input=cat(turtle), capture_output=True, text=True)
    assert (parsed.returncode, parsed.stderr) == (0, "")
    assert parsed.stdout.splitlines() == cat(plain).splitlines()
    for key in ["lines", "distinct_triples", "queries"]:
        assert manifest_of(turtle)[key] == manifest_of(plain)[key]


def test_turtle_is_pinned_verified_and_mended(tmp_path):
    folder = gen(tmp_path / "t", "-u", 2, "--format", "turtle", ranks=3)
    assert hashlib.sha256(cat(folder).encode()).hexdigest() == (
        "297d3a0e1db2d14f1b14ca1b34bcbac8f523791c10f3f35ba41189c92f0b8b36")
    assert "237,142 triples" in triplemill("verify", folder, "--parse").stdout
    assert "turtle" in triplemill("info", folder).stdout
    (folder / "data/part-00001.ttl.zst").unlink()
    assert "--format turtle" in triplemill("verify", folder, status=1).stderr


@pytest.mark.parametrize("right, wrong", [(" ub:name ", " xx:name "), (" ;\n", " ,\n")])
def test_verify_finds_bad_turtle_behind_a_right_checksum(right, wrong, tmp_path):
    need("xxhsum")
    folder = gen(tmp_path / "t", "-u", 1, "--format", "turtle", "--compress", "none")
    shard = folder / "data/part-00000.ttl"
    shard.write_text(wrong.join(shard.read_text().rsplit(right, 1)))
    manifest = manifest_of(folder)
    summed = subprocess.check_output(["xxhsum", "-H3", shard], text=True)
    manifest["shards"][0]["checksum"] = "xxh3:" + summed.split()[-1]
    (folder / "manifest.json").write_text(json.dumps(manifest))
    triplemill("verify", folder)
    assert "not Turtle" in triplemill("verify", folder, "--parse", status=1).stderr


def test_each_university_gets_a_file(tmp_path):
    flags = ["-u", 12, "-i", 99_995]
    split = gen(tmp_path / "s", *flags, "--per-university", ranks=3)
    names = [f"university-{number:06}.nt.zst" for number in range(99_995, 100_007)]
    assert sorted(path.name for path in (split / "data").iterdir()) == names
    alone = gen(tmp_path / "a", "-u", 1, "-i", 100_000) / "data/part-00000.nt.zst"
    assert (split / "data" / names[5]).read_bytes() == alone.read_bytes()
    assert manifest_of(split)["queries"] == manifest_of(gen(tmp_path / "u", *flags))["queries"]

    whole = files_of(split)
    (split / "data" / names[3]).unlink()
    mend = triplemill("verify", split, status=1).stderr.splitlines()[-1].split()[1:]
    triplemill(*mend)
    assert files_of(split) == whole
    assert "another dataset" in triplemill("gen", "lubm", *flags, "-o", split, status=2).stderr
    gen(split, "-u", 1, "--force")
    assert [path.name for path in (split / "data").iterdir()] == ["part-00000.nt.zst"]
    assert "at most 65536" in triplemill("gen", "lubm", "-u", "70k", "--per-university",
                                         "--dry-run", status=2).stderr


def test_a_stored_manifest_of_both_is_made_again(tmp_path):
    folder = shutil.copytree(FIXTURES / "dataset-v1-turtle", tmp_path / "d")
    stored = manifest_of(folder)
    gen(folder, "-u", 2, "--format", "turtle", "--per-university", "--compress", "none")
    assert manifest_of(folder) == stored


def test_a_study_runs_on_turtle(tmp_path):
    need_systems("oxigraph")
    gen(tmp_path / "d", "-u", 1, "--format", "turtle", "--per-university")
    run_study(tmp_path, 'dataset = "d"\nsystems = ["oxigraph"]\nruns = 1\nqueries = [14]\n')
    assert [row["distinct_rows"] for row in rows_of(tmp_path / "results", group="q14")] == ["5916"]
