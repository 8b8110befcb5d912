"""Full disks, read-only folders, damaged records, rivals and closed pipes lose nothing."""

import os
import random
import shutil
import signal
import subprocess

import pytest
from faults import faulty_study, requests_to
from harness import (IS_OPEN_MPI, descendants, files_of, is_alive, kill_job, rows_of, run_study,
                     start, stat_of, triplemill, wait_for)

GEN = ["gen", "lubm", "--universities", 20, "-o"]
MANY_QUERIES = ["gen", "mosto", "--pattern", "lift-properties", "-L", 10, "-C", 2, "-I", 9, "-o"]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("expected")
    triplemill(*GEN, folder)
    return files_of(folder)


def assert_one_message(errors, *words):
    [message] = [line for line in errors.splitlines() if line.startswith("triplemill: ")]
    assert all(word in message for word in words), message


def ranks_of(process):
    return [pid for pid in [process.pid, *descendants(process.pid)]
            if (stat_of(pid) or [""])[0] == "triplemill"]


@pytest.mark.parametrize("seed, ranks", [(0, None), (1, 3), (2, 2)])
def test_gen_on_a_disk_that_fills_up(disk, expected, seed, ranks):
    """The disk has room for the bytes, and runs out of files after a random number of them."""
    disk.remount(f"nr_inodes={random.Random(seed).randint(24, 36)}")
    failed = triplemill(*GEN, disk.path / "d", ranks=ranks, within=disk.within, status=1)
    assert_one_message(failed.stderr, str(disk.path), "No space left", "free some space")
    left = files_of(disk.from_outside / "d")
    assert all(left[name] == expected.get(name) for name in left if ".unfinished" not in name)
    assert "manifest.json" not in left
    disk.remount("nr_inodes=1000")
    triplemill(*GEN, disk.path / "d", within=disk.within)
    assert files_of(disk.from_outside / "d") == expected


def test_a_shard_that_does_not_fit_gets_no_name(disk, expected):
    # A full pipe for its messages holds `gen` between its checks and its first shard.
    reading, writing = os.pipe2(os.O_NONBLOCK)
    with pytest.raises(BlockingIOError):
        while True:
            os.write(writing, b"\n" * 4096)
    for end in reading, writing:
        os.set_blocking(end, True)
    process = start(*GEN, disk.path / "d", "--threads", 1, within=disk.within, stderr=writing)
    os.close(writing)
    wait_for(lambda: (disk.from_outside / "d/queries/q14.rq").exists())
    disk.leave_free(1_750_000)
    with open(reading) as errors:
        assert_one_message(errors.read(), "part-00003", "No space left")
    assert process.wait() == 1
    assert len(list((disk.from_outside / "d/data").iterdir())) == 3
    disk.clear()
    assert "wrote 17 shards" in triplemill(*GEN, disk.path / "d", within=disk.within).stderr
    assert files_of(disk.from_outside / "d") == expected


def counting_study(folder, dataset, names, settings=""):
    """Each system notes its name in the file `asked` for each run."""
    head = f"dataset = '{dataset}'\nqueries = [1]\n{settings}\n"
    (folder / "study.toml").write_text(head + "".join(
        f"""[[systems]]
            name = "{name}"
            query.command = ["sh", "-c", 'echo {name} >>"$0"; echo X', "{{here}}/asked"]
            query.format = "csv"
        """ for name in names))
    return folder / "study.toml"


def finished_systems(results):
    return "".join(row["system"] for row in rows_of(results, group="total", status="ok"))


@pytest.mark.parametrize("free, ranks", [(4096, None), (8192, 2), (32768, None)])
def test_run_on_a_full_disk(tmp_path, disk, lubm1, free, ranks):
    results = disk.from_outside / "results"
    run = ["run", tmp_path / "study.toml", "-o", disk.path / "results"]
    counting_study(tmp_path, lubm1, "a", "runs = 2")
    triplemill(*run, within=disk.within)
    counting_study(tmp_path, lubm1, "abcdefghijkl", "runs = 2")
    disk.leave_free(free)
    failed = triplemill(*run, ranks=ranks, within=disk.within, status=1)
    assert_one_message(failed.stderr, "No space left", "free some space")
    assert finished_systems(shutil.copy(results / "results.h5", tmp_path / "before.h5")) == "a"

    disk.clear()
    triplemill(*run, within=disk.within)
    assert finished_systems(shutil.copytree(results, tmp_path / "after")) == "abcdefghijkl"
    # Only a scenario that was under way, or whose record did not fit, ran again.
    assert len((tmp_path / "asked").read_text().split()) <= 2 * (12 + (ranks or 1))


