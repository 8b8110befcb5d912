"""Input past a limit is refused quickly and in little memory, and input at the limit is read."""

import json
import os
import re
import resource

import h5py
import pytest
from harness import FIXTURES, PROGRAM, ROOT, rows_of, run_study, triplemill
from input_support import SAMPLES, arguments_for, write_samples

MIB = 1 << 20
DEEP = 1_000_000


def set_caps():
    """Processor time, because the clock depends on the machine's load."""
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    resource.setrlimit(resource.RLIMIT_DATA, (1024 * MIB, 1024 * MIB))


# The sanitizers reserve terabytes, and are slow.
CAPS = {} if re.search(rb"__[at]san_init", PROGRAM.read_bytes()) else dict(preexec_fn=set_caps)


def refusal(*arguments):
    return triplemill(*arguments, status=2, **CAPS).stderr


@pytest.fixture
def folder(tmp_path):
    samples = write_samples(tmp_path / "samples")
    triplemill("gen", "vig", "--from", samples / "seed", "--mapping", samples / "mapping.ttl",
               "--growth", 0, "-o", tmp_path / "dataset")
    return samples


@pytest.mark.parametrize("name, limit", [
    *((name, "16 MiB") for name in ["study.toml", "recorder.toml", "web.toml", "profile.toml",
                                    "Query.rq", "weights.txt"]),
    *((name, "8 GiB") for name in ["ontology.ttl", "mapping.ttl", "seed/schema.sql",
                                   "seed/staff.csv", "results.csv"]),
    ("../dataset/manifest.json", "1 GiB")])
def test_a_huge_file_is_refused_unread(name, limit, folder):
    os.truncate(folder / name, 9000 * MIB)
    message = refusal(*arguments_for(name, folder))
    (folder / name).unlink()
    assert re.search(rf"{os.path.basename(name)}: past the limit of {limit} in .*; \w", message)


def test_an_endless_file_is_refused():
    assert "/dev/zero: past the limit of 16 MiB" in refusal("run", "/dev/zero", "--dry-run")


def nested(opening, inner, closing, levels):
    return opening * levels + inner + closing * levels


def mapping_with(sql):
    return SAMPLES["mapping.ttl"].replace("SELECT *", f"SELECT *, {sql} AS more")


PAST_LIMITS = {
    "TOML lists": ("study.toml", lambda: "\na = " + "[" * DEEP, ":2: past the limit of 100 levels"),
    "TOML keys": ("study.toml", lambda: "a." * DEEP + "a = 1", ":1: past the limit of 100 levels"),
    "TOML headings": ("web.toml", lambda: "[" + '"a".' * DEEP + "a]", ":1: past the limit of 100"),
    "TOML strings": ("web.toml", lambda: "a = '\\'\nb = \"\"\"x\"\"\"\"\n" + "c." * DEEP + "c=1",
                     ":3: past the limit of 100 levels"),
    "Turtle nodes": ("ontology.ttl", lambda: "\n<a:s> <a:p#> " + "[ <a:p> " * DEEP,
                     ":2: past the limit of 1000 levels"),
    "Turtle lists": ("mapping.ttl", lambda: "<a:s> <a:p> " + "(" * DEEP, ":1: past the limit of"),
    "SQL of a mapping": ("mapping.ttl", lambda: mapping_with(nested("(", "1", ")", 100_000)),
                         "Café>: past the limit of 100 levels"),
    "SQL of a schema": ("seed/schema.sql", lambda: "\nSELECT " + nested("(", "1", ")", DEEP),
                        "schema.sql:2: "),
    "columns of a seed": ("seed/schema.sql", lambda: "CREATE TABLE t (%s)" % ",".join(
        f"c{n}" for n in range(2001)), "schema.sql:1: too many columns"),
    "CSV columns": ("results.csv", lambda: SAMPLES["results.csv"] + "," * DEEP,
                    ":15: past the limit of 10000 columns"),
    "CSV cell": ("seed/staff.csv", lambda: SAMPLES["seed/staff.csv"] + '4,"' + "x\n" * (33 * MIB),
                 "staff.csv:5: past the limit of 64 MiB in one row; look for an unclosed"),
    "placeholders": ("template.rq", lambda: "SELECT * {" + "${1:staff.id}\n" * 100_000 + "}",
                     ":1001: past the limit of 1000 placeholders"),
    "variables": ("recorder.toml", lambda: SAMPLES["recorder.toml"].replace(
        "Renée", "x" * 500_000).replace("{who}", "{who}" * 100_000), ":7: past the limit of 1 MiB"),
    "expression": ("recorder.toml", lambda: SAMPLES["recorder.toml"] + f'expect = "{"(" * DEEP}"',
                   ":15: past the limit of 1000 bytes in a regular expression"),
    "JSON lists": ("../dataset/manifest.json", lambda: "[" * DEEP, ":1: past the limit of 100"),
    "JSON keys": ("../dataset/manifest.json", lambda: json.dumps(dict.fromkeys(range(DEEP))),
                  ":1: past the limit of 10000 keys"),
}


