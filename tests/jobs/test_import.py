"""`import` on several ranks and under kills, and studies that name RDF files."""

import gzip
import os
import shutil
import signal
import subprocess

import pytest
from harness import (FIXTURES, analysis_of, files_of, manifest_of, need_systems, rows_of, run_study,
                     start, triplemill, wait_for)
from killer import SEEDS, Killer, records_in

LINES = 200_000
DUMP = ('<http://example.org/a> <http://example.org/p> "1" .\n'
        '<http://example.org/b> <http://example.org/p> "2" .\n')
STUDY = 'dataset = "dump.nt"\nquery_files = "all.rq"\nsystems = ["oxigraph"]\nruns = 1\n'


def line(number):
    """The same blank node is in every part."""
    subject = "_:shared" if number % 10_000 == 0 else f"<http://example.org/{number}>"
    return f'{subject} <http://example.org/p> "{number:0150}" .\n'


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """A file of three parts, two streams of three steps each, and their dataset."""
    folder = tmp_path_factory.mktemp("large")
    text = "".join(map(line, range(LINES))).encode()
    files = [folder / name for name in ["a.nt", "b.nt.gz", "c.ttl"]]
    files[0].write_bytes(text)
    files[1].write_bytes(gzip.compress(b"bad\n" + text + b"bad\n", 1))
    files[2].write_bytes(b"[] a <a:First> .\n" + text + b"[] a <a:Last> .\n")
    triplemill("import", *files, "--skip-bad-lines", "-o", folder / "dataset")
    return files, folder / "dataset"


@pytest.fixture
def own(tmp_path):
    (tmp_path / "dump.nt").write_text(DUMP)
    (tmp_path / "all.rq").write_text("SELECT ?s { ?s ?p ?o }\n")
    return tmp_path


def counts_of(results):
    return [row["rows"] for row in rows_of(results, group="all", status="ok")]


def test_any_number_of_ranks_writes_the_same_bytes_with_each_line_once(large, tmp_path):
    files, dataset = large
    for ranks in [2, 5]:
        triplemill("import", *files, "--skip-bad-lines", "-o", tmp_path / str(ranks), ranks=ranks)
        assert files_of(tmp_path / str(ranks)) == files_of(dataset)
    assert [shard["path"][5:] for shard in manifest_of(dataset)["shards"]] == [
        f"file00000{file}{name}.nt.zst" for file in "123"
        for name in [".part-00000", ".part-00001", ".part-00002", "_blank.part-00000"]]
    ordered = sorted(map(line, range(LINES)), key=lambda text: text[0] == "_")
    lines = triplemill("cat", dataset).stdout.splitlines(keepends=True)
    assert lines[:2 * LINES] == [text.replace("_:", f"_:f{file}_") for file in "12"
                                 for text in ordered]
    assert "600,002 triples" in triplemill("verify", dataset).stdout


def test_a_line_that_begins_where_a_part_does_is_read_once(tmp_path):
    text = "".join(f'<a:s> <a:p> "{number:01007}" .\n' for number in range(17 << 10))
    assert len(text) == 17 << 20
    (tmp_path / "a.nt").write_text(text)
    triplemill("import", tmp_path / "a.nt", "-o", tmp_path / "d")
    assert [shard["lines"] for shard in manifest_of(tmp_path / "d")["shards"]] == [16_384, 1024]


def test_bad_lines_in_later_parts_have_their_numbers_in_the_file(large, tmp_path):
    file = tmp_path / "a.nt"
    file.write_text(large[0][0].read_text().replace(line(150_001), "bad\n") + "bad")
    command = ["import", file, "-o", tmp_path / "d"]
    assert "a.nt:150002: " in triplemill(*command, ranks=3, status=2).stderr
    notes = triplemill(*command, "--skip-bad-lines", ranks=3).stderr
    assert "a.nt:150002: " in notes and "a.nt:200001: " in notes and "skipped 2 bad" in notes


