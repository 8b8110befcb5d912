"""`gen vig` as a scaler: its sources, what it keeps of a seed, and loading into real databases."""

import collections
import datetime
import random
import re
import shutil
import tomllib
import uuid

import pytest

from harness import FIXTURES, files_of, manifest_of, triplemill
from vig_support import (EMPLOYEES, PASSWORD, load_sqlite, make_seed, postgresql_server,
                         row_counts, run, select, vig)


@pytest.fixture(scope="module")
def postgresql():
    with postgresql_server() as server:
        yield server


def day(number):
    return str(datetime.date(1990, 1, 1) + datetime.timedelta(number))


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    dice = random.Random(1)

    def square(x, y):
        return f"POLYGON(({x} {y},{x + 1} {y},{x + 1} {y + 1},{x} {y + 1},{x} {y}))"

    return make_seed(
        tmp_path_factory.mktemp("shop") / "shop.sqlite",
        """CREATE TABLE country (code char(2) PRIMARY KEY);
           CREATE TABLE customer (id integer PRIMARY KEY, name varchar(12) UNIQUE, area text,
                                  country char(2) REFERENCES country);
           CREATE TABLE sale (id integer PRIMARY KEY, customer integer NOT NULL REFERENCES customer,
                              state text, price decimal(8,2), note text, ends date,
                              share integer CHECK (share % 10 = 0))""",
        country=[("NO",), ("IT",), ("ES",)],
        customer=[(i, f"customer {i}", square(dice.randrange(50), dice.randrange(-9, 9)),
                   dice.choice(["NO", "IT", "ES"])) for i in range(200)],
        sale=[(i, int(200 * dice.random() ** 3), dice.choice(["open", "paid", "void"]),
               dice.randrange(900) + 0.5, dice.choice([None, f"note {dice.randrange(700)}"]),
               dice.choice(["9999-12-31", day(30 * dice.randrange(400))]),
               10 * dice.randrange(500)) for i in range(2000)])


@pytest.mark.parametrize("growth", [0.5, 3])
def test_the_statistics_of_the_seed_are_kept(shop, tmp_path, growth):
    vig(shop, growth, tmp_path / "out")
    scaled = load_sqlite(tmp_path / "out")
    for table, rows in row_counts(shop).items():
        assert row_counts(scaled)[table] == pytest.approx(rows * (1 + growth), abs=1)
    for measure in ["1 - 1.0 * count(DISTINCT price) / count(*)", "avg(note IS NULL)",
                    "1 - 1.0 * count(DISTINCT note) / count(note)", "avg(price > 600)",
                    "1 - 1.0 * count(DISTINCT ends) / count(*)", "avg(ends = '9999-12-31')",
                    "avg(ends < '2000-01-01')", "count(DISTINCT state)", "max(share % 10)"]:
        sql = f"SELECT {measure} FROM sale"
        assert select(scaled, sql)[0][0] == pytest.approx(
            select(shop, sql)[0][0], abs=0.02 if growth == 3 else 0.07), measure
    sql = "SELECT min(price), max(price), min(ends), max(nullif(ends, '9999-12-31')) FROM sale"
    assert select(scaled, sql) == select(shop, sql)


def test_skew_and_geometry_are_kept(shop, tmp_path):
    vig(shop, 2, tmp_path / "out")
    scaled = load_sqlite(tmp_path / "out")
    sql = "SELECT count(*) FROM sale GROUP BY customer"
    assert collections.Counter(select(scaled, sql)) == collections.Counter(3 * select(shop, sql))
    areas = select(scaled, "SELECT DISTINCT area FROM customer")
    assert len(areas) == 3 * len(select(shop, "SELECT DISTINCT area FROM customer"))
    profile = tomllib.loads((tmp_path / "out/profile.toml").read_text())
    west, south, east, north = profile["tables"]["customer"]["columns"]["area"]["box"]
    assert (west, south, east, north) == (0, -9, 50, 9)
    for area, in areas:
        a, b, c, d, last = [tuple(map(float, point.split()))
                            for point in re.fullmatch(r"POLYGON\(\((.*)\)\)", area)[1].split(",")]
        assert a == last and (b, d) == ((c[0], a[1]), (a[0], c[1]))
        assert west <= a[0] < c[0] <= east and south <= a[1] < c[1] <= north


