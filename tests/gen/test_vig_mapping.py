"""`gen vig --mapping`: the W3C's R2RML cases, and the graph of a scaled database."""

import hashlib
import random
import re
import shutil

import pytest

from harness import (ROOT, files_of, kill_job, manifest_of, need, need_systems, rows_of,
                     run_study, shared, start, triplemill, wait_for)
from vig_support import EMPLOYEES, growth_of, lines_of, load_sqlite, make_seed, run, select, vig

CASES = sorted(path.name for path in (ROOT.parent / "shared/data/r2rml").glob("0*"))
MAPPED = ["--mapping", EMPLOYEES / "mapping.ttl"]


def canonical(quads):
    """As rapper reads them, with each blank node named by what is said of it."""
    need("rapper")
    lines = set(run("rapper", "-qi", "nquads", "-o", "nquads", "-", "http://a/",
                    input=quads).splitlines())

    def rename(found):
        about = sorted(re.sub(r"_:\w+", "_", line) for line in lines if found[0] in line.split())
        return "_:" + hashlib.sha256(str(about).encode()).hexdigest()

    return sorted(re.sub(r"_:\w+", rename, line) for line in lines)


def test_all_w3c_cases_are_found():
    shared("data/r2rml")
    assert len(CASES) == 52


@pytest.mark.parametrize("name", CASES)
def test_the_w3c_cases(tmp_path, name):
    case = shared(f"data/r2rml/{name}")
    is_valid = (case / "expected.nq").exists()
    done = vig(case / "db.sqlite", 0, tmp_path / "out", "--mapping", case / "mapping.ttl",
               "--format", "nquads", "--compress", "none", status=0 if is_valid else 2)
    if is_valid:
        assert canonical((tmp_path / "out/data/part-00000.nq").read_text()) == canonical(
            (case / "expected.nq").read_text())
    else:
        assert "mapping.ttl: triples map" in done.stderr and not (tmp_path / "out").exists()


def write_mapping(path, *maps):
    """Each map is a query, a subject template, and the rest of an object map."""
    path.write_text("@prefix rr: <http://www.w3.org/ns/r2rml#> .\n" + "".join(
        f'''<m{number}> rr:logicalTable [ rr:sqlQuery """{sql}""" ];
            rr:subjectMap [ rr:template "http://a/{subject}" ]; rr:predicateObjectMap
            [ rr:predicate <http://a/p{number}>; rr:objectMap [ {rest} ] ] .\n'''
        for number, (sql, subject, rest) in enumerate(maps)))
    return path


X = 'rr:column "x"'
BY_BLOCK = [
    ("SELECT id, pay x FROM staff WHERE ends <> '9999-12-31'", "s/{id}", X),
    ("SELECT id, ends x FROM staff WHERE '9999-12-31' = ends OR pay IS NULL", "s/{id}", X),
    ("SELECT id, pay * 2 AS x FROM staff WHERE id < 30", "s/{id}", X),
    ("SELECT id, name x FROM staff WHERE id <> 7 AND role IN ('a', 'b')", "s/{id}", X),
    ("SELECT a.id, b.name x FROM staff a JOIN staff AS b ON (a.boss = b.id)", "s/{id}", X),
    ("SELECT id, town x FROM staff JOIN office USING (office)", "s/{id}", X),
    ("SELECT s.id, label x FROM staff s, role WHERE s.role = code AND code = 'a'", "s/{id}", X),
    ("SELECT DISTINCT role, 'all' x FROM staff", "r/{role}", X),
    ("SELECT code, label x FROM role", "r/{code}", X),
    ("SELECT 'n' || id AS n, upper(name) x FROM staff", "{n}", X + "; rr:termType rr:BlankNode"),
    ("SELECT id, 2 * pay AS x FROM staff WHERE id = id", "s/{id}", X),
    ("SELECT id, name x FROM staff UNION ALL SELECT office, town FROM office", "u/{id}", X),
    ("SELECT town, ifnull(id, -1) x FROM office LEFT JOIN staff USING (office)",
     "t/{town}", X),
    ("SELECT id, town x FROM staff s LEFT OUTER JOIN office o ON s.office = o.office", "s/{id}", X),
]
ON_THE_WHOLE = [
    ("SELECT role, count(*) x FROM staff GROUP BY role", "r/{role}", X),
    ("SELECT max(id) id, 1 x FROM staff", "s/{id}", X),
    ("SELECT a.id, b.id x FROM staff a, staff b WHERE a.id < 3 AND b.boss IS NULL", "s/{id}", X),
    ("SELECT a.id, b.id x FROM staff a, staff b WHERE a.id = 1 AND a.boss = b.id OR a.id = 2",
     "s/{id}", X),
    ("SELECT id, name x FROM staff ORDER BY id DESC LIMIT 3", "s/{id}", X),
    ("SELECT id, name x FROM staff EXCEPT SELECT boss, name FROM staff", "s/{id}", X),
    ("SELECT code, ifnull(id, -1) x FROM role LEFT JOIN staff ON id = 64", "r/{code}", X),
    ("SELECT id, name x FROM chiefs", "s/{id}", X),
]


