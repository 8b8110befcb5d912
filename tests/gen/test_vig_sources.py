"""`gen vig` reads a seed database whole, and its copies are valid values in the seed's order."""

import datetime
import json
import random

import pytest

from harness import files_of
from sql_oracle import XSD, our_triples, write_queries
from vig_support import (lines_of, load_sqlite, make_seed, mariadb_server, postgresql_server,
                         row_counts, select, vig)


@pytest.fixture(scope="module")
def postgresql():
    with postgresql_server() as server:
        yield server


@pytest.fixture(scope="module")
def mariadb():
    with mariadb_server() as server:
        yield server


def database_of(server, sql):
    name = server.new_database()
    server.ask(name, sql)
    return name


def texts_of(source, tmp_path, *queries):
    vig(source, 0, tmp_path / "graph", "--force", "--mapping",
        write_queries(tmp_path / "m.ttl", queries))
    return [sorted(text for _, text, _ in triples)
            for triples in our_triples(tmp_path / "graph", len(queries))]


def test_schemas_views_and_partitions(postgresql, tmp_path):
    uri = postgresql.uri(database_of(postgresql, """
        CREATE SCHEMA north; CREATE SCHEMA south; CREATE TYPE size AS ENUM ('s', 'm');
        CREATE TABLE north.crop (id integer PRIMARY KEY, x varchar(9));
        CREATE TABLE south.crop (id integer PRIMARY KEY, x varchar(9), size size);
        CREATE TABLE south.lot (id integer, x text) PARTITION BY RANGE (id);
        CREATE TABLE south.low PARTITION OF south.lot FOR VALUES FROM (0) TO (5);
        CREATE TABLE south.high PARTITION OF south.lot DEFAULT;
        INSERT INTO north.crop VALUES (1, 'rye'); INSERT INTO south.lot VALUES (1, 'a'), (7, 'b');
        INSERT INTO south.crop VALUES (2, 'pear', 's'), (3, 'fig', 'm');
        CREATE VIEW north.ripe AS SELECT id, upper(x) x FROM south.crop
          WHERE x IN ('pear', 'fig') AND size = 's' AND x LIKE 'p%'"""))
    assert "-csearch_path%3Dnorth" in vig(uri, 0, tmp_path / "none", status=2).stderr
    both = uri + "&options=-csearch_path%3Dnorth,south"
    names = ["crop", "south.crop", "ripe", "low", "high"]
    assert texts_of(both, tmp_path, *(f"SELECT id, x FROM {name}" for name in names)) == [
        ["rye"], ["fig", "pear"], ["PEAR"], ["a"], ["b"]]
    assert texts_of(uri, tmp_path, "SELECT * FROM north.ripe") == [["PEAR"]]
    vig(both, 1, tmp_path / "tables")
    counts = "SELECT count(*) FROM crop; SELECT count(*) FROM south.crop"
    assert postgresql.ask(postgresql.load(tmp_path / "tables"), counts) == ["2", "4"]


def write_table_map(path, table, object_map):
    path.write_text(f"""@prefix rr: <http://www.w3.org/ns/r2rml#> .
        <m> rr:logicalTable [ rr:tableName "{table}" ]; rr:subjectMap [ rr:template "a:{{id}}" ];
          rr:predicateObjectMap [ rr:predicate <a:p>; rr:objectMap [ {object_map} ] ] .""")
    return path


def test_a_table_is_not_taken_for_a_view_of_its_name(postgresql, tmp_path):
    uri = postgresql.uri(database_of(postgresql, """
        CREATE TABLE "Crop" AS SELECT 1 id, 'rye' x; CREATE VIEW crop AS SELECT 1 id, 'fig' x"""))
    mapping = write_table_map(tmp_path / "m.ttl", "crop", 'rr:column "x"')
    assert "'fig') there" in vig(uri, 0, tmp_path / "out", "--mapping", mapping, status=2).stderr


def test_a_domain_has_the_type_at_its_root(postgresql, tmp_path):
    uri = postgresql.uri(database_of(postgresql, """
        CREATE DOMAIN amount AS numeric(6,2) CHECK (VALUE % 5 = 0); CREATE DOMAIN fee AS amount;
        CREATE TABLE t AS SELECT i id, (5 * i)::fee x FROM generate_series(1, 30) i"""))
    vig(uri, 1, tmp_path / "out", "--mapping",
        write_queries(tmp_path / "m.ttl", ["SELECT * FROM t"]))
    assert {triple[1:] for triple in our_triples(tmp_path / "out", 1)[0]} == {
        (str(5 * n), "decimal") for n in range(1, 31)}


