"""gen, verify and cat: the same bytes however they are made, and nothing lost or overwritten."""

import fcntl
import os
import shutil
import signal
import subprocess

import pytest
from harness import (descendants, files_of, kill_job, manifest_of, need, signal_all, start, stat_of,
                     triplemill, wait_for)

GEN = ["gen", "lubm", "--universities", 70, "-o"]


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    triplemill(*GEN, folder)
    return folder


def shards_in(folder):
    return sorted(folder.glob("data/part-*"))


def frozen_midway(folder, shards, ranks=None):
    """`gen` takes under a second, so a busy machine can miss it. It then starts over."""
    for _ in range(10):
        process = start(*GEN, folder, ranks=ranks)
        wait_for(lambda: len(shards_in(folder)) >= shards)
        tree = [process.pid, *descendants(process.pid)]
        signal_all(tree, signal.SIGSTOP)
        wait_for(lambda: all(stat[1] in "TZ" for stat in map(stat_of, tree) if stat))
        if len(shards_in(folder)) <= 25:  # Of 35.
            return process
        signal_all(tree, signal.SIGCONT)
        process.communicate()
        shutil.rmtree(folder)
    pytest.fail("gen was never caught midway")


@pytest.mark.parametrize("ranks", [1, 2, 3, 7])
def test_any_number_of_ranks_writes_the_same_files(tmp_path, serial, ranks):
    made = triplemill(*GEN, tmp_path, ranks=ranks)
    assert files_of(tmp_path) == files_of(serial)
    assert made.stdout.count("triples in") == 1
    assert "\r" not in made.stderr


def test_more_ranks_than_work(tmp_path, lubm1):
    triplemill("gen", "lubm", "-u", 1, "-o", tmp_path, ranks=5)
    assert files_of(tmp_path) == files_of(lubm1)


@pytest.mark.parametrize("first, second", [(None, 3), (3, None)])
def test_a_killed_run_is_finished_by_the_next(tmp_path, serial, first, second):
    kill_job(frozen_midway(tmp_path, 10, first))
    assert not (tmp_path / "manifest.json").exists()
    done = {path: path.stat().st_ino for path in shards_in(tmp_path)}
    assert all(path.read_bytes() == (serial / "data" / path.name).read_bytes() for path in done)
    assert "unfinished" in triplemill("info", tmp_path, status=2).stderr
    assert "another dataset" in triplemill(*GEN, tmp_path, "--seed", 1, status=2).stderr

    triplemill(*GEN, tmp_path, ranks=second)
    assert files_of(tmp_path) == files_of(serial)
    assert sum(path.stat().st_ino == inode for path, inode in done.items()) >= 4


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_stops_it_resumably(tmp_path, serial, number):
    process = frozen_midway(tmp_path, 1)
    process.send_signal(number)
    process.send_signal(signal.SIGCONT)
    assert "run the same command again" in process.communicate()[1]
    assert process.returncode == 75
    triplemill(*GEN, tmp_path)
    assert files_of(tmp_path) == files_of(serial)


def test_another_dataset_is_refused_and_force_removes_only_ours(tmp_path, lubm1):
    triplemill("gen", "lubm", "-u", 2, "--compress", "none", "-o", tmp_path)
    (tmp_path / "data/notes.txt").write_text("mine")
    before = files_of(tmp_path)
    again = ["gen", "lubm", "-u", 1, "-o", tmp_path]
    assert "universities=2" in triplemill(*again, status=2).stderr
    assert files_of(tmp_path) == before
    triplemill(*again, "--force")
    assert files_of(tmp_path) == {**files_of(lubm1), "data/notes.txt": before["data/notes.txt"]}


def test_files_without_a_record_are_taken_over_only_if_they_are_ours(tmp_path, lubm1):
    shutil.copytree(lubm1, tmp_path, dirs_exist_ok=True)
    (tmp_path / "manifest.json").unlink()
    refused = triplemill("gen", "lubm", "-u", 1, "-s", 1, "-o", tmp_path, status=2)
    assert "part-00000.nt.zst is not of this dataset" in refused.stderr
    triplemill("gen", "lubm", "-u", 1, "-o", tmp_path)
    assert files_of(tmp_path) == files_of(lubm1)


