"""Sizes, --triples, estimates, too little disk, and `init`."""

import re
import shutil

import pytest
from harness import ROOT, manifest_of, need_systems, rows_of, run_study, triplemill

EMPLOYEES = ["--from", ROOT / "examples/employees/seed",
             "--mapping", ROOT / "examples/employees/mapping.ttl"]
UNITS = {"B": 1, "kB": 1e3, "MB": 1e6, "GB": 1e9, "thousand": 1e3, "million": 1e6}


def estimate(text, what):
    number, unit = re.search(rf"([\d.]+) (\w+) {what}", text).groups()
    return float(number) * UNITS[unit]


@pytest.mark.parametrize("size, number", [
    ("10k", 10_000), ("10K", 10_000), ("2.5G", 2_500_000_000), ("1e9", 10**9), ("1.001k", 1001),
    ("3m", 3_000_000), ("1 T", 10**12)])
def test_sizes_are_read_in_flags_and_studies(size, number, tmp_path):
    done = triplemill("gen", "mosto", "--pattern", "lift-properties", "-I", size, "--dry-run")
    assert f" individuals={number} " in done.stdout
    study = ('suite = "mosto"\nsystems = ["oxigraph"]\n[grid]\npattern = "lift-properties"\n'
             f'individuals = {{ from = "{size}", to = {number + 1} }}\nseed = ["1k", 1e4]\n')
    assert "4 datasets" in run_study(tmp_path, study, "--dry-run").stdout


@pytest.mark.parametrize("size",
                         ["k", "1.0005k", "1e3k", "10kk", "1B", "1Ki", "nank", "-1k", "1,5k"])
def test_other_sizes_are_refused(size):
    done = triplemill("gen", "lubm", f"--universities={size}", "--dry-run", status=2)
    assert f"not '{size}'" in done.stderr


def test_a_size_without_quotes_is_explained(tmp_path):
    done = run_study(tmp_path, 'suite = "lubm"\n[grid]\nuniversities = [1, 10k]\n', status=2)
    assert 'study.toml:3' in done.stderr and '"10k"' in done.stderr


# These never change, since the same flags have to give the same triples.
@pytest.mark.parametrize("flags, picked", [
    (["lubm", "--triples", "1e9"], "--universities 7246"),
    (["bowlogna", "--triples", "1G"], "--departments 833"),
    (["bowlogna", "--triples", "500k"], "--students 35"),
    (["bowlogna", "-d", 2, "--triples", "1e9"], "--universities 417"),
    (["mosto", "--triples", "1e9"], "--pattern lift-properties --individuals 333333333"),
    (["multionto", "--triples", "1e9"], "--ontologies 5 --sources 20000000"),
    (["multionto", "--ontologies", 9, "--source-triples", 100, "--triples", "1M"],
     "--sources 10000"),
    (["vig", *EMPLOYEES, "--triples", "1M"], "--growth 16128.03")])
def test_triples_picks_the_parameters(flags, picked):
    done = triplemill("gen", *flags, "--dry-run")
    assert f"picks {picked}\n" in done.stderr
    assert done.stdout == triplemill("gen", *flags[:-2], *picked.split(), "--dry-run").stdout


def test_triples_beside_sources_is_the_size_of_a_source():
    done = triplemill("gen", "multionto", "--ontologies", 2, "--sources", 9, "--triples", 20,
                      "--dry-run")
    assert "sources=9 " in done.stdout and " triples=20 " in done.stdout


@pytest.mark.parametrize("flags, message", [
    (["lubm", "-u", 1, "--triples", "1M"], "give one or the other"),
    (["lubm", "--triples", "1e16"], "past its limit"),
    (["lubm", "--triples", "many"], "such as 500k"),
    (["lubm"], "--universities is required"),
    (["vig", *EMPLOYEES[:2], "--triples", "1M"], "--mapping")])
def test_triples_that_cannot_be_had_are_refused(flags, message):
    assert message in triplemill("gen", *flags, "--dry-run", status=2).stderr


