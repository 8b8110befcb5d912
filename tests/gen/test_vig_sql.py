"""A mapping's SQL gives PostgreSQL's triples or a refusal. TRIPLEMILL_SQL_ROUNDS=N draws more."""

import os
import random
import re

import pytest

from sql_oracle import (COLUMNS, ROWS, our_triples, postgresql_triples, random_query,
                        write_queries)
from vig_support import lines_of, make_seed, postgresql_server, vig


@pytest.fixture(scope="module")
def postgresql():
    with postgresql_server() as server:
        yield server


@pytest.fixture(scope="module")
def all_types(postgresql):
    database = postgresql.new_database()
    postgresql.ask(database, f"CREATE TABLE a ({COLUMNS}); INSERT INTO a VALUES {ROWS}")
    return database


@pytest.mark.parametrize("number", range(int(os.environ.get("TRIPLEMILL_SQL_ROUNDS", 2))))
def test_random_expressions_give_postgresqls_triples(postgresql, all_types, tmp_path, number):
    """The program's own check on the server must not be what saves it."""
    dice = random.Random(number)
    queries = [random_query(dice) for _ in range(300)]
    cases = {query: triples for query, triples in
             zip(queries, postgresql_triples(postgresql, all_types, queries), strict=True)
             if triples is not None}
    valid, differences = len(cases), []
    while True:
        done = vig(postgresql.uri(all_types), 0, tmp_path / "out", "--mapping",
                   write_queries(tmp_path / "m.ttl", cases), status=None)
        if done.returncode == 0:
            break
        error = done.stderr.splitlines()[-1]
        assert done.returncode == 2, done.stderr
        refused = list(cases)[int(re.search(r"/m(\d+)>", error)[1])]
        print("REFUSED", refused, error)
        differences += [(refused, error)] * ("another result" in error)
        del cases[refused]
    assert differences == []
    assert dict(zip(cases, our_triples(tmp_path / "out", len(cases)))) == cases
    print("COUNTS", len(queries), valid, len(cases))
    assert valid > 200 and len(cases) > 0.95 * valid


RARE = [
    "SELECT * FROM (VALUES (1, '1'), (2, '02'), (3, 3)) v(id, x)",
    "SELECT * FROM (VALUES (1, NULL), (2, NULL), (3, 3.5)) v(id, x)",
    "SELECT * FROM (VALUES (1, '2031-1-1'), (2, NULL), (3, DATE '2031-01-02')) v(id, x)",
    "SELECT * FROM (VALUES (1, 0.1), (2, 0.1::real), (3, 0.1::float8)) v(id, x)",
    "SELECT id, n x FROM a UNION ALL SELECT id + 10, r FROM a UNION ALL SELECT id + 20, f FROM a",
    "SELECT id, c x FROM a UNION ALL SELECT id + 10, v FROM a UNION ALL SELECT id + 20, t FROM a",
    "SELECT id, EXISTS (SELECT DISTINCT b FROM a OFFSET 3) x FROM a",
    "SELECT id, r = ANY (ARRAY[0.1, 2.5]) x FROM a", "SELECT id, p + h x FROM a",
    "SELECT id, char 'abc' || t::nchar x FROM a", "SELECT id, atan2(sin(i), pi()) x FROM a",
    "SELECT id, degrees(f) + radians(i) x FROM a"]


def test_rare_constructs_give_postgresqls_triples(postgresql, all_types, tmp_path):
    vig(postgresql.uri(all_types), 0, tmp_path / "out", "--mapping",
        write_queries(tmp_path / "m.ttl", RARE))
    assert dict(zip(RARE, our_triples(tmp_path / "out", len(RARE)))) == dict(
        zip(RARE, postgresql_triples(postgresql, all_types, RARE)))