@pytest.fixture(scope="module")
def staff(tmp_path_factory):
    dice = random.Random(2)
    return make_seed(
        tmp_path_factory.mktemp("staff") / "staff.sqlite",
        """CREATE TABLE role (code text PRIMARY KEY, label text);
           CREATE TABLE office (office integer, town text);
           CREATE TABLE staff (id integer PRIMARY KEY, name text, pay real, ends date, office int,
                               role text REFERENCES role, boss integer REFERENCES staff);
           CREATE VIEW chiefs AS SELECT * FROM staff WHERE boss IS NULL""",
        role=[("a", "Clerk"), ("b", ""), ("c", None)],
        office=[(n, f"Town {n}") for n in range(9)],
        staff=[(n, f'"N\\{n}\n', dice.choice([None, dice.randrange(999) / 8]),
                dice.choice(["9999-12-31", f"{dice.randint(1950, 2020)}-01-01"]), dice.randrange(7),
                dice.choice("abc"), dice.randrange(n) if n > 1 else None) for n in range(60)])


@pytest.mark.parametrize("maps", [BY_BLOCK, BY_BLOCK + ON_THE_WHOLE], ids=["blocks", "whole"])
@pytest.mark.parametrize("growth, mode", [(0.5, "statistics"), (2, "statistics"),
                                          (3.3, "statistics"), (2.5, "random")])
def test_the_shards_are_the_mapping_of_the_whole_database(staff, tmp_path, maps, growth, mode):
    flags = ["--mapping", write_mapping(tmp_path / "m.ttl", *maps), "--mode", mode]
    warnings = vig(staff, growth, tmp_path / "graph", *flags).stderr
    assert ("whole scaled database" in warnings) == (maps != BY_BLOCK and growth > 1)
    vig(staff, growth, tmp_path / "tables", *flags, "--format", "csv")
    scaled = load_sqlite(tmp_path / "tables")
    vig(scaled, 0, tmp_path / "whole", *flags)
    lines = lines_of(tmp_path / "graph")
    assert sorted(lines) == sorted(lines_of(tmp_path / "whole"))
    for number, (sql, subject, _) in enumerate(maps):
        columns = re.search(r"{(.*)}", subject)[1] + ", x"
        assert sum(f"<http://a/p{number}>" in line for line in lines) == len(
            select(scaled, f"SELECT DISTINCT {columns} FROM ({sql}) WHERE x IS NOT NULL"))
    assert "all parsed" in triplemill("verify", tmp_path / "graph", "--parse").stdout


@pytest.mark.parametrize("seed", range(4))
def test_maps_that_overlap_give_each_triple_once(staff, tmp_path, seed):
    """Few maps share each predicate, so that some meet only their like and some meet others."""
    dice = random.Random(seed)
    templates = ["s/{id}", "s/{id}", "s/{id}", "s/{boss}", "s/{boss}", "s/{office}", "s/1{boss}",
                 "s/{boss}{id}", "s/{boss}/{office}", "s/{office}/{boss}", "s/{role}", "s/7", "s/a"]
    conditions = ["1", "role = 'a'", "role <> 'b'", "boss IS NOT NULL", "id % 3 = 0"]
    maps = []
    for predicate in range(150):
        pair = dice.choices(templates, k=2)
        for _ in range(dice.randint(1, 3)):
            maps.append((dice.choice(conditions), predicate, *(
                usual if dice.random() < 0.7 else dice.choice(templates) for usual in pair)))
    (tmp_path / "m.ttl").write_text("@prefix rr: <http://www.w3.org/ns/r2rml#> .\n" + "".join(
        f'''[] rr:logicalTable [ rr:sqlQuery "SELECT * FROM staff WHERE {condition}" ];
            rr:subjectMap [ rr:template "http://a/{subject}" ]; rr:predicateObjectMap [
            rr:predicate <http://a/p{predicate}>;
            rr:objectMap [ rr:template "http://a/{to}" ] ] .\n'''
        for condition, predicate, subject, to in maps))
    for name in "ntriples", "csv":
        vig(staff, 3 + seed / 4, tmp_path / name, "--mapping", tmp_path / "m.ttl", "--format", name)
    scaled, names = load_sqlite(tmp_path / "csv"), ["id", "boss", "office", "role"]
    rows = {condition: select(scaled, f"SELECT {','.join(names)} FROM staff WHERE {condition}")
            for condition in conditions}
    lines = {f"<http://a/{subject}> <http://a/p{predicate}> <http://a/{to}> .".format(
        **dict(zip(names, row))) for condition, predicate, subject, to in maps
        for row in rows[condition]}
    assert sorted(lines_of(tmp_path / "ntriples")) == sorted(
        line for line in lines if "None" not in line)