@pytest.mark.parametrize("kind", ["datetime", "timestamptz"])
def test_a_zone_that_a_type_has_no_place_for_gets_a_warning(tmp_path, kind):
    seed = make_seed(tmp_path / "seed.db", f"CREATE TABLE t (x {kind})",
                     t=[("2031-01-01 10:00",), ("2031-01-01T10:00:00+02:00",)])
    assert ("zone is lost" in vig(seed, 0, tmp_path / "out").stderr) == (kind == "datetime")


@pytest.mark.parametrize("growth", [0.5, 2.3])
def test_an_heirs_rows_stay_in_its_parent(postgresql, tmp_path, growth):
    vig(postgresql.uri(database_of(postgresql, """
        CREATE TABLE boat (id integer PRIMARY KEY, name text);
        CREATE TABLE barge (tons integer) INHERITS (boat);
        INSERT INTO boat SELECT i, 'gull' || i FROM generate_series(1, 20) i;
        INSERT INTO barge SELECT i, 'ox' || i, i FROM generate_series(21, 40) i""")),
        growth, tmp_path / "out")
    scaled = load_sqlite(tmp_path / "out")
    assert row_counts(scaled)["boat"] == round(40 * (1 + growth))
    assert sorted(select(scaled, "SELECT id, name FROM barge")) == sorted(
        select(scaled, "SELECT id, name FROM boat WHERE name LIKE 'ox%'"))


def test_a_key_may_hold_by_its_collation(postgresql, tmp_path):
    seed = make_seed(tmp_path / "seed.sqlite", """
        CREATE TABLE colour (name text COLLATE NOCASE PRIMARY KEY);
        CREATE TABLE kite (id integer PRIMARY KEY, colour text REFERENCES colour)""",
                     colour=[("Teal",)], kite=[(1, "teal")])
    assert "parent's spelling" in vig(seed, 1, tmp_path / "out").stderr
    assert postgresql.ask(postgresql.load(tmp_path / "out"),
                          "SELECT count(*) FROM kite JOIN colour ON colour = name") == ["2"]


def test_an_odd_value_leaves_its_columns_type(postgresql, tmp_path):
    uri = postgresql.uri(database_of(postgresql, """
        CREATE TABLE t (id integer PRIMARY KEY, d date, n numeric);
        INSERT INTO t VALUES (1, 'infinity', 'NaN'), (2, '0044-03-15 BC', 1.5),
                             (3, '2031-01-01', 2), (4, '2031-06-01', 4)"""))
    mapping = write_queries(tmp_path / "m.ttl", ["SELECT id, d x FROM t", "SELECT id, n x FROM t"])
    assert "written as a string" in vig(uri, 1, tmp_path / "graph", "--mapping", mapping).stderr
    dates, numbers = our_triples(tmp_path / "graph", 2)
    assert {("1", "infinity", None), ("2", "-0043-03-15", "date")} < dates
    assert {text for _, text, kind in dates | numbers if not kind} == {"infinity", "NaN"}
    vig(uri, 1, tmp_path / "tables")
    assert postgresql.ask(postgresql.load(tmp_path / "tables"),
                          "SELECT DISTINCT pg_typeof(d), pg_typeof(n) FROM t") == ["date|numeric"]


@pytest.mark.parametrize("has_csv", [True, False])
def test_wide_decimals_stay_exact(postgresql, tmp_path, has_csv):
    rows = [(f"7000000000000000000{n}", f"-1234567890.12345678901{n}") for n in range(1, 5)]
    seed = tmp_path / "seed"
    seed.mkdir()
    script = "CREATE TABLE t (id numeric(20,0) PRIMARY KEY, x numeric(24,12));"
    if has_csv:
        (seed / "t.csv").write_text("id,x\n" + "".join(f"{a},{b}\n" for a, b in rows))
    else:
        script += "".join(f"INSERT INTO t VALUES ({a}, {b});" for a, b in rows)
    (seed / "schema.sql").write_text(script)
    flags = ["--mapping", write_queries(tmp_path / "m.ttl", ["SELECT * FROM t"])]
    for name in "ntriples", "csv":
        vig(seed, 1.5, tmp_path / name, *flags, "--format", name)
    graph = {triple[:2] for triple in our_triples(tmp_path / "ntriples", 1)[0]}
    assert set(rows) < graph and len({key for key, _ in graph}) == 10
    assert set(select(load_sqlite(tmp_path / "csv"), "SELECT * FROM t")) == graph
    assert set(postgresql.ask(postgresql.load(tmp_path / "csv"), "SELECT id, trim_scale(x) FROM t")
               ) == set(map("|".join, graph))
    vig(tmp_path / "csv/seed.sqlite", 1.5, tmp_path / "again", *flags)
    assert lines_of(tmp_path / "again") == lines_of(tmp_path / "ntriples")


