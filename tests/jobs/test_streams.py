"""`gen` into a pipe and on threads, and the switches of its compressor."""

import signal
import subprocess

import pytest
import release
from harness import FIXTURES, files_of, manifest_of, need, start, triplemill

LUBM = ["lubm", "-u", 3]
SUITES = {
    "lubm": LUBM,
    "bowlogna": ["bowlogna", "--departments", 3, "--fields", 1, "--students", 30],
    "mosto": ["mosto", "--pattern", "lift-properties", "-I", 80_000],
    "multionto": ["multionto", "--ontologies", 3, "--sources", 4000, "--format", "nq"],
    "vig": [*release.MAPPED, "-g", 6000],
    "turtle": [*LUBM, "--format", "TTL"],
}


def stream(*flags):
    return triplemill("gen", *flags, "-o", "-", text=False).stdout


def shards_of(folder):
    return [(folder / shard["path"]).read_bytes() for shard in manifest_of(folder)["shards"]]


@pytest.mark.parametrize("suite", SUITES)
def test_threads_and_streams_give_the_bytes_of_one_thread(suite, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = SUITES[suite]
    triplemill("gen", *flags, "--threads", 1, "-o", "one")
    assert "threads" in triplemill("gen", *flags, "--threads", 3, "-o", "three").stderr
    assert files_of(tmp_path / "three") == files_of(tmp_path / "one")
    assert stream(*flags, "--threads", 3) == triplemill("cat", "one", text=False).stdout
    assert stream(*flags, "--compress", "zstd") == b"".join(shards_of(tmp_path / "one"))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["one", "three"]


def test_the_shares_of_a_stream_are_the_dataset(tmp_path):
    triplemill("gen", *LUBM, "--compress", "none", "-o", tmp_path)
    first, second, third = shards_of(tmp_path)
    assert [stream(*LUBM, "--share", f"{i}/2") for i in (1, 2)] == [first + third, second]
    empty = triplemill("gen", *LUBM, "--share", "4/4", "-o", "-")
    assert empty.stdout == "" and "only 3 shards" in empty.stderr


@pytest.mark.parametrize("tool", ["zstd", "gzip"])
@pytest.mark.parametrize("share", ["1/2", "4/4"])
def test_a_compressed_stream_is_read_by_the_usual_tool(tool, share):
    need(tool)
    packed = stream(*LUBM, "--share", share, "--compress", tool)
    assert subprocess.check_output([tool, "-dc"], input=packed) == stream(*LUBM, "--share", share)


def test_a_stream_ends_with_its_reader_and_fails_on_a_full_disk():
    process = start("gen", "lubm", "-u", "1M", "--threads", 2, "-o", "-")
    assert process.stdout.readline().startswith("<http://www.University0.edu>")
    process.stdout.close()
    assert process.wait(60) == -signal.SIGPIPE
    with open("/dev/full", "w") as full:
        failed = triplemill("gen", "lubm", "-u", "1M", "--threads", 3, "-o", "-", stdout=full,
                            status=1)
    assert "cannot write standard output" in failed.stderr


@pytest.mark.parametrize("flags, ranks, remedy", [
    ([*LUBM, "--format", "ids"], None, "give -o a folder"),
    ([*LUBM, "--format", "rdfxml"], None, "give -o a folder"),
    ([*release.VIG, "-g", 1], None, "give -o a folder"),
    ([*LUBM, "--force"], None, "leave out --force"),
    ([*LUBM, "--no-check"], None, "give --compress zstd"),
    ([*LUBM, "--threads", 0], None, "from 1"),
    (LUBM, 1, "--share I/N"),
    (LUBM, 2, "--share I/N"),
    ([*LUBM, "--threads", 2], 2, "a rank for each core")])
def test_what_cannot_be_a_stream_is_refused(flags, ranks, remedy):
    done = triplemill("gen", *flags, "-o", "-", ranks=ranks, status=2)
    assert remedy in done.stderr and done.stdout == ""


@pytest.mark.parametrize("suite", ["lubm", "multionto", "turtle"])
def test_no_check_leaves_out_only_the_checksum_of_zstd(suite, tmp_path):
    need("zstd")
    flags = [*SUITES[suite], "-o", tmp_path / "d"]
    triplemill("gen", *flags, "--no-check")
    shard = tmp_path / "d" / manifest_of(tmp_path / "d")["shards"][0]["path"]
    assert " None " in subprocess.check_output(["zstd", "-l", shard], text=True)
    assert triplemill("cat", tmp_path / "d", text=False).stdout == stream(*SUITES[suite])
    assert "with --no-check" in triplemill("gen", *flags, status=2).stderr

    whole = files_of(tmp_path / "d")
    damaged = bytearray(shard.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    shard.write_bytes(damaged)
    assert "--no-check" in triplemill("verify", tmp_path / "d", status=1).stderr
    triplemill("gen", *flags, "--no-check")
    assert files_of(tmp_path / "d") == whole
    triplemill("gen", *flags, "--force")
    assert " XXH64 " in subprocess.check_output(["zstd", "-l", shard], text=True)


@pytest.mark.parametrize("compression", ["zstd", "gzip"])
def test_shards_of_the_libraries_are_kept_among_ours(compression, tmp_path):
    """An earlier release's shards differ from ours in the same way: in bytes, and not in text."""
    flags = ["gen", *LUBM, "--compress", compression, "-o"]
    triplemill(*flags, tmp_path / "ours")
    folder = tmp_path / "mixed"
    triplemill(*flags, folder, "--share", "1/2", env={"TRIPLEMILL_ENCODER": "library"})
    triplemill(*flags, folder)
    assert [a == b for a, b in zip(shards_of(folder), shards_of(tmp_path / "ours"))] == [
        False, True, False]
    triplemill("verify", folder, "--parse")
    (folder / "manifest.json").unlink()
    triplemill(*flags, folder)
    assert files_of(folder) == files_of(tmp_path / "ours")
    assert "library" in triplemill(*flags, folder, env={"TRIPLEMILL_ENCODER": "libary"},
                                   status=2).stderr


def test_import_takes_the_short_names_of_formats(tmp_path):
    triplemill("import", FIXTURES / "import-v1/dump.nt", "--skip-bad-lines", "--format", "nq", "-o",
               tmp_path)
    assert manifest_of(tmp_path)["format"] == "nquads"
