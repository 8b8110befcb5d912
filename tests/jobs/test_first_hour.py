"""Slips that a new user makes, and what they are told."""

import re
import shlex

import pytest
from faults import faulty_study
from harness import run_study, triplemill

LUBM = 'suite = "lubm"\nsystems = ["oxigraph"]\n'


@pytest.mark.parametrize("words", [[], ["run"], ["gen", "lubm"]])
def test_help_is_a_command_too(words):
    assert triplemill("help", *words).stdout == triplemill(*words, "--help").stdout


@pytest.mark.parametrize("text, words", [
    (LUBM + "universities = 1\n[grid]", "study.toml:3: 'universities' is a parameter of the "
     "dataset; move it below [grid]"),
    ("suite = “lubm”", "study.toml:1: TOML does not take curly quotes"),
    (LUBM + "grid.triples = 'many'", "study.toml:3: 'triples' must be a size"),
    (LUBM + "grid.triples = 10", "lubm comes no nearer to 10 than"),
    (LUBM + "grid.triples = ['1M', '1.01M']", "these sizes make no grid"),
    (LUBM + "grid = { triples = '9M', entailed = [true, false] }", "also depends on 'entailed'"),
    (LUBM + "grid = { triples = '1M', universities = 3 }", "give one or the other"),
])
def test_a_slip_in_a_study_is_named(tmp_path, text, words):
    assert words in run_study(tmp_path, text, "--dry-run", status=2).stderr


@pytest.mark.parametrize("suite, sizes", [("lubm", ["1M", "10M"]), ("bowlogna", ["12M"])])
def test_a_grid_takes_sizes_as_gen_does(tmp_path, suite, sizes):
    values = {}
    for size in sizes:
        note = triplemill("gen", suite, "--triples", size, "--dry-run").stderr
        for name, value in re.findall(r"--(\w+) (\d+)", note.split("picks")[1]):
            values.setdefault(name, []).append(int(value))
    head = f'suite = "{suite}"\nsystems = ["oxigraph"]\n[grid]\n'
    by_size = run_study(tmp_path, f"{head}triples = {sizes}", "--dry-run").stdout
    spelt_out = "\n".join(f"{name} = {numbers}" for name, numbers in values.items())
    assert values and by_size == run_study(tmp_path, head + spelt_out, "--dry-run").stdout


def test_an_empty_name_is_blamed_on_its_file(tmp_path):
    (tmp_path / "mine.toml").write_text('url = "http://127.0.0.1:1/"\nname = ""')
    assert "mine.toml:2: " in triplemill("systems", tmp_path / "mine.toml", status=2).stderr


def test_a_hint_with_a_space_in_its_path_can_be_pasted(tmp_path):
    folder = tmp_path / "it's mine"
    folder.mkdir()
    (folder / "mine.toml").write_text("""query.command = ["true"]
        check = { command = ["false"], install = "make -C {here}/source" }""")
    hint = triplemill("systems", folder / "mine.toml", status=1).stdout.split("to get it: ")[1]
    assert shlex.split(hint) == ["make", "-C", f"{folder}/source"]


def test_force_discards_the_report_with_its_results(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 1", good="right")
    run_study(tmp_path, study)
    triplemill("report", tmp_path / "results", "-o", tmp_path / "results/report.html")
    run_study(tmp_path, study, "--force")
    assert not (tmp_path / "results/report.html").exists()