def test_an_edited_profile_overrules_the_analysis(shop, tmp_path):
    vig(shop, 0, tmp_path / "first")
    text = (tmp_path / "first/profile.toml").read_text()
    text = text.replace('"country"]\nfixed = false', '"country"]\nfixed = true')
    text = text.replace('"state"]\nvalues = "fixed"', '"state"]\nvalues = "fresh"')
    text = text.replace('"price"]\n', '"price"]\nmarkers = [100.50]\n')
    (tmp_path / "edited.toml").write_text(text)
    vig(shop, 2, tmp_path / "out", "--profile", tmp_path / "edited.toml")
    scaled = load_sqlite(tmp_path / "out")
    assert row_counts(scaled) == {"country": 3, "customer": 600, "sale": 6000}
    assert select(scaled, "SELECT count(DISTINCT state) FROM sale") == [(9,)]
    marked = "SELECT 1 FROM sale WHERE price = 100.5"
    assert select(scaled, marked) == 3 * select(shop, marked) != []
    assert select(scaled, "PRAGMA foreign_key_check") == []
    (tmp_path / "wrong.toml").write_text("\n[tables.contry]\nfixed = true")
    error = vig(shop, 2, tmp_path / "no", "--profile", tmp_path / "wrong.toml", status=2).stderr
    assert "wrong.toml:2" in error and "country" in error


TYPES = {
    "smallint": lambda n: n - 20, "integer": lambda n: n * n, "bigint": lambda n: (n << 50) + 1,
    "numeric(6,2)": lambda n: n / 4, "double precision": lambda n: n / 7, "date": day,
    "timestamp": lambda n: f"{day(n // 9)} 10:00:0{n % 9}", "char(3)": lambda n: f"{n:x}",
    "varchar(5)": lambda n: f"æ,{n}", "varchar(4)": str, "blob": lambda n: bytes([n, 0]),
    "text": lambda n: f"'a\"\n{n}" if n else "", "uuid": lambda n: str(uuid.UUID(int=n)),
}


def random_seed(path, dice):
    """Tables with keys of one or two columns, and foreign keys to any table, their own too."""
    types, rows, keys, clauses = [], [], [], []
    for _ in range(dice.randint(2, 5)):
        width, count = dice.randint(1, 2), dice.randint(1, 60)
        types.append(dice.choices(list(TYPES), k=width + 2))
        numbers = dice.sample(range(100), count)
        rows.append([[TYPES[kind](number) for kind, number in
                      zip(types[-1], [*(divmod(n, 10) if width == 2 else [n]), n,
                                      dice.randrange(80)])] for n in numbers])
        keys.append(width)
        clauses.append([f"PRIMARY KEY ({', '.join(f'c{i}' for i in range(width))})",
                        *dice.choice([[], [f"UNIQUE (c{width})"]])])
    for table in range(len(rows)):
        for _ in range(dice.randint(0, 3)):
            parent, first = dice.randrange(len(rows)), len(types[table])
            names = ", ".join(f"c{first + i}" for i in range(keys[parent]))
            types[table] += types[parent][:keys[parent]]
            clauses[table].append(f"FOREIGN KEY ({names}) REFERENCES t{parent}")
            is_one_to_one = dice.random() < 0.3
            parents = (dice.sample if is_one_to_one else dice.choices)(
                rows[parent], k=min(len(rows[table]), len(rows[parent])))
            clauses[table] += [f"UNIQUE ({names})"] * is_one_to_one
            for row, target in zip(rows[table], parents + [[None, None]] * 60):
                row += target[:keys[parent]]
    # A child whose key holds its parent's, and a grandchild that refers to both by one column.
    width = keys[0]
    own, longer = (", ".join(f"c{i}" for i in range(n)) for n in (width, width + 1))
    children = [row[:width] + [n] for row in rows[0] for n in range(dice.randrange(3) + 1)]
    types += [types[0][:width] + ["integer"]] * 2
    rows += [children, dice.choices(children, k=30)]
    clauses += [[f"PRIMARY KEY ({longer})", f"FOREIGN KEY ({own}) REFERENCES t0"],
                [f"FOREIGN KEY ({longer}) REFERENCES t{len(keys)}",
                 f"FOREIGN KEY ({own}) REFERENCES t0"]]
    script = "".join(
        f"CREATE TABLE t{t} ({', '.join([f'c{i} {k}' for i, k in enumerate(kinds)] + clauses[t])});"
        for t, kinds in enumerate(types))
    return make_seed(path, script, **{f"t{t}": values for t, values in enumerate(rows)})


