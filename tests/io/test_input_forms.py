"""Each kind of file means the same however it was saved, or is refused with the cause."""

import csv
import gzip
import io
import os
import random
import re
import zipfile

import pytest
from harness import triplemill
from input_support import SAMPLES, arguments_for, outcome_of, write_samples

MIXTURES = 100 if os.environ.get("TRIPLEMILL_SWEEP") else 3


def with_stray_byte(text):
    last = max(at for at, letter in enumerate(text) if not letter.isascii())
    return text[:last].encode() + text[last].encode("cp1252") + text[last + 1:].encode()


ENCODINGS = {
    **{name: lambda text, name=name: text.encode(name)
       for name in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]},
    "utf-16-be with mark": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "stray byte": with_stray_byte}
LINE_ENDS = {"LF": "\n", "CRLF": "\r\n", "CR": "\r"}
EDGES = {"empty lines": lambda text: "\n\n" + text + "\n\n", "no last line end": str.rstrip}


def other_case_of_keys(change):
    keys = ("dataset|systems|extends|name|variables|ontology|query_files|queries|runs|timeout_s|"
            "scoring|alpha|slurm|nodes|environment|load|query|command|format|tables|fixed|columns|"
            "values|web|rdfs|profiles|language|axioms|classes|subClassOf|namedClass|left")
    key = rf"(?<![\w\"{{])({keys})(?= =|\]|\.[a-z\"])"
    return lambda text: re.sub(key, lambda found: change(found[0]), text)


def respelt(old, new):
    return lambda text: re.sub(old, new, text)


TEXT_FORMS = {
    "toml": {"KEYS": other_case_of_keys(str.upper), "Keys": other_case_of_keys(str.title),
             "CHOICES": respelt('"(csv|fresh|owl2-rl|template)"', lambda found: found[0].upper()),
             "indented": respelt("(?m)^", " \t")},
    "sql": {"lower case": respelt("[A-Z]{3,}", lambda found: found[0].lower()),
            "COLUMNS": respelt("full_name|hired|integer", lambda found: found[0].upper())},
    "ttl": {"PREFIX": respelt(r"@prefix (.*) \.", r"PREFIX \1")}}


