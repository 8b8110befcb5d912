"""`cmake --install`, and what it installs for the shell."""

import re
import shutil
import subprocess

import pytest
from harness import PROGRAM, need, need_systems, triplemill
from vig_support import run

pytestmark = pytest.mark.xdist_group("install")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", PROGRAM.parent, "--prefix", folder / "first")
    return shutil.move(folder / "first", folder / "moved prefix")


def test_a_moved_prefix_runs_a_study_elsewhere(prefix, tmp_path):
    need_systems("oxigraph", "oxigraph-native", "fuseki", "rdf4j", "blazegraph")
    program = prefix / "bin/triplemill"
    run(program, "init", "vig", cwd=tmp_path)
    assert "24 rows" in run(program, "run", "study.toml", "--dry-run", cwd=tmp_path)
    (tmp_path / "small.toml").write_text(
        'suite = "bowlogna"\nsystems = ["oxigraph"]\nruns = 1\nqueries = [4]\n'
        "[grid]\nfields = 1\nstudents = 2\n")
    run(program, "run", "small.toml", "-o", "results", cwd=tmp_path)
    assert "oxigraph" in run(program, "analyze", "results", cwd=tmp_path)
    assert "5 scenarios" in run(program, "run", prefix / "share/triplemill/examples/demo.toml",
                                "--dry-run", cwd=tmp_path)
    assert [path.name for path in prefix.glob("lib/**/node_modules/*")] == ["oxigraph"]


def test_the_man_page_is_clean_and_has_every_flag(prefix):
    need("mandoc")
    page = prefix / "share/man/man1/triplemill.1"
    lint = subprocess.run(["mandoc", "-Tlint", "-Wwarning", page], capture_output=True, text=True)
    # A date would make each build's page differ.
    assert [line for line in lint.stdout.splitlines() if "date" not in line] == []
    text = re.sub(".\b", "", run("mandoc", "-Tascii", page))
    for words in [["run"], ["gen", "mosto"], ["slurm", "submit"], ["init"]]:
        assert " ".join(["triplemill", *words]) in text
        for flag in re.findall(r"--[a-z-]+", triplemill(*words, "--help").stdout):
            assert flag in text


OFFERS = {
    "ge": ["gen"],
    "gen m": ["mosto", "multionto"],
    "gen lubm --per": ["--per-university"],
    "gen lubm -u 1 --format ": ["ntriples", "turtle", "ids", "rdfxml"],
    "gen bowlogna --part p": ["public", "private"],
    "gen lubm -o ": [],
    "init l": ["lubm"],
    "run gen --ret": ["--retry-failed"],
    "slurm submit -o gen ": ["gen"],
    "slurm submit gen lubm --arr": ["--array"],
}


@pytest.mark.parametrize("line", OFFERS)
def test_bash_completes(prefix, line):
    script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _triplemill; '
              'echo "${COMPREPLY[@]}"')
    file = prefix / "share/bash-completion/completions/triplemill"
    offered = run("bash", "-c", script, "bash", file, "triplemill", *line.split(" "))
    assert offered.split() == OFFERS[line]


def test_zsh_completes_at_a_terminal(prefix):
    need("zsh")
    script = r"""
        zmodload zsh/zpty
        zpty shell zsh -f -i
        zpty -w shell "fpath=(${(q)1} \$fpath); autoload compinit; compinit -u -D"
        zpty -w shell 'triplemill() { echo "got:${*}:end"; exit }'
        zpty -w shell $'triplemill ge\tlu\t--form\ttu\t'
        zpty -r shell seen '*got:g*:end*'
        print -r -- $seen"""
    seen = run("zsh", "-fc", script, "zsh", prefix / "share/zsh/vendor-completions", timeout=120)
    assert "got:gen lubm --format turtle:end" in seen


def test_the_version_names_the_libraries():
    text = triplemill("--version").stdout
    for name in ["triplemill", "HDF5", "libcurl", "zstd", "zlib", "Expat", "xxHash", "SQLite",
                 "libpq", "libmariadb", "bzip2", "xz",
                 "Serd", "Boost", "fmt", "CLI11", r"toml\+\+", "nlohmann-json"]:
        assert re.search(rf"^{name} \d+\.\d+", text, re.M), name
    assert "MPI" in text
    assert run("pkg-config", "--modversion", "serd-0").strip() in text
