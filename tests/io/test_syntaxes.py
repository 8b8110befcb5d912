"""What `import` reads: the same graph as Jena's riot, and the place of each fault."""

import bz2
import gzip
import lzma
import random
import subprocess

import pytest
from graphs import graph_of, jena_command
from harness import ROOT, need, triplemill

SAMPLES = ROOT / "tests/io/syntaxes"
GOOD = "<a:s> <a:p> <a:o> .\n"
RDF = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="a:">\n'


def zstd(data):
    need("zstd")
    return subprocess.run(["zstd", "--long=30"], input=data, capture_output=True, check=True).stdout


PACKERS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zst": zstd}


def imported(folder, *arguments, **options):
    triplemill("import", *arguments, "-o", folder / "d", "--force", **options)
    triplemill("verify", folder / "d", "--parse")
    return triplemill("cat", folder / "d").stdout


def refusal(file, *flags):
    return triplemill("import", file, *flags, "-o", file.parent / "d", status=2).stderr


@pytest.fixture(scope="module")
def riot(tmp_path_factory):
    command = jena_command(tmp_path_factory.mktemp("jena"), "riotcmd.riot")
    return lambda *files: subprocess.run([*command, "--output=nquads", *files], check=True,
                                         capture_output=True, encoding="utf-8").stdout


@pytest.mark.parametrize("extension", ["nt", "nq", "ttl", "trig", "rdf"])
def test_each_syntax_gives_the_graph_that_riot_gives(extension, riot, tmp_path):
    sample = SAMPLES / f"sample.{extension}"
    expected = graph_of(riot(sample))
    assert len(expected) >= 4
    assert graph_of(imported(tmp_path, sample, "--format", "nquads")) == expected
    with sample.open() as stream:
        assert graph_of(imported(tmp_path, "-", "--format", "nquads", stdin=stream)) == expected


def test_random_graphs_as_raptor_writes_them_give_what_riot_gives(riot, tmp_path):
    need("rapper")
    draw = random.Random(1)

    def node():
        return draw.choice([f"_:b{draw.randrange(60)}", f"<http://e.org/é/{draw.randrange(30)}>"])

    def literal():
        letters = [*"ab <>&'#.;é語😀", *map("\\".__add__, 'nt"\\')]
        return ('"' + "".join(draw.choices(letters, k=draw.randrange(12))) + '"' +
                draw.choice(["", "@en", "^^<http://e.org/type>"]))

    files = [tmp_path / "source.nt"]
    files[0].write_text("".join(
        f"{node()} <http://e.org/p{draw.randrange(5)}> {draw.choice([node, literal])()} .\n"
        for _ in range(400)))
    for syntax, name in [("turtle", "a.ttl"), ("rdfxml", "b.rdf"), ("rdfxml-abbrev", "c.owl")]:
        files.append(tmp_path / name)
        with files[-1].open("w") as file:
            subprocess.run(["rapper", "-qi", "turtle", "-o", syntax, files[0]], stdout=file,
                           check=True)
    # All four use the same labels, so this also shows that their blank nodes stay apart.
    expected = graph_of(riot(*files))
    assert len(expected) > 1000
    assert graph_of(imported(tmp_path, *files)) == expected


@pytest.mark.parametrize("extension", PACKERS)
def test_compressed_files_of_several_streams_are_read_and_damage_is_noticed(extension, tmp_path):
    draw = random.Random(0)
    text = "".join(f'<a:s> <a:p> "{draw.getrandbits(200):x}" .\n' for _ in range(8000)).encode()
    packed = b"".join(map(PACKERS[extension], [text[:100_001], b"", text[100_001:]]))
    file = tmp_path / f"dump.nt.{extension}"
    file.write_bytes(packed)
    assert imported(tmp_path, file) == text.decode()
    with subprocess.Popen(["cat", file], stdout=subprocess.PIPE) as cat:
        assert imported(tmp_path, "-", stdin=cat.stdout) == text.decode()
    middle = len(packed) // 2
    for damaged in [packed[:-3], packed[:middle] + b"damage" + packed[middle + 6:]]:
        file.write_bytes(damaged)
        for flags in [[], ["--skip-bad-lines"]]:
            assert "get the file again" in refusal(file, "--force", *flags)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("name", ["a.nt", "a.ttl"])
def test_line_ends_and_a_byte_order_mark_change_nothing(name, line_end, tmp_path):
    file = tmp_path / name
    lines = ["\ufeff# A comment", *[GOOD.strip()] * 30_000, f'<a:s> <a:p> "{"x" * 600_000}" .']
    file.write_bytes(line_end.join(lines).encode())
    assert imported(tmp_path, file).splitlines() == lines[1:]
    file.write_bytes(line_end.join([*lines, "bad"]).encode())
    assert f"{name}:30003: " in refusal(file, "--force")


BAD_LINES = {
    "<a:s> <a:p> <a:o o> .": "has a space", r"<a:s> <a:p> <a:\u003E> .": "has '>'",
    "<a:s> <a:p> <o> .": "is not absolute", '<a:s> <a:p> "o .': "does not end",
    r'<a:s> <a:p> "\x" .': "no valid escape", r'<a:s> <a:p> "\uD800" .': "is no character",
    '<a:s> <a:p> "caf\xe9" .': "0xE9 is not UTF-8", '<a:s> <a:p> "o"@1 .': "language tag",
    "<a:s> <a:p> <a:o>": "full stop is missing", "<a:s> _:p <a:o> .": "an IRI in < >",
    "<a:s> <a:p> <a:o> <a:g> .": "full stop is expected", "<a:s> <a:p> 1 .": "an IRI in < >",
    "<a:s> <a:p> <a:o> . <a:s> <a:p> <a:o> .": "the end of the line", "\0\0\0": "an IRI in < >",
    "<< <a:s> <a:p> <a:o> >> <a:p> <a:o> .": "RDF-star"}