@pytest.mark.parametrize("growth", [0.3, 1.5, 2.9])
@pytest.mark.parametrize("extra", ["note", "_rowid_"])
def test_the_partial_block_is_mapped_as_sql_maps_it(tmp_path, growth, extra):
    """Each visit has two parents, so some refer to the block before."""
    dice = random.Random(3)
    seed = make_seed(
        tmp_path / "seed.sqlite",
        f"""CREATE TABLE guest (id integer PRIMARY KEY); CREATE TABLE inn (id integer PRIMARY KEY);
            CREATE TABLE visit (id integer PRIMARY KEY, guest integer REFERENCES guest,
                                inn integer REFERENCES inn, kind text, {extra} integer)""",
        guest=[(n,) for n in range(40)], inn=[(n,) for n in range(20)],
        visit=[(999 - 7 * n, dice.randrange(40), dice.choice([None, *range(20)]), dice.choice("ab"),
                dice.choice([None, 5])) for n in range(120)])
    queries = [
        "SELECT id, inn x FROM visit",
        "SELECT inn id, kind x FROM visit v WHERE v.kind = 'a'",
        "SELECT DISTINCT inn id, guest x /* FROM */ FROM visit WHERE inn IS NOT NULL -- end\n",
        f"SELECT guest id, inn x FROM visit WHERE {extra} IS NULL AND kind <> 'b'",
        "SELECT guest id, id x FROM visit ORDER BY 2",
        "SELECT id, kind x FROM visit WHERE guest = inn",
        "SELECT v.id, i.id x FROM visit v JOIN inn i ON v.inn = i.id"]
    mapping = write_mapping(tmp_path / "m.ttl", *(
        (sql, "{id}", 'rr:template "http://a/{x}"') for sql in queries))
    for name in "ntriples", "csv":
        vig(seed, growth, tmp_path / name, "--mapping", mapping, "--format", name)
    scaled = load_sqlite(tmp_path / "csv")
    assert sorted(lines_of(tmp_path / "ntriples")) == sorted({
        f"<http://a/{subject}> <http://a/p{number}> <http://a/{to}> ."
        for number, sql in enumerate(queries) for subject, to in select(scaled, sql)
        if None not in (subject, to)})


def test_a_long_decimal_is_exact_at_every_growth(tmp_path):
    seed = tmp_path / "seed"
    seed.mkdir()
    (seed / "schema.sql").write_text("CREATE TABLE t (id integer PRIMARY KEY, x numeric);")
    (seed / "t.csv").write_text("id,x\n1,0.3\n2,0.30000000000000004\n")
    mapping = write_mapping(tmp_path / "m.ttl", ("SELECT id, x FROM t", "{id}", X))
    for growth in 0, 0.5:
        vig(seed, growth, tmp_path / str(growth), "--mapping", mapping)
    assert '"0.30000000000000004"' in lines_of(tmp_path / "0")[1]
    assert set(lines_of(tmp_path / "0")) < set(lines_of(tmp_path / "0.5"))


@pytest.mark.parametrize("format", ["ntriples", "nquads", "csv"])
def test_triples_gives_the_files_of_the_growth_that_it_picks(tmp_path, format):
    """The key has no room for the thousand blocks from which the size is worked out."""
    seed = make_seed(tmp_path / "seed.sqlite", "CREATE TABLE t (id smallint PRIMARY KEY, x text)",
                     t=[(n, f"name {n}") for n in range(200)])
    flags = ["--format", format, "--mapping", write_mapping(
        tmp_path / "m.ttl", ("SELECT * FROM t", "{id}", X), ("SELECT max(id) x FROM t", "all", X))]
    done = triplemill("gen", "vig", "--from", seed, "--triples", 700, *flags, "-o", tmp_path / "a")
    vig(seed, re.search(r"picks --growth (\S+)", done.stderr)[1], tmp_path / "b", *flags)
    assert files_of(tmp_path / "a") == files_of(tmp_path / "b")
    assert manifest_of(tmp_path / "a")["lines"] == pytest.approx(700, rel=0.3)