def as_table(text, rng, forms):
    """The table as a spreadsheet, R or a shell script might save it."""
    rows = list(csv.reader(io.StringIO(text)))
    separator = next((sign for sign in ";\t|" if sign in forms), ",")
    if "decimal commas" in forms:
        rows = [[re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]
    if "HEADER" in forms:
        rows[0] = [name if name in ["size", "time_ms"] else name.upper().replace("_", " ")
                   for name in rows[0]]
    if "VALUES" in forms:
        rows = [[cell.upper() if cell in ["ok", "true", "false"] else cell for cell in row]
                for row in rows]
    if "joined files" in forms:
        rows.insert(rng.randrange(2, len(rows)), rows[0])
    if "empty rows" in forms:
        for empty in [[], [""] * len(rows[0])]:
            rows.insert(rng.randrange(len(rows)), empty)
    if "empty columns" in forms:
        rows = [["", *row, "", ""] for row in rows]
    if "title rows" in forms:
        rows = [["Résumé, 2024; id"], ["System", "ours"], [], *rows]
    out = io.StringIO()
    out.write(f"sep={separator}\n" if "sep=" in forms else "")
    quoting = csv.QUOTE_ALL if "all in quotes" in forms else csv.QUOTE_MINIMAL
    csv.writer(out, delimiter=separator, lineterminator="\n", quoting=quoting).writerows(rows)
    return out.getvalue()


TABLE_FORMS = [";", "\t", "|", "decimal commas", "HEADER", "VALUES", "joined files", "empty rows",
               "empty columns", "title rows", "sep=", "all in quotes"]


def saved(name, rng, forms):
    text, extension = SAMPLES[name], name.rsplit(".")[-1]
    if extension == "csv":
        text = as_table(text, rng, forms)
    for form, change in {**TEXT_FORMS.get(extension, {}), **EDGES}.items():
        text = change(text) if form in forms else text
    text = text.replace("\n", next((end for key, end in LINE_ENDS.items() if key in forms), "\n"))
    return next((code for key, code in ENCODINGS.items() if key in forms), str.encode)(text)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forms")
    triplemill("gen", "vig", "--from", write_samples(folder / "first") / "seed", "--mapping",
               folder / "first/mapping.ttl", "--growth", 0, "-o", folder / "dataset")
    return folder


@pytest.fixture
def folder(home, tmp_path):
    return write_samples(home / tmp_path.name)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_form_alone_and_in_mixtures_gives_what_the_clean_file_gives(name, folder):
    rng = random.Random(name)
    extension = name.rsplit(".")[-1]
    layouts = [*EDGES, *(TABLE_FORMS if extension == "csv" else TEXT_FORMS.get(extension, []))]
    mixtures = [[rng.choice(list(ENCODINGS)), rng.choice(list(LINE_ENDS)),
                 *(form for form in layouts if rng.random() < 0.4)] for _ in range(MIXTURES)]
    clean = outcome_of(name, folder)
    for forms in [[form] for form in [*ENCODINGS, *LINE_ENDS, *layouts]] + mixtures:
        content = saved(name, rng, forms)
        if content != SAMPLES[name].encode():
            (folder / name).write_bytes(content)
            assert outcome_of(name, folder) == clean, forms


def test_the_clean_files_are_read_as_they_were_meant(folder):
    rows, given = outcome_of("study.toml", folder)
    assert {tuple(row) for row in rows} == {
        (system, group, "ok") for system in ["Zoë", "Åse"]
        for group in ["load", "Query", "template", "total"]}
    for text in ["Renée à Paris", "ß à Paris", '"crème\\nbrûlée"@fr', '?x <a:name> "Åse"']:
        assert text.encode() in b"\n".join(given)
    outcome_of("mapping.ttl", folder)
    triples = triplemill("cat", folder / "out").stdout
    assert '<a:employé/2/très> <a:pay> "-23456.75"' in triples and '"Zoë; Renée"' in triples


@pytest.mark.parametrize("name, old, new, message", [
    ("study.toml", "runs", "rnus", "study.toml:7: unknown key 'rnus'; did you mean 'runs'?"),
    ("study.toml", "alpha", "alpah", "study.toml:11: unknown key 'alpah' in [scoring]; did you"),
    ("study.toml", "nodes", "node", "study.toml:14: unknown key 'node' in [slurm]; did you mean"),
    ("study.toml", "extends", "extend", "study.toml:3: unknown key 'extend' in [systems]; did you"),
    ("study.toml", "runs = 2", "runs = 2\nRuns = 3", "study.toml:8: 'Runs' repeats 'runs'"),
    ("study.toml", "60.5", "60,5", "study.toml:8:"),
    ("recorder.toml", "format", "fromat", "recorder.toml:14: unknown key 'fromat' in [query]; did"),
    ("recorder.toml", "[load]", "[reasoners.unused]\nstep = []\n[load]",
     "recorder.toml:10: unknown key 'step' in [unused]; did you mean 'steps'?"),
    ("profile.toml", "values", "value", "profile.toml:6: unknown key 'value' in [full_name]; did"),
    ("profile.toml", "staff", "staf",
     "profile.toml:5: the seed database has no table 'staf'; did you mean"),
    ("profile.toml", "# Café", "[[terms]]\ngrowht = 1\n#", "profile.toml:2: unknown key 'growht'"),
    ("web.toml", "left", "lefft", "web.toml:9: unknown key 'lefft' in [someValuesFrom]; did you"),
    ("mapping.ttl", "rr:template", "rr:templat", "mapping.ttl:4: R2RML has no rr:templat; did you"),
    ("template.rq", ".name", ".nam",
     ":3: the seed database has no column 'nam'; did you mean 'name'?"),
    ("seed/schema.sql", "INSERT", "\n-- Rows\nINSRT", 'schema.sql:8: near "INSRT": syntax error'),
    ("seed/staff.csv", "id,full_name", "Staff\nid,ful_name",
     "staff.csv:2: the header lacks the column 'full_name', and has 'ful_name'"),
    ("seed/staff.csv", "1234.5", '"1234,5"', "staff.csv:2: '1234,5' has a comma, and '0.25' in"),
    ("seed/staff.csv", r"(?s)\n.*", '\n1,a,,,"1,250",', "staff.csv:2: '1,250' may have decimals"),
    ("seed/staff.csv", r"(?s).+", "id;full_name;hired;pay;share;active\n2.000;a;;;;",
     "staff.csv:2: '2.000' may have decimals or group thousands"),
    ("seed/staff.csv", "2009-03-02", "02/03/2009", "staff.csv:2: '02/03/2009' does not fit hired"),
    ("results.csv", "300.5", '"1,300.5"', "results.csv:8: time_ms is '1,300.5', which is not"),
    ("ontology.ttl", "^", '<?xml version="1.0"?><Ontology xmlns="a:"/>', "XML but not RDF/XML"),
])
def test_a_slip_or_an_ambiguous_file_is_refused_with_its_place(name, old, new, message, folder):
    text = re.sub(old if old[0] in "(^" else re.escape(old), new, SAMPLES[name], count=1)
    (folder / name).write_text(text, encoding="utf-16")
    assert message in triplemill(*arguments_for(name, folder), status=2).stderr


def test_a_slip_in_a_status_is_pointed_out(folder):
    assert "warning" not in triplemill("analyze", folder / "results.csv").stderr
    (folder / "results.csv").write_text(SAMPLES["results.csv"].replace("s2,ok", "s2,ok."))
    assert "results.csv:3: the status 'ok.' counts as a failure" in triplemill(
        "analyze", folder / "results.csv").stderr


def test_an_empty_ontology_is_pointed_out(folder):
    (folder / "ontology.ttl").write_text("")
    assert "ontology.ttl holds no triple" in triplemill(
        "run", folder / "study.toml", "--dry-run").stderr


def test_a_spreadsheet_or_a_compressed_file_is_named_as_one(folder):
    with zipfile.ZipFile(folder / "results.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    (folder / "results.csv.gz").write_bytes(gzip.compress(SAMPLES["results.csv"].encode()))
    for name, remedy in [("results.xlsx", "a spreadsheet as CSV"), ("results.csv.gz", "unpack")]:
        assert remedy in triplemill("export", folder / name, status=2).stderr


@pytest.mark.parametrize("start", ['<?xml version="1.0"?>\n', "", "<!-- Saved by hand -->\n",
                                   '<!DOCTYPE rdf:RDF [<!ENTITY a "a:">]>\n'])
def test_an_ontology_may_be_rdf_xml(start, folder):
    (folder / "it's mine.owl").write_text(start + """<rdf:RDF
        xmlns:owl="http://www.w3.org/2002/07/owl#"
        xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><owl:Class rdf:about="a:Café"/>
        </rdf:RDF>""", encoding="utf-8")
    study = folder / "study.toml"
    study.write_text(SAMPLES["study.toml"].replace("ontology.ttl", "it's mine.owl"))
    assert any(line.startswith("<a:Café> ".encode()) and b"owl#Class" in line
               for line in outcome_of("study.toml", folder)[1])