def test_a_bad_line_is_named_or_else_skipped_and_counted(tmp_path):
    file = tmp_path / "a.nt"
    for line, problem in BAD_LINES.items():
        file.write_text(f"{GOOD}{line}\n{GOOD}", encoding="latin-1")
        message = refusal(file)
        assert "a.nt:2: " in message and problem in message and "--skip-bad-lines" in message
    file.write_text(GOOD.join(line + "\n" for line in BAD_LINES), encoding="latin-1")
    notes = triplemill("import", file, "--skip-bad-lines", "-o", tmp_path / "d").stderr
    assert "a.nt:3: " in notes and f"skipped {len(BAD_LINES)} bad lines" in notes
    assert triplemill("cat", tmp_path / "d").stdout == GOOD * (len(BAD_LINES) - 1)
    assert (tmp_path / "d/imported.csv").read_text().endswith(f",{len(BAD_LINES)}\n")


@pytest.mark.parametrize("name, text, message", [
    ("a.ttl", GOOD + "<a:s> <a:p>\n  x:o .", "a.ttl:3: this is not Turtle (the prefix x: is not"),
    ("a.ttl", GOOD + '<a:s> <a:p> """a\n\n', "begins in line 2 does not end"),
    ("a.ttl", GOOD + "<a:s> <a:p> <a:o>", "a.ttl:2: this is not Turtle ('.' is missing"),
    ("a.ttl", "<a:g> { <a:s> <a:p> <a:o> }", "name another syntax with --syntax"),
    ("a.ttl", "<a:s> <a:p> " + "(" * 100_000, "limit of 1000 levels"),
    ("a.trig", "<a:g> {\n" + GOOD, "a.trig:2: this is not TriG"),
    ("a.rdf", RDF + "<C>\n</D>", "a.rdf:3: this is not RDF/XML (mismatched tag)"),
    ("a.rdf", RDF + "<C/>\n", "a.rdf:3: this is not RDF/XML (no element found)"),
    ("a.rdf", RDF + "<C><p><C/>\n<C/></p></C></rdf:RDF>", "a.rdf:3: this is not RDF/XML (the prop"),
    ("a.rdf", RDF + "<C>text</C></rdf:RDF>", "the text 'text' cannot stand here"),
    ("a.rdf", RDF + '<C rdf:about="a:b c"/></rdf:RDF>', "has a space"),
    ("a.rdf", f'<!DOCTYPE r [<!ENTITY e SYSTEM "a.rdf">]>{RDF}<C><p>&e;</p></C></rdf:RDF>',
     "are not read"),
    ("a.rdf", f'<!DOCTYPE r SYSTEM "a.dtd">{RDF}<C rdf:about="a:&e;"/></rdf:RDF>', "are not read"),
    ("a.rdf", RDF + '<C><p rdf:parseType="Literal">' + "<b>" * 1001, "limit of 1000 levels"),
    ("a.owl", '<Ontology xmlns="http://www.w3.org/2002/07/owl#"/>', "Protégé can save"),
    ("a.zip", "PK\3\4", "is an archive"),
    ("a.nt", "\0".join(GOOD), "is not UTF-8; convert it"),
    ("a.nt", "# Nothing\n", "no triple was found"),
], ids=lambda value: value[:30])
def test_bad_input_is_refused_with_its_place(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    assert message in refusal(tmp_path / name)
    assert not (tmp_path / "d/manifest.json").exists()


@pytest.mark.parametrize("extension", ["nt", "nq", "ttl", "trig", "rdf"])
def test_a_mutated_file_is_refused_or_gives_shards_that_serd_accepts(extension, tmp_path):
    draw = random.Random(extension)
    sample, file = (SAMPLES / f"sample.{extension}").read_bytes(), tmp_path / f"a.{extension}"
    statuses = set()
    for _ in range(30):
        at = draw.randrange(len(sample))
        file.write_bytes(sample[:at] + draw.choice([b"", *(bytes([byte]) for byte in sample)]) +
                         sample[at + draw.randrange(3):])
        status = triplemill("import", file, "-o", tmp_path / "d", "--force", status=None).returncode
        statuses.add(status)
        if status == 0:
            triplemill("verify", tmp_path / "d", "--parse")
    assert statuses == {0, 2}


def test_relative_iris_get_the_base_that_is_given_or_else_a_warning(tmp_path):
    file = tmp_path / "my data.owl"
    file.write_text("<#s> a <C> .")
    assert "--base IRI" in triplemill("import", file, "-o", tmp_path / "d").stderr
    assert imported(tmp_path, file).startswith("<http://example.org/my%20data.owl#s> ")
    assert imported(tmp_path, file, "--base", "http://h/x/y").endswith(" <http://h/x/C> .\n")
    assert "no absolute IRI" in refusal(file, "--base", "x/y")


def test_named_graphs_are_merged_with_a_warning(tmp_path):
    notes = triplemill("import", SAMPLES / "sample.nq", "-o", tmp_path / "d").stderr
    assert "with 3 triples, are merged" in notes
    assert [len(quad) for quad in graph_of(triplemill("cat", tmp_path / "d").stdout)] == [3] * 4