def is_byte(text):
    assert -128 <= int(text) <= 127


TYPED = [(XSD + "time", lambda n: f"07:{n:02}:00", datetime.time.fromisoformat),
         ("http://www.w3.org/1999/02/22-rdf-syntax-ns#JSON", lambda n: f'"deck {n}"', json.loads),
         (XSD + "integer", lambda n: f"{n:04}", int), (XSD + "double", lambda n: f"{n}e3", float),
         (XSD + "hexBinary", lambda n: f"AB{n:02}", bytes.fromhex),
         (XSD + "date", lambda n: f"{1950 + n}-01-01", datetime.date.fromisoformat),
         (XSD + "byte", lambda n: str(3 * n), is_byte)]


@pytest.mark.parametrize("mode", ["statistics", "random"])
def test_copies_of_typed_text_are_valid(tmp_path, mode):
    columns = ", ".join(f"c{at} text" for at in range(len(TYPED)))
    seed = make_seed(tmp_path / "seed.db", f"CREATE TABLE t (id integer PRIMARY KEY, {columns})",
                     t=[(n, *(make(n) for _, make, _ in TYPED)) for n in range(40)])
    mapping = write_queries(tmp_path / "m.ttl",
                            [f"SELECT id, c{at} x FROM t" for at in range(len(TYPED))])
    mapping.write_text(mapping.read_text().replace('"x"', '"x"; rr:datatype <%s>') % tuple(
        datatype for datatype, _, _ in TYPED))
    assert "warning" not in vig(seed, 2.5, tmp_path / "out", "--mapping", mapping, "--mode",
                                mode).stderr
    lines = lines_of(tmp_path / "out")
    assert len(lines) == 140 * len(TYPED)
    for line in lines:
        text, datatype = line.split(" ", 2)[2][:-3].split("^^<")
        next(read for own, _, read in TYPED if own == datatype)(json.loads(text))


def test_a_seed_value_that_does_not_fit_its_datatype_gets_a_warning(tmp_path):
    seed = make_seed(tmp_path / "seed.db", "CREATE TABLE t (id integer, x text)", t=[(1, "n/a")])
    mapping = write_queries(tmp_path / "m.ttl", ["SELECT * FROM t"])
    mapping.write_text(mapping.read_text().replace('"x"', f'"x"; rr:datatype <{XSD}date>'))
    assert "'n/a' is no valid" in vig(seed, 0, tmp_path / "out", "--mapping", mapping).stderr