def test_verify_names_every_fault_and_gen_mends_them(tmp_path, serial):
    shutil.copytree(serial, tmp_path, dirs_exist_ok=True)
    shards = shards_in(tmp_path)
    flipped = bytearray(shards[1].read_bytes())
    flipped[1000] ^= 1
    shards[1].write_bytes(flipped)
    shards[2].unlink()
    os.truncate(shards[3], 100)
    (tmp_path / "queries/q02.rq").unlink()
    report = triplemill("verify", tmp_path, ranks=3, status=1).stderr
    assert [report.count(shard.name) for shard in shards[:5]] == [0, 1, 1, 1, 0]
    assert "q02.rq is missing" in report
    assert "damaged" in triplemill("cat", tmp_path, status=1, stdout=subprocess.DEVNULL).stderr

    assert "wrote 3 shards" in triplemill(*GEN, tmp_path).stderr
    assert files_of(tmp_path) == files_of(serial)


@pytest.mark.parametrize("form, tool", [("zstd", "zstdcat"), ("gzip", "zcat"), ("none", "cat")])
def test_stock_tools_read_the_shards(tmp_path, lubm1, form, tool):
    need(tool, "xxhsum")
    triplemill("gen", "lubm", "-u", 1, "--compress", form, "-o", tmp_path)
    shard = manifest_of(tmp_path)["shards"][0]
    path = tmp_path / shard["path"]
    same = subprocess.check_output([tool, path], text=True) == triplemill("cat", lubm1).stdout
    assert same
    assert shard["checksum"][5:] in subprocess.check_output(["xxhsum", "-H3", path], text=True)
    assert shard["bytes"] == path.stat().st_size
    assert "all parsed" in triplemill("verify", tmp_path, "--parse").stdout
    if form == "zstd":
        assert "XXH64" in subprocess.check_output(["zstd", "-l", path], text=True)


def test_an_error_on_one_rank_ends_all_with_one_message(tmp_path):
    # Without the journal of a share, the obstacle would be refused before any rank meets it.
    triplemill(*GEN, tmp_path, "--share", "1/100")
    (tmp_path / "data/part-00020.nt.zst").mkdir()
    errors = triplemill(*GEN, tmp_path, ranks=3, status=1).stderr
    assert errors.count("triplemill: ") == 1
    assert "part-00020.nt.zst" in errors


def test_a_folder_in_use_is_left_alone(tmp_path):
    descriptor = os.open(tmp_path, os.O_RDONLY)
    fcntl.flock(descriptor, fcntl.LOCK_EX)
    assert "another triplemill command" in triplemill(*GEN, tmp_path, status=1).stderr
    os.close(descriptor)
    assert files_of(tmp_path) == {}


def test_a_dry_run_writes_nothing(tmp_path):
    planned = triplemill("gen", "lubm", "-u", 7_250_000, "-o", tmp_path / "x", "--dry-run")
    assert "1.00 trillion triples" in planned.stdout
    assert not (tmp_path / "x").exists()


@pytest.mark.parametrize("words, message", [
    ([], "name one of: gen"),
    (["gen", "lumb"], "did you mean 'lubm'?"),
    (["gen", "lubm", "--universites", 1], "did you mean '--universities'?"),
    (["gen", "lubm", "-u", "1.5", "--dry-run"], "must be a whole number"),
    (["gen", "lubm", "-u", 1], "with -o"),
    (["gen", "lubm", "-u", 1, "--compress", "xz"], "zstd, gzip, none"),
    (["verify", "nowhere"], "nowhere is not a folder"),
])
def test_bad_usage_is_explained_once(tmp_path, words, message):
    assert triplemill(*words, status=2, ranks=2, cwd=tmp_path).stderr.count(message) == 1