@pytest.mark.parametrize("flags", [
    ["lubm"], ["lubm", "--format", "turtle"], ["lubm", "--compress", "gzip"], ["bowlogna"],
    ["mosto"], ["multionto"], ["vig", *EMPLOYEES], ["vig", *EMPLOYEES, "--format", "csv"]], ids=str)
def test_the_estimates_are_near_what_is_written(flags, tmp_path):
    command = ["gen", *flags, "--triples", "3M", "-o", tmp_path / "d"]
    text = triplemill(*command, "--dry-run").stdout
    assert not (tmp_path / "d").exists()
    triplemill(*command)
    manifest = manifest_of(tmp_path / "d")
    if "csv" not in flags:
        assert manifest["lines"] == pytest.approx(3e6, rel=0.1)
    assert estimate(text, "(?:triples|lines)") == pytest.approx(manifest["lines"], rel=0.1)
    stored = sum(shard["bytes"] for shard in manifest["shards"])
    assert estimate(text, "on disk") == pytest.approx(stored, rel=0.15)
    assert "needs about 0 B more" in triplemill(*command, "--dry-run").stdout


def test_too_little_disk_is_reported_first_and_written_shards_count(disk):
    def gen(*flags, **options):
        return triplemill("gen", "lubm", "--compress", "none", "-o", disk.path / "d", "-u", *flags,
                          within=disk.within, **options)

    disk.leave_free(130_000_000)
    assert re.search(r"needs about 2\d\d MB more", gen(10, status=1).stderr)
    assert not (disk.from_outside / "d").exists()
    assert "too little" in gen(10, "--dry-run").stdout

    gen(5, "--share", "1/2")  # Takes half of the disk.
    gen(5)
    assert "needs about" in gen(10, "--force", status=1).stderr
    triplemill("verify", disk.path / "d", within=disk.within)
    gen(4, "--force")

    errors = gen(10, "--force", env={"TRIPLEMILL_IGNORE_SPACE": "1"}, status=1).stderr
    assert "warning: " in errors and "No space left" in errors


def test_too_little_scratch_is_reported_first(tmp_path):
    need_systems("oxigraph")
    study = ('suite = "lubm"\nsystems = ["oxigraph"]\nscratch = "fast"\n'
             '[grid]\nuniversities = [1, "2G"]\n')
    done = run_study(tmp_path, study, "--dry-run")
    assert "276 trillion triples" in done.stdout and "scratch folder" in done.stderr
    done = run_study(tmp_path, study, status=1)
    assert f"{tmp_path}/fast needs about" in done.stderr and "started" not in done.stderr


@pytest.mark.parametrize("suite", ["lubm", "bowlogna", "mosto", "multionto", "vig"])
def test_init_writes_a_study_that_is_valid_with_every_default_spelt_out(suite, tmp_path):
    study = tmp_path / "new folder/study.toml"
    triplemill("init", suite, "-o", study)
    planned = triplemill("run", study, "--dry-run").stdout
    study.write_text(re.sub(r"^# (\w+ = |\[slurm\]$)", r"\1", study.read_text(), flags=re.M))
    assert triplemill("run", study, "--dry-run").stdout == planned


def test_init_takes_the_systems_that_are_there_and_replaces_nothing(tmp_path):
    need_systems("oxigraph")
    tools = tmp_path / "bin"
    tools.mkdir()
    (tools / "node").symlink_to(shutil.which("node"))
    triplemill("init", "multionto", cwd=tmp_path, env={"PATH": str(tools)})
    written = (tmp_path / "study.toml").read_text()
    assert "--force" in triplemill("init", cwd=tmp_path, status=2).stderr
    assert (tmp_path / "study.toml").read_text() == written
    triplemill("run", "study.toml", "-o", "results", cwd=tmp_path)
    assert {(row["system"], row["status"]) for row in rows_of(tmp_path / "results")} == {
        ("oxigraph", "ok")}