@pytest.mark.parametrize("seed", SEEDS)
def test_an_import_survives_kills(large, tmp_path, seed):
    files, expected = large[0], files_of(large[1])
    killer, dataset = Killer(tmp_path, seed), tmp_path / "killed"
    command = ["import", *files, "--skip-bad-lines", "-o", dataset]
    while killer.wants_more():
        recorded = {}
        for _ in killer.turns():
            goal = killer.draw.randint(len(list(dataset.glob("data/file*"))), 12)
            blow = killer.run(command, lambda: killer.has_said(" rank") and
                              len(list(dataset.glob("data/file*"))) >= goal, 0.015)
            if (dataset / "manifest.json").exists():
                break
            killer.hits[blow] += 1
            for journal in dataset.glob(".unfinished/*.journal"):
                for path in [dataset / record["shard"]["path"] for record in records_in(journal)
                             if "shard" in record]:
                    recorded.setdefault(path, path.stat().st_mtime_ns)
        killer.run(command)
        assert files_of(dataset) == expected
        assert {path: path.stat().st_mtime_ns for path in recorded} == recorded
        shutil.rmtree(dataset)
    killer.report("import")


def test_a_stream_resumes_after_its_last_intact_step(large, tmp_path):
    dataset = tmp_path / "d"
    command = ["import", *large[0], "--skip-bad-lines", "-o", dataset]
    # The import fails as it ends, with all its steps journaled.
    obstacle = dataset / "data/file000003_blank.part-00000.nt.zst"
    process = start(*command)
    wait_for((dataset / "data").exists)
    obstacle.mkdir()
    assert "cannot write" in process.communicate()[1]
    obstacle.rmdir()
    kept = {path: path.stat().st_mtime_ns for path in dataset.glob("data/*[123].part-00000*")}
    for path in dataset.glob("data/*.part-00001*"):
        path.write_text("damaged")
    triplemill(*command)
    assert files_of(dataset) == files_of(large[1])
    assert len(kept) == 3 and {path: path.stat().st_mtime_ns for path in kept} == kept


def test_a_pipe_is_stopped_and_begun_again_with_other_bytes(large, own):
    dataset = own / "d"
    process = start("import", "-", "-o", dataset, stdin=subprocess.PIPE)
    process.stdin.write(large[0][0].read_text())
    wait_for(lambda: list(dataset.glob("data/*part-00001.nt.zst")))
    process.send_signal(signal.SIGTERM)
    assert process.wait(timeout=60) == 75
    for folder, ranks in [(dataset, 2), (own / "fresh", None), (dataset, None)]:
        with (own / "dump.nt").open() as stream:
            triplemill("import", "-", "-o", folder, stdin=stream, ranks=ranks)
    assert files_of(dataset) == files_of(own / "fresh")
    assert triplemill("cat", dataset).stdout == DUMP
    assert "other files" in triplemill("import", "-", "-o", dataset, status=2).stderr


def test_a_dataset_is_mended_and_is_replaced_only_by_force(own):
    dataset = own / "d"
    command = ["import", own / "dump.nt", "-o", dataset]
    triplemill(*command)
    whole = files_of(dataset)
    assert "already imported" in triplemill(*command).stderr
    [shard] = dataset.glob("data/*")
    assert "file of the dataset" in triplemill("import", shard, "-o", dataset, "--force",
                                               status=2).stderr
    shard.write_text("damaged")
    assert "triplemill import " in triplemill("verify", dataset, status=1).stderr
    triplemill(*command)
    assert files_of(dataset) == whole
    assert "another dataset" in triplemill("gen", "lubm", "-u", 1, "-o", dataset, status=2).stderr
    (own / "dump.nt").write_text(DUMP.replace("1", "3"))
    (dataset / "notes.txt").write_text("mine")
    assert "--force" in triplemill(*command, status=2).stderr
    triplemill(*command, "--force")
    assert '"3"' in triplemill("cat", dataset).stdout and (dataset / "notes.txt").exists()


@pytest.mark.parametrize("arguments, message", [
    (["dump.nt", "./dump.nt"], "named twice"), (["."], "is a folder"), (["no.nt"], "cannot read"),
    (["dump.nt", "--syntax", "turtel"], "did you mean 'turtle'"),
    (["dump.nt", "--format", "turtle"], "with --syntax")])
def test_bad_usage_is_refused_before_anything_is_written(arguments, message, own):
    assert message in triplemill("import", *arguments, "-o", "d", cwd=own, status=2).stderr
    assert not (own / "d").exists()