@pytest.mark.parametrize("case", PAST_LIMITS)
def test_input_past_a_limit_is_refused_with_its_place(case, folder):
    name, make, expected = PAST_LIMITS[case]
    (folder / name).write_text(make(), encoding="utf-8")
    message = refusal(*arguments_for(name, folder))
    (folder / name).unlink()
    assert expected in message and os.path.basename(name).removesuffix(".rq") in message


def test_input_at_the_limits_is_read(folder):
    brackets = "[({." * 2000
    (folder / "ontology.ttl").write_text(
        f'# {brackets}\n<a:{"(" * 2000}> <a:p> """{brackets}""", '
        + nested("[ <a:p> ", "1", "]", 1000) + " .")
    (folder / "template.rq").write_text("SELECT * {" + "${1:staff.id}\n" * 1000 + "}")
    (folder / "study.toml").write_text(
        f"{SAMPLES['study.toml']}account = '{brackets}'\n# {brackets}".ljust(16 * MIB - 3),
        encoding="utf-8")
    triplemill(*arguments_for("study.toml", folder), **CAPS)
    assert {row["status"] for row in rows_of(folder / "out")} == {"ok"}

    names = "".join(f",c{n}" for n in range(10_000 - 4))
    (folder / "wide.csv").write_text(f"system,group,scenario,status{names}\na,b,c,ok{names}\n")
    assert triplemill("export", folder / "wide.csv", **CAPS).stdout.count("c9995") == 2


ROW = '{"results": {"bindings": [{"x": {"type": "uri", "value": "'


@pytest.mark.parametrize("form, start, repeated, limit", [
    ("json", "", "[", "100 levels"), ("json", ROW, "x", "64 MiB"),
    ("json", '{"head": {"vars": [', '"x",', "10000 columns"),
    ("xml", "<sparql>", "<a>", "100 levels"), ("xml", '<sparql a="', "x", "1 MiB"),
    ("xml", "<sparql><results><result><binding><uri>", "x", "64 MiB"),
    ("xml", "<sparql>", "<variable/>", "10000 columns"),
    ("xml", '<!DOCTYPE sparql [<!ENTITY a "b">]><sparql>', "&a;", "declares entities"),
    ("csv", 'x\n"', "x", "64 MiB"), ("csv", "", ",", "10000 columns"),
    ("tsv", "?x\n", "x", "64 MiB")])
def test_a_reply_past_a_limit_is_malformed(form, start, repeated, limit, folder):
    script = 'printf %s "$0"; yes "$1" | tr -d "\\n" | head -c "$2"'
    command = ["sh", "-c", script, start, repeated, str((65 if limit == "64 MiB" else 2) * MIB)]
    run_study(folder, f"""
        dataset = "../dataset"
        query_files = "Query.rq"
        runs = 1
        [[systems]]
        name = "flood"
        query = {{ command = {json.dumps(command)}, format = "{form}" }}""", **CAPS)
    row, = rows_of(folder / "results", group="Query")
    assert row["status"] == "malformed" and limit in row["message"]


def test_a_journal_with_an_endless_line_keeps_its_records(folder):
    arguments = arguments_for("study.toml", folder)
    triplemill(*arguments)
    before = rows_of(folder / "out")
    journal, = (folder / "out/journals").iterdir()
    records = journal.read_bytes()
    with journal.open("wb") as file:
        file.seek(1100 * MIB)
        file.write(b"\n" + records)
    assert "passed over 1 torn record" in triplemill(*arguments, **CAPS).stderr
    journal.unlink()
    assert rows_of(folder / "out") == before


@pytest.mark.parametrize("rows, message", [
    (10**12, "column system: past the limit of 2000000000 values"), (10**7, "is damaged")])
def test_results_that_only_declare_their_rows_are_refused(rows, message, tmp_path):
    path = tmp_path / "results.h5"
    path.write_bytes((FIXTURES / "results-v1/results.h5").read_bytes())
    with h5py.File(path, "r+") as file:
        attributes = dict(file.pop("system").attrs)
        file.create_dataset("system", (rows,), h5py.string_dtype(), chunks=(1000,)).attrs.update(
            attributes)
    assert message in refusal("export", path)


def test_the_manual_states_each_limit():
    manual = (ROOT / "docs/limits.md").read_text()
    limits = re.findall(r"Limit \w+\{([\d']*)( \* )?(mib)?,",
                        (ROOT / "io/base/limits.hpp").read_text())
    assert len(limits) > 10
    for digits, _, unit in limits:
        most = int(digits.replace("'", "") or 1)
        figure = f"{most:,}" if not unit else f"{most} MiB" if most < 1024 else f"{most >> 10} GiB"
        assert f"| {figure} |" in manual