SCALED = [
    "SELECT id, price * n AS x FROM public.sale", "SELECT id, made::date AS x FROM sale",
    "SELECT id, paid x FROM sale", "SELECT id, big x FROM sale",
    "SELECT id, big / 7 x FROM sale WHERE big > 1.5",
    "SELECT id, due - made::date x FROM sale WHERE made <> '2031-01-03'",
    "SELECT s.id, upper(name) || ' ' || price x FROM sale s JOIN shop h ON s.shop = h.id",
    "SELECT id, n x FROM sale UNION SELECT id, price FROM sale",
    "SELECT s.id, t.id x FROM sale s JOIN sale t ON s.made = t.due",
    "SELECT h.id, count(s.id) x FROM shop h LEFT JOIN sale s ON s.shop = h.id GROUP BY h.id",
    "SELECT h.id, coalesce(price, 0) x FROM shop h LEFT JOIN sale s ON s.shop = h.id AND n > 3",
    "SELECT id, code x FROM shop WHERE code <> 'c3  '", "SELECT id, code::int + 1 x FROM sale",
    "SELECT DISTINCT ON (shop) id, price x FROM sale ORDER BY shop, price DESC, id",
    "WITH t AS (SELECT shop, avg(price) a FROM sale GROUP BY shop) "
    "SELECT id, price - a x FROM sale JOIN t USING (shop)",
    "SELECT id, (SELECT max(made) FROM sale WHERE shop = h.id) x FROM shop h",
    "WITH RECURSIVE r(id, x) AS (SELECT 1, 1.5 UNION ALL SELECT id + 1, x * 2 FROM r WHERE id < 4) "
    "SELECT * FROM r"]


@pytest.mark.parametrize("growth, mode", [(0.4, "statistics"), (2.5, "statistics"),
                                          (1.5, "random")])
def test_the_graph_is_what_postgresql_makes_of_the_tables(postgresql, tmp_path, growth, mode):
    source = postgresql.new_database()
    postgresql.ask(source, """
        CREATE TABLE shop (id numeric(22) PRIMARY KEY, name text, code char(6));
        CREATE TABLE sale (id integer PRIMARY KEY, shop numeric(22) REFERENCES shop, n integer,
          price numeric(6,2), big numeric(30,12), made timestamp, due date, code text,
          paid timestamptz);
        INSERT INTO shop SELECT 7e20 + i, 'é' || i, 'c' || i FROM generate_series(1, 30) i;
        INSERT INTO sale SELECT i, 7e20 + 1 + i * i % 29, i % 7, i * 1.1, i * 1e15 / 7,
          DATE '2031-01-01' + 2 * i, DATE '2031-01-01' + 2 * i + i % 5, lpad(i::text, 3, '0'),
          TIMESTAMPTZ '2031-06-01 10:00+02' + i * INTERVAL '7 hours'
          FROM generate_series(1, 90) i""")
    flags = ["--mapping", write_queries(tmp_path / "m.ttl", SCALED), "--mode", mode]
    for name in "ntriples", "csv":
        vig(postgresql.uri(source), growth, tmp_path / name, *flags, "--format", name)
    expected = postgresql_triples(postgresql, postgresql.load(tmp_path / "csv"), SCALED)
    assert all(expected) and len(expected[0]) == round(90 * (1 + growth))
    assert dict(zip(SCALED, our_triples(tmp_path / "ntriples", len(SCALED)))) == dict(
        zip(SCALED, expected))


@pytest.fixture(scope="module")
def stay(tmp_path_factory):
    return make_seed(tmp_path_factory.mktemp("stay") / "stay.sqlite", """
        CREATE TABLE stay (id integer PRIMARY KEY, booked timestamp, minutes integer, came date,
                           went date, price decimal(6,2), guest text COLLATE NOCASE, tags text);
        INSERT INTO stay VALUES (1, '2031-07-09T08:30', 90, '2031-08-01', '2031-08-13', 1.1,
                                 'Åse B', '{"a": 5}');
        CREATE VIEW native AS SELECT id, minutes / 60.0 AS x FROM stay WHERE tags LIKE '%A%'""")