def test_a_study_names_a_file_and_a_changed_one_gets_results_of_its_own(own):
    need_systems("oxigraph")
    before = os.listdir(own)
    assert "imported from 1 file" in run_study(own, STUDY, "--dry-run").stdout
    assert sorted(os.listdir(own)) == sorted([*before, "study.toml"])
    run_study(own, STUDY)
    assert counts_of(own / "results") == ["2"]
    (own / "dump.nt").touch()
    assert "0 still to run" in run_study(own, STUDY, "--dry-run").stdout
    assert "already finished" in run_study(own, STUDY).stderr
    (own / "dump.nt").write_text(DUMP + "<a:s> <a:p> <a:o> .\n")
    assert "no longer has" in run_study(own, STUDY, ranks=2).stderr
    assert counts_of(own / "results") == ["3"]
    triplemill("report", own / "results", "-o", own / "report.html")


def test_a_changed_file_does_not_get_the_old_store(own):
    need_systems("jena")
    study = STUDY.replace("oxigraph", "jena") + "store = 'stores'\n"
    run_study(own, study)
    (own / "dump.nt").write_text(DUMP + "<a:s> <a:p> <a:o> .\n")
    run_study(own, study)
    assert counts_of(own / "results") == ["3"]


def test_a_blank_node_stays_one_node_in_a_store_and_an_ontology_may_be_rdf_xml(own):
    need_systems("oxigraph")
    padding = ("#" * 1023 + "\n") * (17 << 10)
    (own / "a.nt").write_text(f"_:x <a:p> <a:o> .\n{padding}bad\n_:x <a:q> <a:o> .\n")
    (own / "b.ttl").write_text("_:x <a:q> <a:other> .")
    (own / "o.owl").write_text("""<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
        <rdf:Description rdf:about="a:o"><r xmlns="a:">é</r></rdf:Description></rdf:RDF>""")
    (own / "all.rq").write_text('SELECT * { ?s <a:p> [ <a:r> "é" ] ; <a:q> ?o }')
    study = STUDY + "ontology = 'o.owl'\n"
    message = run_study(own, study.replace('"dump.nt"', '["a.nt", "b.ttl"]'), status=2).stderr
    assert "a.nt:17410: " in message and "skip_bad_lines = true" in message
    run_study(own, study.replace('"dump.nt"', '{files = ["a.nt", "b.ttl"], skip_bad_lines = true}'))
    assert counts_of(own / "results") == ["1"]


def test_a_running_study_of_files_is_analysed(own):
    (own / "study.toml").write_text(STUDY.replace('systems = ["oxigraph"]\n', "") + "".join(
        f"""[[systems]]\nname = "{name}"\nload.command = ["true"]
        query = {{ command = ["sh", "-c", "{action}"], format = "csv" }}\n"""
        for name, action in [("quick", "echo s; echo a"), ("stuck", "sleep 60")]))
    process = start("run", own / "study.toml", "-o", own / "results")
    try:
        wait_for(lambda: process.poll() is not None or records_in(own / "results/journals"))
        assert process.poll() is None, process.communicate()[1]
        assert list(analysis_of(own / "results")["overall"]["systems"]) == ["quick"]
    finally:
        process.terminate()
        process.communicate()


def test_a_campaign_leaves_the_import_to_the_ranks_of_its_run(own):
    (own / "study.toml").write_text(STUDY)
    scripts = triplemill("slurm", "submit", own / "study.toml", "-o", own / "r", "--dry-run").stdout
    assert [os.path.basename(path) for path in scripts.split()] == ["run.sh", "analyze.sh"]
    assert not (own / "r/datasets").exists()


def test_a_version_1_import_is_read_run_and_resumed(own):
    need_systems("oxigraph")
    dataset = shutil.copytree(FIXTURES / "import-v1/finished", own / "d")
    assert "dump.nt" in triplemill("info", dataset).stdout
    assert "3 triples" in triplemill("verify", dataset, "--parse").stdout
    run_study(own, STUDY.replace("dump.nt", "d"))
    assert counts_of(own / "results") == ["3"]

    unfinished = shutil.copytree(FIXTURES / "import-v1/unfinished", own / "u")
    [shard] = unfinished.glob("data/*")
    before = shard.stat().st_mtime_ns
    triplemill("import", FIXTURES / "import-v1/dump.nt", "--compress", "none", "-o", unfinished)
    assert files_of(unfinished) == files_of(dataset) and shard.stat().st_mtime_ns == before