def graph_and_tables(tmp_path, columns, rows, object_map):
    """The lines for a table whose rows all have the same subject, and the scaled database."""
    seed = make_seed(tmp_path / "seed.sqlite", f"""CREATE TABLE p (id integer PRIMARY KEY);
                     CREATE TABLE t (id integer REFERENCES p, {columns})""",
                     p=[(1,), (2,)], t=[(1, *row) for row in rows])
    mapping = write_mapping(tmp_path / "m.ttl", ("SELECT * FROM t", "s/{id}", object_map))
    for name in "ntriples", "csv":
        vig(seed, 3, tmp_path / name, "--mapping", mapping, "--format", name)
    return lines_of(tmp_path / "ntriples"), load_sqlite(tmp_path / "csv")


def test_geometries_with_the_same_copy_give_one_triple(tmp_path):
    points = [(f"POINT({n}{zeros} 2)",) for n in range(9) for zeros in ("", ".0", ".00", ".000")]
    lines, scaled = graph_and_tables(tmp_path, "x text", points, X)
    assert len(lines) == len(select(scaled, "SELECT DISTINCT id, x FROM t")) < 4 * len(points)


def test_rows_with_one_triple_in_the_seed_may_have_two_in_a_copy(tmp_path):
    lines, scaled = graph_and_tables(tmp_path, "a integer, b integer", [(1, 23), (12, 3)],
                                     'rr:template "http://a/{a}{b}"')
    assert len(lines) == len(select(scaled, "SELECT DISTINCT id, a || b FROM t")) > 4


def test_a_triple_whose_graphs_are_all_null_is_in_none(tmp_path):
    seed = make_seed(tmp_path / "seed.sqlite", "CREATE TABLE t (id integer, x text, g text)",
                     t=[(1, "a", None), (2, "b", "g")])
    mapping = write_mapping(tmp_path / "m.ttl", ("SELECT * FROM t", "s/{id}", X))
    mapping.write_text(mapping.read_text().replace(
        '{id}"', '{id}"; rr:graphMap [ rr:template "http://a/{g}" ]'))
    vig(seed, 0, tmp_path / "out", "--mapping", mapping, "--format", "nquads")
    assert lines_of(tmp_path / "out") == ['<http://a/s/2> <http://a/p0> "b" <http://a/g> .']


@pytest.mark.parametrize("kind, value, object_map, term", [
    ("timestamp", "2020-01-01 10:00:00+0230", X, '"2020-01-01T10:00:00+02:30"^^'),
    ("timestamp", "2020-01-01 10:00:00.5-02", X, '"2020-01-01T10:00:00.5-02:00"^^'),
    ("time", "10:00:00+02", X, '"10:00:00+02:00"^^'),
    ("real", "NaN", X, '"NaN"^^'),
    ("text", "\U0001F3F4\U000E0067\U0001FFFE", 'rr:template "http://a/{x}"',
     "<http://a/\U0001F3F4%F3%A0%81%A7%F0%9F%BF%BE>"),
])
def test_rare_values_give_valid_terms(tmp_path, kind, value, object_map, term):
    seed = make_seed(tmp_path / "seed.sqlite", f"CREATE TABLE t (id integer, x {kind})",
                     t=[(1, value)])
    mapping = write_mapping(tmp_path / "m.ttl", *(
        (f"SELECT {key} AS id, x FROM t", "s/{id}", object_map) for key in ("id", "id + 0")))
    vig(seed, 0, tmp_path / "out", "--mapping", mapping)
    assert [term in line for line in lines_of(tmp_path / "out")] == [True, True]


def test_the_employees_grow_as_the_paper_expects(tmp_path):
    vig(EMPLOYEES / "seed", 9, tmp_path, *MAPPED)
    report = {row["term"].split("#")[1]: row for row in growth_of(tmp_path)}
    assert [name for name, row in report.items() if row["growth"] != "linear"] == ["ProductSize"]
    lines = lines_of(tmp_path)
    for name, count in [("Employee", 60), ("Branch", 40), ("ProductSize", 2), ("assignedTo", 110)]:
        assert sum(f"#{name}>" in line for line in lines) == count
        assert report[name]["actual"] == report[name]["expected"] == str(count)
    assert manifest_of(tmp_path)["distinct_triples"] == len(set(lines)) == len(lines)
    assert len(canonical("\n".join(lines) + "\n")) == len(lines)