@pytest.mark.parametrize("number", range(16))
def test_orders_between_columns_hold_in_the_copies(tmp_path, number):
    dice = random.Random(number)
    start = datetime.datetime(2031, 1, 1)
    kind, spell = [("date", lambda n: str(start.date() + datetime.timedelta(n))),
                   ("timestamp", lambda n: str(start + datetime.timedelta(0, n))),
                   ("integer", int), ("decimal(9,2)", lambda n: n / 4)][number % 4]
    rows = []
    for first in dice.sample(range(1, dice.choice([90, 2000])), 80):
        second = first + dice.randint(1, 4)
        rows.append([*map(spell, (first, second, second + dice.randrange(3))),
                     spell(dice.choice([2100, 2200]))])
    key = ["", ", UNIQUE (a)"][number // 4 % 2]
    seed = make_seed(tmp_path / "seed.sqlite",
                     f"CREATE TABLE t (a {kind}, b {kind}, c {kind}, d {kind}{key})", t=rows)
    warnings = vig(seed, [3, 7.5][number // 8], tmp_path / "out").stderr
    scaled = load_sqlite(tmp_path / "out")
    assert select(scaled, "SELECT * FROM t WHERE NOT (a < b AND b <= c AND c < d)") == []
    assert "warning" not in warnings
    assert select(scaled, "SELECT count(DISTINCT c) FROM t") > select(
        seed, "SELECT count(DISTINCT c) FROM t")


@pytest.mark.parametrize("flag, name, text, message", [
    ("--from", "dump.sql", "CREATE TABLE t (a int);", "is an SQL dump; load it into PostgreSQL"),
    ("--from", "dump.txt", "-- MySQL dump 10.13", "--from mysql://"),
    ("--from", "dump", "PGDMP\1", "pg_restore"),
    ("--mapping", "m.ttl", "<m> <http://semweb.mmlab.be/ns/rml#logicalSource> [] .", "an RML"),
    ("--mapping", "m.obda", "[PrefixDeclaration]\n", "ontop mapping to-r2rml")])
def test_a_near_miss_is_told_how_to_go_on(tmp_path, flag, name, text, message):
    (tmp_path / name).write_text(text)
    flags = [flag, tmp_path / name] * (flag == "--mapping")
    assert message in vig(tmp_path / name, 1, tmp_path / "out", *flags, status=2).stderr


@pytest.mark.parametrize("spelling, status", [("CAFE", 0), ("café", 2)])
def test_a_join_condition_is_checked_on_the_server(mariadb, tmp_path, spelling, status):
    """MySQL's usual collations pass over accents too, which ours does not."""
    source = database_of(mariadb, f"""CREATE TABLE t (id int, a varchar(9), b varchar(9));
                                      INSERT INTO t VALUES (1, 'cafe', '{spelling}')""")
    mapping = write_table_map(tmp_path / "m.ttl", "t", """
        rr:parentTriplesMap <m>; rr:joinCondition [ rr:child "a"; rr:parent "b" ]""")
    done = vig(mariadb.uri(source), 0, tmp_path / "out", "--mapping", mapping, status=status)
    if status == 0:
        assert lines_of(tmp_path / "out") == ["<a:1> <a:p> <a:1> ."]
        assert "warning" not in done.stderr
    else:
        assert "in its join on a: its query has another result" in done.stderr


def test_mariadb_is_read_and_loaded(mariadb, tmp_path):
    source = database_of(mariadb, r"""SET sql_mode = '';
        CREATE TABLE colour (name varchar(9) PRIMARY KEY, note text);
        CREATE TABLE kite (id int unsigned PRIMARY KEY, colour varchar(9), ok tinyint(1),
          price decimal(24,12), made datetime(3), due date, size enum('s', 'm'), logo blob,
          f float, y year, FOREIGN KEY (colour) REFERENCES colour (name));
        CREATE VIEW dear AS SELECT id, price * 2 AS x FROM kite WHERE price > 2;
        INSERT INTO colour VALUES ('Teal', 'a,"b"\n\\c'), ('NULL', ''), ('Rød', NULL);
        INSERT INTO kite VALUES
          (4000000000, 'teal', 1, 1234567890.123456789012, '2031-07-09 08:30:00.25', '0000-00-00',
           's', x'00ff', 0.1, 2006),
          (2, 'NULL', 0, 1.5, '2031-01-01', '2031-02-01', NULL, '', NULL, NULL)""")
    assert texts_of(mariadb.uri(source), tmp_path, "SELECT * FROM dear",
                    "SELECT id, concat(`size`, y) x FROM kite WHERE colour = 'TEAL'",
                    "SELECT id, made x FROM kite") == [
        ["2469135780.246913578024"], ["s2006"], ["2031-01-01T00:00:00", "2031-07-09T08:30:00.25"]]
    mapping = write_queries(tmp_path / "m.ttl", ["SELECT 1 id, length(name) x FROM colour "
                                                 "WHERE note IS NULL"])
    assert "another result" in vig(mariadb.uri(source), 0, tmp_path / "no", "--mapping", mapping,
                                   status=2).stderr
    assert "no date" in vig(mariadb.uri(source), 2.5, tmp_path / "out").stderr
    loaded = mariadb.load(tmp_path / "out")
    assert mariadb.ask(loaded, "SELECT count(*) FROM kite JOIN colour ON colour = name") == ["7"]
    vig(mariadb.uri(loaded), 0, tmp_path / "back")
    first, second = (load_sqlite(tmp_path / name) for name in ("out", "back"))
    for table in "colour", "kite":
        assert set(select(first, f"SELECT * FROM {table}")) == set(
            select(second, f"SELECT * FROM {table}"))
    vig(mariadb.uri(source), 2.5, tmp_path / "ranks", ranks=2)
    assert files_of(tmp_path / "ranks") == files_of(tmp_path / "out")
