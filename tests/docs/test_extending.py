"""Builds the program with the C++ examples of docs/extending.md, and uses each of them."""

import re
import shutil
import subprocess

import harness
import pytest
from harness import ROOT, analysis_of, manifest_of, need_systems, rows_of, run_study, triplemill

pytestmark = pytest.mark.xdist_group("extending")
PAGE = (ROOT / "docs/extending.md").read_text()


def apply(diff, source):
    for path, body in re.findall(r"^--- (\S+)\n((?:[ +].*\n)+)", diff, re.M):
        lines = body.splitlines(True)
        before = "".join(line[1:] for line in lines if line[0] == " ")
        text = (source / path).read_text()
        assert text.count(before) == 1, f"{path} does not have the lines that the page shows"
        (source / path).write_text(text.replace(before, "".join(line[1:] for line in lines)))


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extended")
    for name in ["cmake", "examples", "io", "gen", "exec", "stats", "slurm", "jobs"]:
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "CMakeLists.txt", folder)
    for path, text in re.findall(r"^```cpp\n// (\S+)\n(.*?)^```", PAGE, re.M | re.S):
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_text(text)
    for diff in re.findall(r"^```diff\n(.*?)^```", PAGE, re.M | re.S):
        apply(diff, folder)
    return folder


@pytest.fixture(scope="module")
def program(source):
    """It is built without optimising and without optional libraries, which is quickest."""
    need_systems("oxigraph")
    options = ["-DCMAKE_BUILD_TYPE=None", "-DBUILD_TESTING=OFF", "-DTRIPLEMILL_WERROR=ON", *(
        f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON"
        for name in ["SQLite3", "ZLIB", "BZip2", "LibLZMA"])]
    for words in [["-S", ".", "-B", "build", *options], ["--build", "build"]]:
        done = subprocess.run(["cmake", *words], cwd=source, capture_output=True, text=True)
        assert done.returncode == 0, (done.stdout + done.stderr)[-4000:]
    modules = "lib/triplemill/systems/oxigraph/node_modules"
    (source / "build" / modules).symlink_to(harness.PROGRAM.parent / modules)
    return source / "build/triplemill"


@pytest.fixture(autouse=True)
def use_the_extended_program(program, monkeypatch):
    monkeypatch.setattr(harness, "PROGRAM", program)


def test_the_new_suite_writes_the_new_format_on_several_ranks(tmp_path):
    triplemill("gen", "chain", "--links", "250k", "--format", "n3", "-o", tmp_path, ranks=2)
    assert [shard["path"] for shard in manifest_of(tmp_path)["shards"]] == [
        f"data/part-0000{number}.n3.zst" for number in range(3)]
    assert "250,000 triples" in triplemill("verify", tmp_path, "--parse").stdout
    assert triplemill("cat", tmp_path).stdout.splitlines()[1] == "<urn:n:0> <urn:next> <urn:n:1> ."


def test_the_new_workload_gives_the_new_measure(tmp_path):
    study = ("suite = 'chain'\nsystems = ['oxigraph']\nmetric = 'rows_per_s'\nruns = 3\n"
             "cold = true\n{}\n[grid]\nlinks = 10")
    run_study(tmp_path, study.format(""))
    runs = rows_of(tmp_path / "results", row_kind="run")
    assert [(row["completeness"], row["soundness"]) for row in runs] == [("1", "1")] * 3
    for row in runs:
        assert float(row["rows_per_s"]) == pytest.approx(1e3 / float(row["time_ms"]))
    assert rows_of(tmp_path / "results", row_kind="total")[0]["restarts"] == "2"
    analysis = analysis_of(tmp_path / "results")
    assert (analysis["metric"], analysis["higher_is_better"]) == ("rows_per_s", True)
    assert "'warmups' is not for cold queries" in run_study(
        tmp_path, study.format("warmups = 1"), status=2).stderr


def test_a_build_without_the_optional_libraries_says_what_it_lacks(tmp_path):
    gzip = triplemill("gen", "lubm", "-u", 1, "--compress", "gzip", "-o", tmp_path, status=2)
    assert "zlib" in gzip.stderr
    (tmp_path / "a.nt.xz").write_bytes(b"\xFD7zXZ\0")
    assert "liblzma" in triplemill("import", tmp_path / "a.nt.xz", "-o", tmp_path, status=2).stderr
    vig = triplemill("gen", "vig", "--from", ROOT / "examples/employees/seed", "-g", 1, "-o",
                     tmp_path, status=2)
    assert "SQLite" in vig.stderr
