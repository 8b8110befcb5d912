"""LUBM as integer triples and as RDF/XML."""

import shutil
import subprocess

import pytest
from graphs import jena_command
from harness import FIXTURES, files_of, manifest_of, need, rows_of, run_study, triplemill
from lubm_formats import (PAPER_LUBM_1, PAPER_ONTOLOGY, RAPTOR, by_department, decoded,
                          parsed_documents)


def gen(folder, *flags, **options):
    triplemill("gen", "lubm", *flags, "-o", folder, **options)
    return folder


def stream(*flags):
    return triplemill("gen", "lubm", *flags, "-o", "-").stdout.splitlines()


# Universities below 1000 also give degrees, so they are numbered in another way than later ones.
@pytest.mark.parametrize("flags", [["-u", 1], ["-u", 2, "-i", 999, "--seed", 5, "--entailed"]])
def test_integer_triples_are_the_dataset_with_dense_numbers(flags, tmp_path):
    folder = gen(tmp_path / "ids", *flags, "--format", "ids")
    assert decoded(folder / "data") == stream(*flags)
    text = manifest_of(gen(tmp_path / "text", *flags))
    for key in ["lines", "distinct_triples", "queries"]:
        assert manifest_of(folder)[key] == text[key]
    triplemill("verify", folder, "--parse")


def test_integer_triples_are_the_same_on_ranks_threads_and_shares(tmp_path):
    flags = ["-u", 5, "--format", "ids"]
    alone = files_of(gen(tmp_path / "alone", *flags, "--threads", 1))
    assert {"data/id_part-00004.nt", "data/str_index", "data/str_normal"} <= set(alone)
    assert files_of(gen(tmp_path / "threads", *flags, "--threads", 3)) == alone
    assert files_of(gen(tmp_path / "ranks", *flags, ranks=3)) == alone
    for step in ["--share", "2/2"], ["--share", "1/2"], ["--finish"]:
        gen(tmp_path / "shares", *flags, *step)
    assert files_of(tmp_path / "shares") == alone


@pytest.mark.parametrize("lost", ["data/str_normal", "data/str_index", "data/id_part-00001.nt",
                                  "manifest.json"])
def test_integer_triples_are_mended(lost, tmp_path):
    whole = files_of(gen(tmp_path, "-u", 2, "--format", "ids"))
    (tmp_path / lost).unlink()
    assert lost in triplemill("verify", tmp_path, status=None).stderr
    assert files_of(gen(tmp_path, "-u", 2, "--format", "ids")) == whole


@pytest.mark.parametrize("tool, extension", [("zstd", ".zst"), ("gzip", ".gz")])
def test_compressed_integer_triples_hold_the_same_text(tool, extension, tmp_path):
    need(tool)
    plain = gen(tmp_path / "plain", "-u", 1, "--format", "ids")
    packed = gen(tmp_path / "packed", "-u", 1, "--format", "ids", "--compress", tool)
    for name in "data/str_normal", "data/id_part-00000.nt":
        assert subprocess.check_output([tool, "-dc", packed / (name + extension)]) == (
            plain / name).read_bytes()


@pytest.mark.parametrize("first", [["--format", "ids"], ["--format", "ids", "--share", "1/1"],
                                   ["--format", "rdfxml"]])
def test_force_leaves_nothing_of_another_format(first, tmp_path):
    gen(tmp_path / "d", "-u", 1, *first)
    assert files_of(gen(tmp_path / "d", "-u", 1, "--force")) == files_of(
        gen(tmp_path / "fresh", "-u", 1))


@pytest.mark.parametrize("data", ["suite = 'lubm'\ngrid = { universities = 2 }", "dataset = 'd'"])
def test_a_system_can_ask_for_integer_triples(data, tmp_path):
    dataset = gen(tmp_path / "d", "-u", 2, "--format", "ids")
    (tmp_path / "got").mkdir()
    run_study(tmp_path, f"""{data}
        queries = [1]
        runs = 1
        [[systems]]
        name = "copier"
        format = "ids"
        load.command = ["cp", "-L", "{{files}}", "{{input}}/str_index", "{{input}}/str_normal",
                        "{tmp_path}/got"]
        query = {{ command = ["echo", "?X"], format = "tsv" }}
        """)
    (tmp_path / "got/ontology.nt").unlink()
    assert files_of(tmp_path / "got") == files_of(dataset / "data")
    [load] = rows_of(tmp_path / "results", group="load")
    assert (load["status"], load["lines"]) == ("ok", "237142")