@pytest.mark.parametrize("query, text, datatype", [
    ("CAST(booked AS DATE) x FROM stay", "2031-07-09", "date"),
    ("CAST(minutes AS DECIMAL) / 60 x FROM stay", "1.5", "decimal"),
    ("went - came x FROM stay", "12", "integer"),
    ("price * 3 x FROM stay", "3.3", "decimal"),
    ("price || '' x FROM stay", "1.10", None),
    ("coalesce(NULL, booked) x FROM stay", "2031-07-09T08:30:00", "dateTime"),
    ("booked = '2031-07-09 08:30:00' x FROM stay", "true", "boolean"),
    ("lower(guest) x FROM stay WHERE guest = 'Åse b'", "åse b", None),
    ("strftime('%Y', came) x FROM stay WHERE 1", "2031", None),
    ("date(came, '+1 day') [x] FROM `stay`", "2031-08-02", None),
    ("json_extract(tags, '$.a') + 1 x FROM stay", "6", "integer"),
    ("ifnull(minutes, 'none') x FROM stay WHERE tags GLOB '{*'", "90", "integer"),
    ("sqrt(json_extract(tags, '$.a') + 4) x FROM stay", "3.0", "double"),
    ("'none' x FROM stay UNION SELECT id, minutes FROM stay WHERE 0", "none", None),
    ("group_concat(n ORDER BY n DESC SEPARATOR '; ') x FROM (VALUES (1, 1), (1, 2)) v(id, n) "
     "GROUP BY id", "2; 1", None),
    ("x FROM native", "1.5", "double")])
def test_a_file_has_standard_sql_and_sqlites_own(stay, tmp_path, query, text, datatype):
    vig(stay, 0, tmp_path / "out", "--mapping",
        write_queries(tmp_path / "m.ttl", ["SELECT id, " + query]))
    assert our_triples(tmp_path / "out", 1) == [{("1", text, datatype)}]


@pytest.mark.parametrize("expression, message", [
    ("md5(tags)", "the function md5(text) is not supported"), ("now()", "in every run"),
    ("minutes / 0", "divides by zero"), ("tags::integer", "cannot be cast to integer"),
    ("came > 5", "compares date with integer"), ("tags ~ 'a'", "the operator ~"),
    ("acos(minutes)", "undefined"), ('tags::"char"', "write char(1)"),
    ("tags[1]", "subscript"), ("price::money", "a cast to money"),
    ("(SELECT 1 UNION SELECT 2)", "several rows"), ("1" + " + 1" * 5000, "levels")],
    ids=lambda text: text[:20])
def test_what_we_cannot_evaluate_is_named(stay, tmp_path, expression, message):
    mapping = write_queries(tmp_path / "m.ttl", [f"SELECT id, {expression} AS x FROM stay"])
    error = vig(stay, 0, tmp_path / "out", "--mapping", mapping, status=2).stderr
    assert message in error and "m.ttl: triples map" in error


@pytest.mark.parametrize("query, is_open", [
    ("minutes id, guest x FROM stay GROUP BY minutes", True),
    ("id, max(price) x FROM stay", True), ("*, 1 x FROM stay GROUP BY came", True),
    ("id, guest x FROM stay GROUP BY id", False), ("id, max(price) OVER () x FROM stay", False),
    ("count(*) id, upper(guest) x FROM stay GROUP BY 2", False),
    ("id, (SELECT count(*) + s.minutes FROM stay) x FROM stay s", False)])
def test_a_value_from_any_row_of_a_group_gets_a_warning(stay, tmp_path, query, is_open):
    done = vig(stay, 0, tmp_path / "out", "--mapping",
               write_queries(tmp_path / "m.ttl", ["SELECT " + query]))
    assert ("without grouping by it" in done.stderr) == is_open


def test_a_difference_on_the_server_stops_the_run(postgresql, tmp_path):
    source = postgresql.new_database()
    postgresql.ask(source, """CREATE TABLE t (id integer, x text COLLATE "C");
                              INSERT INTO t VALUES (1, 'é')""")
    mapping = write_queries(tmp_path / "m.ttl", ["SELECT id, upper(x) x FROM t"])
    error = vig(postgresql.uri(source), 0, tmp_path / "out", "--mapping", mapping, status=2).stderr
    assert "('1' 'é') there, and ('1' 'É') here" in error
    write_queries(mapping, ["SELECT id, ifnull(x, '') x FROM t"])
    done = vig(postgresql.uri(source), 0, tmp_path / "out", "--mapping", mapping)
    assert "not checked there" in done.stderr and len(lines_of(tmp_path / "out")) == 1