@pytest.mark.parametrize("number", range(24))
def test_random_schemas_load_with_every_constraint(postgresql, tmp_path, number):
    dice = random.Random(number)
    seed = random_seed(tmp_path / "seed.sqlite", dice)
    growth = [0.5, 2, 10][number % 3]
    mode = "random" if number >= 18 else "statistics"
    assert "warning" not in vig(seed, growth, tmp_path / "out", "--seed", number, "--mode", mode,
                                "--compress", dice.choice(["zstd", "gzip", "none"])).stderr
    database = postgresql.load(tmp_path / "out")
    scaled = load_sqlite(tmp_path / "out")
    assert select(scaled, "PRAGMA foreign_key_check") == []
    foreign_keys = 0
    for table, rows in row_counts(seed).items():
        count = int(postgresql.ask(database, f"SELECT count(*) FROM {table}")[0])
        # One-to-one keys in a cycle can draw a whole table into the partial block.
        assert int(rows * (1 + growth)) <= count <= rows * (2 if growth < 1 else 1 + growth)
        assert set(select(seed, f"SELECT * FROM {table}")) <= set(
            select(scaled, f"SELECT * FROM {table}"))
        foreign_keys += len({key[0] for key in select(seed, f"PRAGMA foreign_key_list({table})")})
    assert postgresql.ask(database, "SELECT count(*) FROM pg_constraint WHERE contype = 'f' AND "
                                    "convalidated") == [str(foreign_keys)]


def test_the_three_kinds_of_source_give_one_dataset(postgresql, tmp_path):
    """The sales are put in the order of their key, in which a server's rows are read."""
    shutil.copytree(EMPLOYEES / "seed", tmp_path / "seed")
    header, *sales = (tmp_path / "seed/TSellsProduct.csv").read_text().splitlines()
    (tmp_path / "seed/TSellsProduct.csv").write_text("\n".join([header, *sorted(sales)]))
    vig(tmp_path / "seed", 0, tmp_path / "plain")
    file = load_sqlite(tmp_path / "plain")
    before = file.read_bytes()
    sources = [tmp_path / "seed", file, postgresql.uri(postgresql.load(tmp_path / "plain"))]
    for number, source in enumerate(sources):
        done = vig(source, 2.5, tmp_path / f"out{number}")
        assert PASSWORD not in done.stdout + done.stderr
        assert files_of(tmp_path / f"out{number}") == files_of(tmp_path / "out0")
    assert file.read_bytes() == before


def test_types_that_only_postgresql_has(postgresql, tmp_path):
    source = postgresql.new_database()
    postgresql.ask(source, """
        CREATE TYPE mood AS ENUM ('up', 'down');
        CREATE TABLE "odd ""name"" $(x)'" (id uuid PRIMARY KEY, "a,b" jsonb, m mood, tags int[],
          at timestamptz UNIQUE, f real UNIQUE, n numeric, yes boolean, t time, bytes bytea);
        INSERT INTO "odd ""name"" $(x)'" SELECT md5(i::text)::uuid, '{"a": 1}', 'up', '{1,2}',
          '2020-01-01 10:00+02'::timestamptz + i * interval '1.5 s', i / 8.0, 1e20 + i, i > 3,
          '10:00', '\\x00ff' FROM generate_series(1, 9) i""")
    vig(postgresql.uri(source), 3, tmp_path / "out")
    sql = '''SELECT {} FROM "odd ""name"" $(x)'" r'''
    scaled = postgresql.load(tmp_path / "out")
    assert postgresql.ask(scaled, sql.format("count(*)")) == ["36"]
    before, after = (set(postgresql.ask(name, sql.format("r"))) for name in (source, scaled))
    assert len(before) == 9 and before < after
    copy = load_sqlite(tmp_path / "out")
    assert select(copy, sql.format("count(*), max(bytes)")) == [(36, b"\0\xff")]


def test_a_password_is_never_shown(postgresql, tmp_path):
    for source in [postgresql.uri("postgres", "hush-hush"), postgresql.uri("postgres", "a@hush"),
                   postgresql.uri("postgres", "hush%zz"), postgresql.uri("postgres", "hush/a"),
                   f"mysql://me:hush@localhost/x?socket={tmp_path}/none", "mysql://me:a@hush@/x",
                   "jdbc:mysql://me:hush@/x", "password=hush dbname=x"]:
        done = vig(source, 1, tmp_path / "out", status=None)
        assert done.returncode in (1, 2) and "hush" not in done.stdout + done.stderr
    assert not (tmp_path / "out").exists()


def test_broken_keys_are_named_and_can_be_passed(postgresql, tmp_path):
    seed = tmp_path / "seed"
    seed.mkdir()
    (seed / "schema.sql").write_text(
        "CREATE TABLE a (id integer PRIMARY KEY, n integer NOT NULL);"
        "CREATE TABLE b (id integer PRIMARY KEY, a integer REFERENCES a);")
    (seed / "a.csv").write_text("id,n\n1,1\n2,2\n1,3\n4,\n")
    (seed / "b.csv").write_text("id,a\n1,1\n2,9\n3,4\n")
    error = vig(seed, 1, tmp_path / "out", status=2).stderr
    assert 'table a: PRIMARY KEY ("id") is broken by 1 row: row 3 (1)' in error
    assert 'table a: "n" NOT NULL is broken by 1 row: row 4' in error
    assert re.search(r"table b: FOREIGN KEY .* row 2 \(9\)", error) and "--broken-keys" in error
    for way, counts in [("drop-rows", "4|2"), ("drop-keys", "8|6")]:
        assert "warning" in vig(seed, 1, tmp_path / way, "--broken-keys", way).stderr
        assert postgresql.ask(postgresql.load(tmp_path / way),
                              "SELECT count(*), (SELECT count(*) FROM b) FROM a") == [counts]