def test_only_lubm_has_integer_triples(tmp_path):
    refusal = run_study(tmp_path, """
        suite = "bowlogna"
        grid = { departments = 1 }
        systems = [{ name = "x", format = "ids", query.command = ["true"] }]
        """, status=2).stderr
    assert "study.toml:4" in refusal and "only lubm" in refusal
    assert "choose one of" in triplemill("gen", "bowlogna", "--format", "ids", "-o", tmp_path / "d",
                                         status=2).stderr


@pytest.mark.parametrize("parser, flags", [
    ("raptor", ["-u", 1]), ("jena", ["-u", 1]),
    ("raptor", ["-u", 2, "-i", 9, "--entailed", "--onto", "http://example.org/o?a=1&b='2'"])])
def test_each_rdfxml_file_has_the_triples_of_its_department(parser, flags, tmp_path):
    need("rapper")
    command = RAPTOR if parser == "raptor" else jena_command(tmp_path, "riotcmd.riot")
    folder = gen(tmp_path / "d", *flags, "--format", "rdfxml")
    expected = by_department(stream(*flags))
    assert {file.name for file in folder.glob("data/*")} == set(expected)
    documents = parsed_documents(command, [folder / "data" / name for name in expected])
    ontology = manifest_of(folder)["parameters"]["onto"]
    for found, lines in zip(documents, expected.values(), strict=True):
        assert found[1].endswith(f"owl#imports> <{ontology}> .")
        assert sorted(found[2:]) == sorted(lines)
    if flags == ["-u", 1]:
        assert sum(map(len, documents)) + PAPER_ONTOLOGY == PAPER_LUBM_1
    triplemill("verify", folder, "--parse")


def test_rdfxml_is_the_same_on_ranks_and_has_the_same_answers(tmp_path):
    folder = gen(tmp_path / "a", "-u", 2, "--format", "rdfxml")
    assert files_of(gen(tmp_path / "b", "-u", 2, "--format", "rdfxml", ranks=2)) == files_of(folder)
    text = manifest_of(gen(tmp_path / "text", "-u", 2))
    for key in ["lines", "distinct_triples", "queries"]:
        assert manifest_of(folder)[key] == text[key]
    assert "one by one" in triplemill("cat", folder, status=2).stderr


@pytest.mark.parametrize("flags, remedy", [(["-u", 1, "--per-university"], "leave out"),
                                           (["-u", "1G"], "--start-index")])
def test_rdfxml_refuses_other_layouts_and_too_many_files(flags, remedy, tmp_path):
    assert remedy in triplemill("gen", "lubm", *flags, "--format", "rdfxml", "-o", tmp_path / "d",
                                status=2).stderr
    assert not (tmp_path / "d").exists()


@pytest.mark.parametrize("name", ["ids", "rdfxml"])
def test_a_version_1_manifest_of_these_formats_is_made_again(name, tmp_path):
    folder = shutil.copytree(FIXTURES / f"dataset-v1-{name}", tmp_path / "d")
    stored = manifest_of(folder)
    triplemill("verify", gen(folder, "-u", 1, "--format", name))
    assert manifest_of(folder) == stored


@pytest.mark.parametrize("name, format_name", [("University0_0.owl", "rdfxml"),
                                               ("id_part-00000.nt", "ids"), ("str_normal", "ids")])
def test_files_of_other_tools_with_these_names_are_left_alone(name, format_name, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / name).write_text("mine")
    assert "not of this dataset" in triplemill("gen", "lubm", "-u", 1, "--format", format_name,
                                               "-o", tmp_path, status=2).stderr
    triplemill("verify", gen(tmp_path, "-u", 1))
    gen(tmp_path, "-u", 1, "--seed", 1, "--force")
    assert (tmp_path / "data" / name).read_text() == "mine"


def test_a_study_fails_on_a_damaged_dictionary(tmp_path):
    (gen(tmp_path / "d", "-u", 1, "--format", "ids") / "data/str_normal").write_text("x")
    assert "str_normal is damaged" in run_study(tmp_path, """
        dataset = "d"
        [[systems]]
        name = "x"
        format = "ids"
        load.command = ["true", "{files}"]
        query = { command = ["echo", "?X"], format = "tsv" }
        """, status=1).stderr