def test_a_full_scratch_disk_is_not_silently_blamed_on_the_system(tmp_path, disk, lubm1):
    study = f"""
        dataset = "{lubm1}"
        scratch = "{disk.path}"
        queries = [1]
        runs = 1
        [[systems]]
        name = "copier"
        load.command = ["cp", "{{files}}", "."]
        query = {{ command = ["echo", "X"], format = "csv" }}
    """
    disk.remount("size=10m")
    failed = run_study(tmp_path, study, within=disk.within, status=1,
                       env={"TRIPLEMILL_IGNORE_SPACE": "1"})
    assert_one_message(failed.stderr, str(disk.path), "No space left")
    assert not (tmp_path / "results/results.h5").exists()

    disk.remount("size=25m")
    run_study(tmp_path, study, within=disk.within)
    assert "the scratch folder's disk was full" in rows_of(tmp_path / "results")[0]["message"]
    disk.remount("size=50m")
    run_study(tmp_path, study, "--retry-failed", within=disk.within)
    assert finished_systems(tmp_path / "results") == "copier"
    assert list(disk.from_outside.iterdir()) == []


def test_a_read_only_folder_is_read_and_never_changed(tmp_path, disk, lubm1):
    dataset, results = disk.path / "d", disk.path / "results"
    gen = ["gen", "lubm", "-u", 1, "-o"]
    triplemill(*gen, dataset, within=disk.within)
    triplemill("run", counting_study(tmp_path, dataset, "a", "runs = 1"), "-o", results,
               within=disk.within)
    disk.remount("ro")
    study = counting_study(tmp_path, dataset, "ab", "runs = 1")
    for words in ([*gen, disk.path / "new"], [*gen, dataset, "--force"],
                  ["run", study, "-o", disk.path / "new"], ["run", study, "-o", results],
                  ["run", study, "-o", results, "--force"]):
        failed = triplemill(*words, ranks=2, within=disk.within, status=1)
        assert_one_message(failed.stderr, str(disk.path), "Read-only file system")
    assert (tmp_path / "asked").read_text() == "a\n"

    for words in ([*gen, dataset], ["verify", dataset], ["analyze", results],
                  ["run", study, "-o", tmp_path / "elsewhere"]):
        triplemill(*words, within=disk.within)
    assert files_of(disk.from_outside / "d") == files_of(lubm1)


def damage(path, draw):
    data = bytearray(path.read_bytes())
    place = draw.randrange(len(data) - 1)
    # A disk that loses power may leave zeros in place of what was written last.
    data[place:] = draw.choice([b"", bytes(len(data) - place),
                                bytes([data[place] ^ 4]) + data[place + 1:]])
    path.write_bytes(data)


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_journal_of_shards_costs_only_work(tmp_path, expected, seed):
    triplemill(*GEN, tmp_path, "--share", "1/2")
    draw = random.Random(seed)
    damage(sorted((tmp_path / ".unfinished").iterdir())[seed % 2], draw)
    damage(draw.choice(sorted((tmp_path / "data").iterdir())[1:]), draw)
    triplemill(*GEN, tmp_path)
    assert files_of(tmp_path) == expected


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_journal_of_results_costs_only_its_damaged_records(tmp_path, lubm1, seed):
    run = ["run", counting_study(tmp_path, lubm1, "abcde", "runs = 1"), "-o", tmp_path / "results"]
    triplemill(*run)
    journal = tmp_path / "results/journals/rank-00000.journal"
    lines = journal.read_bytes().split(b"\n")
    damage(journal, random.Random(seed))
    lost = [name for name, line in zip("abcde", lines)
            if line not in journal.read_bytes().split(b"\n")]
    (tmp_path / "results/results.h5").write_bytes(b"\x89HDF")
    assert "gathers it again" in triplemill("export", tmp_path / "results", status=2).stderr
    assert "torn record" in triplemill(*run).stderr
    assert (tmp_path / "asked").read_text().split() == [*"abcde", *lost]
    assert finished_systems(tmp_path / "results") == "abcde"


def test_two_commands_that_start_together_do_the_work_once(tmp_path, expected, lubm1):
    study = counting_study(tmp_path, lubm1, "abcd", "runs = 1")
    for words in [*GEN, tmp_path / "d"], ["run", study, "-o", tmp_path / "results"]:
        for process in [start(*words), start(*words)]:
            errors = process.communicate()[1]
            assert process.returncode == 0 or "another triplemill command" in errors
    assert files_of(tmp_path / "d") == expected
    assert (tmp_path / "asked").read_text().split() == list("abcd")