@pytest.mark.parametrize("flags, digest", [
    (["--format", "ntriples"], "4bef048c4c44f92e"),
    (["--format", "csv"], "6e597cd9ac2ba917"),
    (["--mode", "random"], "cf1b68d0ebee5c64"),
])
def test_the_data_never_changes(staff, tmp_path, flags, digest):
    vig(staff, 2.5, tmp_path, "--mapping", write_mapping(tmp_path / "m.ttl", *BY_BLOCK), *flags)
    text = "\n".join(sorted(lines_of(tmp_path)))
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == digest


def test_ranks_shares_and_kills_give_the_same_files(tmp_path):
    arguments = ["gen", "vig", "--from", EMPLOYEES / "seed", "-g", 6000.5, *MAPPED, "-o"]
    triplemill(*arguments, tmp_path / "alone")
    whole = files_of(tmp_path / "alone")
    assert len(manifest_of(tmp_path / "alone")["shards"]) == 4
    for ranks in (2, 3, 7):
        triplemill(*arguments, tmp_path / str(ranks), ranks=ranks)
        assert files_of(tmp_path / str(ranks)) == whole
    for flags in (["--share", "2/2"], ["--share", "1/2"], ["--finish"]):
        triplemill(*arguments, tmp_path / "shares", *flags)
    job = start(*arguments, tmp_path / "killed", ranks=2)
    wait_for(lambda: any(tmp_path.glob("killed/data/part-*")))
    kill_job(job)
    (tmp_path / "alone/growth.txt").unlink()
    for name in ("shares", "killed", "alone"):
        triplemill(*arguments, tmp_path / name)
        assert files_of(tmp_path / name) == whole


def test_a_study_loads_the_dataset_without_its_seed(staff, tmp_path):
    need_systems("oxigraph")
    seed = shutil.copy(staff, tmp_path / "seed.sqlite")
    vig(seed, 1, tmp_path / "graph", "--mapping", write_mapping(tmp_path / "m.ttl", *BY_BLOCK))
    vig(seed, 1, tmp_path / "tables")
    seed.unlink()
    (tmp_path / "all.rq").write_text("SELECT * WHERE { ?s <http://a/p4> ?o }")
    systems = 'systems = ["oxigraph"]\nreference = "oxigraph"\nquery_files = ["all.rq"]\n'
    run_study(tmp_path, systems + 'dataset = "graph"')
    rows = rows_of(tmp_path / "results", group="all")
    assert {(row["status"], row["rows"]) for row in rows} == {("ok", "116")}
    error = run_study(tmp_path, systems + 'dataset = "tables"', status=2).stderr
    assert "--format ntriples" in error


def test_named_graphs_are_kept_or_merged(staff, tmp_path):
    mapping = write_mapping(tmp_path / "m.ttl", BY_BLOCK[0])
    mapping.write_text(mapping.read_text().replace('{id}"', '{id}"; rr:graph <http://a/g>'))
    vig(staff, 1, tmp_path / "quads", "--mapping", mapping, "--format", "nquads")
    assert "merged" in vig(staff, 1, tmp_path / "triples", "--mapping", mapping).stderr
    assert lines_of(tmp_path / "quads") == [line[:-1] + "<http://a/g> ."
                                            for line in lines_of(tmp_path / "triples")]
    assert "all parsed" in triplemill("verify", tmp_path / "quads", "--parse").stdout


@pytest.mark.parametrize("triples_map, message", [
    (("DELETE FROM staff RETURNING id, 1 x", "{id}", X), "'DELETE FROM staff"),
    (("SELECT id, 1 x FROM staff; DROP TABLE staff", "{id}", X), "triples map"),
    (('SELECT id, "nmae" x FROM staff', "{id}", X), "no such column: nmae"),
    (("SELECT id, name FROM staff", "{id}", 'rr:column "nam"'), "no column nam"),
    (("SELECT id FROM staff", "{id", X), "braces"),
    (("SELECT id FROM staff", "a b/{id}", X), "no IRI can"),
    (("SELECT id FROM staff", "{id}", 'rr:colum "id"'), "R2RML has no rr:colum"),
    (("SELECT id FROM staff", "{id}", "]"), "m.ttl:4"),
])
def test_a_faulty_mapping_is_explained(staff, tmp_path, triples_map, message):
    mapping = write_mapping(tmp_path / "m.ttl", triples_map)
    assert message in vig(staff, 1, tmp_path / "out", "--mapping", mapping, status=2).stderr