def test_a_type_is_widened_for_the_seed_but_not_for_growth(postgresql, tmp_path):
    seed = make_seed(tmp_path / "seed.db", "CREATE TABLE t (k char(1) PRIMARY KEY, n integer, x)",
                     t=[("a", "n/a", 1), ("b", 2, 2.5)])
    assert "t.n is declared integer but holds 'n/a'" in vig(seed, 20, tmp_path / "out").stderr
    postgresql.load(tmp_path / "out")
    assert "t.k needs fresh values" in vig(seed, 100, tmp_path / "more", status=2).stderr


def test_digits_that_fill_their_text_column_give_way_to_letters(tmp_path):
    seed = make_seed(tmp_path / "seed.db", "CREATE TABLE t (k char(2) PRIMARY KEY)",
                     t=[(str(n),) for n in range(90)])
    vig(seed, 5, tmp_path / "out")
    scaled = load_sqlite(tmp_path / "out")
    assert select(scaled, "SELECT count(*), max(length(k)) FROM t") == [(540, 2)]


def test_a_profile_of_version_1_is_read(tmp_path):
    vig(EMPLOYEES / "seed", 2, tmp_path / "out", "--profile", FIXTURES / "vig-profile-1.toml")
    assert row_counts(load_sqlite(tmp_path / "out")) == {
        "TAssignment": 18, "TEmployee": 18, "TProduct": 4, "TSellsProduct": 24}


@pytest.mark.parametrize("content, expected", [
    ("\ufeffB;A\r\nx;1\r\n\r\n\"\";2\r\nNULL;3\r\n\"NULL\";4",
     [(1, "x"), (2, ""), (3, None), (4, "NULL")]),
    ("a,b\n1,x\n01/02/2024,y\n", "t.csv:3: '01/02/2024' does not fit a"),
    ("a,b\n1,x,y\n", "t.csv:2: 3 fields"), ("a,b\n1,\"x\n", "t.csv:2: a quotation mark"),
    ("a,c\n", "t.csv:1: the header lacks the column 'b', and has 'c'"),
    ("a, c, b\n1, 5, x\n2, 6, \n", [(1, "x"), (2, None)]),
])
def test_csv_files_as_people_save_them(tmp_path, content, expected):
    (tmp_path / "schema.sql").write_text("CREATE TABLE t (a integer, b text)")
    (tmp_path / "t.csv").write_bytes(content.encode())
    if isinstance(expected, str):
        assert expected in vig(tmp_path, 0, tmp_path / "out", status=2).stderr
    else:
        vig(tmp_path, 0, tmp_path / "out")
        assert select(load_sqlite(tmp_path / "out"), "SELECT * FROM t") == expected


def test_a_dataset_is_known_by_its_content(shop, tmp_path):
    seed, out = shutil.copy(shop, tmp_path / "copy.sqlite"), tmp_path / "out"
    vig(shop, 120, out)
    whole = files_of(out)
    assert sum("sale.part" in shard["path"] for shard in manifest_of(out)["shards"]) == 3
    assert "every shard was already there" in vig(seed, 120, out).stderr
    assert "all parsed" in triplemill("verify", out, "--parse").stdout
    assert "csv" in triplemill("info", out).stdout
    (out / "data/sale.part-00001.csv.zst").unlink()
    assert "--from 'THE ORIGINAL'" in triplemill("verify", out, status=1).stderr
    with pytest.raises(AssertionError, match="all_rows"):
        load_sqlite(out)
    assert "wrote 1 shard" in vig(seed, 120, out, ranks=3).stderr
    assert files_of(out) == whole
    run("sqlite3", seed, "UPDATE sale SET note = 'changed' WHERE id = 5")
    assert "another dataset" in vig(seed, 120, out, status=2).stderr
    assert "copy it" in vig(out / "seed.sqlite", 1, out, "--force", status=2).stderr
    vig(seed, 1, out, "--force")
    vig(seed, 1, tmp_path / "afresh")
    vig(seed, 1, tmp_path / "reseeded", "--seed", 1)
    assert files_of(out) == files_of(tmp_path / "afresh")
    assert manifest_of(out)["shards"] != manifest_of(tmp_path / "reseeded")["shards"]