def test_force_does_not_take_a_folder_from_a_running_study(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 1\ntimeout_s = 600", a="right", b="hang")
    (tmp_path / "study.toml").write_text(study)
    process = start("run", tmp_path / "study.toml", "-o", tmp_path / "results")
    try:
        wait_for(lambda: requests_to(tmp_path, "b"))
        before = files_of(tmp_path / "results")
        assert "another triplemill" in run_study(tmp_path, study, "--force", status=1).stderr
        assert files_of(tmp_path / "results") == before
    finally:
        kill_job(process)


def test_force_discards_results_and_no_other_file(tmp_path, lubm1):
    results = tmp_path / "results"
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 1", a="refuse", b="right"), ranks=2)
    assert len(list(results.glob("logs/*"))) == 1
    mine = ["notes.txt", "journals/notes.txt", "logs/mine.log", "old.h5"]
    for name in mine:
        (results / name).write_text("mine")
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 1", c="right"), "--force")
    assert set(files_of(results)) == {*mine, "results.h5", "journals/rank-00000.journal"}


@pytest.mark.parametrize("state", ["unfinished", "half removed"])
def test_force_removes_all_of_a_dataset_that_a_kill_left(tmp_path, lubm1, state):
    if state == "unfinished":
        process = start(*MANY_QUERIES, tmp_path)
        wait_for(lambda: any(tmp_path.glob("queries/*")) or process.poll() is not None)
    else:
        triplemill(*MANY_QUERIES, tmp_path)
        process = start("gen", "lubm", "-u", 1, "-o", tmp_path, "--force")
        wait_for(lambda: not (tmp_path / "manifest.json").exists() or process.poll() is not None)
    kill_job(process)
    (tmp_path / "queries/mine.rq").write_text("")
    triplemill("gen", "lubm", "-u", 1, "-o", tmp_path, "--force")
    (tmp_path / "queries/mine.rq").unlink()
    assert files_of(tmp_path) == files_of(lubm1)


def test_what_a_kill_left_of_the_manifest_is_removed(tmp_path):
    gen = ["gen", "multionto", "--ontologies", 3, "--sources", 10, "-o", tmp_path]
    triplemill(*gen)
    whole = files_of(tmp_path)
    (tmp_path / "manifest.json").rename(tmp_path / ".manifest.json.0123abcd.triplemill-partial")
    triplemill(*gen)
    assert files_of(tmp_path) == whole


def test_closed_pipes_and_streams_do_not_harm_a_dataset(tmp_path, expected, lubm1):
    reading, writing = os.pipe()
    os.close(reading)
    process = start(*GEN, tmp_path / "piped", stdout=writing, stderr=writing)
    os.close(writing)
    assert process.wait() == 1
    assert files_of(tmp_path / "piped") == expected

    triplemill(*GEN, tmp_path / "closed", "--share", "1/2", status=1,
               within=["sh", "-c", 'exec "$@" <&- >&- 2>&-', "-"])
    assert not any(b"wrote" in path.read_bytes() for path in tmp_path.glob("closed/.unfinished/*"))

    process = start("cat", lubm1)
    process.stdout.readline()
    process.stdout.close()
    assert (process.wait(), process.stderr.read()) == (-signal.SIGPIPE, "")
    with open("/dev/full", "w") as full:
        assert "No space left" in triplemill("cat", lubm1, stdout=full, status=1).stderr


@pytest.mark.parametrize("whom", ["the terminal's group", "the last rank"])
def test_ctrl_c_on_several_ranks_ends_every_process_and_blames_no_system(tmp_path, lubm1, whom):
    study = faulty_study(tmp_path, lubm1, "runs = 1\ntimeout_s = 600", a="right", b="hang right",
                         c="hang right")
    (tmp_path / "study.toml").write_text(study)
    process = start("run", tmp_path / "study.toml", "-o", tmp_path / "results", ranks=2,
                    start_new_session=True)
    wait_for(lambda: requests_to(tmp_path, "b") and requests_to(tmp_path, "c"))
    tree = descendants(process.pid)
    os.kill(ranks_of(process)[-1] if whom == "the last rank" else -process.pid, signal.SIGINT)
    wait_for(lambda: not any(map(is_alive, tree)))
    try:
        process.communicate(timeout=60)
    except subprocess.TimeoutExpired:
        kill_job(process)
    if whom == "the last rank":
        assert process.returncode == 75
    elif not IS_OPEN_MPI:
        # MPICH 4.0's mpirun can lose the ranks' status once it has passed a signal on.
        assert process.returncode in (0, 75)
    else:
        # mpirun kills the ranks, and can itself crash or hang if one is in MPI_Finalize by then.
        assert process.returncode == 1 or process.returncode < 0
    run_study(tmp_path, study)
    assert finished_systems(tmp_path / "results") == "abc"
    assert [len(requests_to(tmp_path, name)) for name in "abc"] == [1, 2, 2]


def test_an_error_on_one_rank_of_a_study_ends_the_others_at_once(tmp_path, lubm1):
    (tmp_path / "results/journals").mkdir(parents=True)
    (tmp_path / "results/journals/rank-00002.journal").symlink_to(tmp_path / "nowhere/at all")
    study = faulty_study(tmp_path, lubm1, "timeout_s = 6000", a="hang", b="hang", c="hang")
    assert_one_message(run_study(tmp_path, study, ranks=3, status=1).stderr, "rank-00002.journal")


def test_a_launcher_of_another_mpi_is_refused_once(tmp_path):
    first, second = [triplemill(*GEN, tmp_path, env={"PMI_SIZE": "2", "PMI_RANK": rank},
                                status=status) for rank, status in (("0", 2), ("1", 0))]
    assert "the launcher does not fit" in first.stderr and "triplemill:" not in second.stderr
    assert files_of(tmp_path) == {}
