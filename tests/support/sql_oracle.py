"""What PostgreSQL makes of a query, as R2RML's literals, and a source of random queries."""

import json
import re
from decimal import Decimal

from vig_support import lines_of

XSD = "http://www.w3.org/2001/XMLSchema#"
DATATYPES = {
    "smallint": "integer", "integer": "integer", "bigint": "integer", "numeric": "decimal",
    "real": "double", "double precision": "double", "boolean": "boolean", "date": "date",
    "timestamp without time zone": "dateTime", "timestamp with time zone": "dateTime",
    "time without time zone": "time", "bytea": "hexBinary"}

# format() prints a value as the server does, where a cast to text would strip char(n).
ORACLE = """SET TimeZone = UTC; CREATE FUNCTION pg_temp.try(query text) RETURNS json AS $$
    DECLARE found json;
    BEGIN
      EXECUTE 'SELECT coalesce(json_agg(json_build_array(id::text, pg_typeof(x)::text,
               format(''%s'', x))), ''[]'') FROM (' || query || ') q WHERE x IS NOT NULL'
        INTO found;
      RETURN found;
    EXCEPTION WHEN OTHERS THEN RETURN 'null';
    END $$ LANGUAGE plpgsql;"""


def literal(text, datatype):
    """The same for all spellings of a double, and otherwise R2RML's natural literal."""
    if datatype == "double":
        text = repr(float(text.replace("INF", "inf")) + 0.0)
    elif datatype == "decimal" and "." in text:
        text = f"{Decimal(text):f}".rstrip("0").rstrip(".")
    elif datatype == "boolean":
        text = "true" if text[0] == "t" else "false"
    elif datatype == "dateTime":
        text = re.sub(r"\+00$", "Z", text.replace(" ", "T"))
    elif datatype == "hexBinary":
        text = text.removeprefix("\\x").upper()
    return text, datatype


def postgresql_triples(server, database, queries):
    """For each query with the columns id and x, its set of (id, text, datatype), or None."""
    lines = server.ask(database, ORACLE + "".join(
        f"SELECT pg_temp.try($query${query}$query$)::jsonb;" for query in queries))
    return [rows and {(key, *literal(text, DATATYPES.get(kind))) for key, kind, text in rows}
            or (None if rows is None else set()) for rows in map(json.loads, lines)]


def write_queries(path, queries):
    path.write_text("@prefix rr: <http://www.w3.org/ns/r2rml#> .\n" + "".join(
        f'''<m{number}> rr:logicalTable [ rr:sqlQuery {json.dumps(query, ensure_ascii=False)} ];
            rr:subjectMap [ rr:template "http://a/{{id}}" ]; rr:predicateObjectMap
            [ rr:predicate <http://a/p{number}>; rr:objectMap [ rr:column "x" ] ] .\n'''
        for number, query in enumerate(queries)))
    return path


def our_triples(dataset, count):
    """In the same form, for a mapping of `write_queries`. Only a double may be spelt otherwise."""
    found = [set() for _ in range(count)]
    for line in lines_of(dataset):
        key, number, text, datatype = re.fullmatch(
            rf'<http://a/(.*?)> <http://a/p(\d+)> (".*")(?:\^\^<{XSD}(\w+)>)? \.', line).groups()
        text = json.loads(text, strict=False)
        found[int(number)].add((key, literal(text, datatype)[0] if datatype == "double" else text,
                                datatype))
    return found


COLUMNS = """id integer PRIMARY KEY, s smallint, i integer, l bigint, n numeric(8,2),
    w numeric(30,12), r real, f double precision, b boolean, d date, m timestamp, z timestamptz,
    h time, t text, v varchar(12), c char(5), u uuid, y bytea, p interval"""

ROWS = r"""
    (1, 3, 90, 5000000000, 1.10, 123456789012345678.123456789012, 0.1, 2.5, true, '2031-01-31',
     '2031-07-09 08:30:00', '2031-07-09 23:30:00-02', '07:15:00', 'Émile ß', 'ab ', 'ab',
     'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '\x00ff', '1 day 02:00:00'),
    (2, -7, -12, -3, -20.55, -0.000000000001, 16.8, -0.3, false, '2024-02-29',
     '2024-02-29 00:00:00', '2020-12-31 10:00:00.25+00', '23:59:59.5', '12', 'AB', 'a%b_c',
     '00000000-0000-4000-8000-000000000001', '\x', '1 year 2 mons -3 days'),
    (3, 12, 7, 12, 12.00, 12, 1e7, 1e15, true, '1999-12-31', '1969-12-31 23:59:59.123456',
     '2024-02-29 00:00:00+00', '00:00:00', '', 'Émile ß', 'É', NULL, '\x6162', '26:00:00'),
    (4, 1, 2, 1, 0.50, 2.5, 2.5, 0.1, NULL, '2027-01-03', '2031-07-09 08:30:00', NULL, '12:00',
     'ab', '2031-01-31', 'AB', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', NULL, '-00:00:01.5'),
    (5, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
     NULL, NULL, NULL)"""

# In a pattern, a capital in braces is an expression: Integer, Decimal, any Number, Text, Boolean,
# Moment, Hour of the day, Period, or of Any type. X is one of these that stays within the pattern.
LEAVES = {
    "I": "s|i|l|id|2|7|-3|60", "D": "n|w|n|1.5|0.10|1e3|-2.345|100.0", "F": "r|f|0.5::float8",
    "T": "t|v|c|'ab'|'É b'|''|'AB '", "B": "b|true|b", "H": "h|TIME '10:30'",
    "M": "d|m|z|DATE '2024-02-29'|TIMESTAMP '2031-07-09 08:30'",
    "P": "p|INTERVAL '1 month'|INTERVAL '36 hours'|INTERVAL '2' DAY", "U": "u|y|NULL"}
GENERAL = ["coalesce({X}, {X})", "nullif({X}, {X})", "CASE WHEN {B} THEN {X} ELSE {X} END",
           "greatest({X}, {X})", "least({X}, {X}, {X})", "CASE {I} WHEN 2 THEN {X} END"]
PATTERNS = {
    "I": """{I} + {I}|{I} * {I}|{I} / {I}|{I} % 5|-{I}|abs({I})|CAST({N} AS bigint)|length({T})
        |{M}::date - {M}::date|position({T} IN {T})|({B})::int|ascii({T})|octet_length({T})""",
    "D": """{D} + {I}|{D} - {D}|{D} * {D}|{D} / {D}|{I} / {D}|{D} % 0.7|round({D}, 1)|round({D})
        |trunc({D}, -1)|ceil({D})|floor({D})|{N}::numeric|CAST({N} AS decimal(25,3))|sign({D})
        |sqrt(abs({D}))|-{D}|extract(year FROM {M})|extract(epoch FROM {M})|extract(dow FROM {M})
        |extract(week FROM {M})|extract(second FROM {H})|extract(epoch FROM {P})|power(n, 2)
        |extract(day FROM {P})|extract(hour FROM {P})|extract(doy FROM {M})""",
    "F": """{F} + {N}|{N} * {F}|{F} / {N}|{F} - {F}|{N}::real|{N}::double precision|round({N})
        |floor({I})|sqrt(abs({N}))|date_part('month', {M})|{I} ^ 2|abs({F})|-{F}""",
    "T": """{T} ¦¦ {A}|concat({A}, {A})|concat_ws('-', {A}, {A})|upper({T})|lower({T})|{A}::text
        |initcap({T})|CAST({A} AS varchar(4))|CAST({T} AS char(3))|substring({T} FROM s FOR 2)
        |substr({T}, 2)|left({T}, s)|right({T}, -1)|trim({T})|trim(LEADING 'aÉ' FROM {T})
        |replace({T}, 'b', 'é')|lpad({T}, 6, 'xy')|rpad({T}, s)|split_part({T}, ' ', 2)
        |reverse({T})|translate({T}, 'abÉ', 'x')|to_char({M}, 'YYYY-MM-DD HH24:MI')
        |to_char({M}, 'FMDay, Mon DD YY IW Q HH12 am')|format('%s: %s', {A}, {A})
        |to_char(n - s, '$9,999.99')|to_char(n * i, 'FM9G990D90')|to_char(n - id % 2, 'FM99.99%')
        |to_char(s, '0999')|to_char(f / 1e9, 'FM9,999,999.00')|to_char(n, '9,099')""",
    "B": """{X} = {X}|{X} <> {X}|{X} < {X}|{X} >= {X}|{X} BETWEEN {X} AND {X}|{X} IN ({X}, {X})
        |{X} IS DISTINCT FROM {X}|{A} IS NULL|{B} AND {B}|{B} OR NOT {B}|{B} IS NOT TRUE
        |{T} LIKE 'a%'|{T} ILIKE '_m%'|{T} LIKE {T}|{T} NOT LIKE '%\\_c'|{M} = '2024-02-29'
        |{M} > '2031-07-09'|{N} = '12'|r IN (0.1, 2.5)|{X} IN (SELECT {X} FROM a)
        |{X} > ALL (SELECT {X} FROM a WHERE id < 3)|{X} <= ANY (SELECT {X} FROM a)""",
    "M": """{M} + {P}|{M} - {P}|{M}::date + s|CAST({M} AS date)|{M}::timestamp|{M}::timestamptz
        |date_trunc('month', {M})|date_trunc('week', {M})|d + h|{M}::text::timestamp""",
    "H": "{H} + {P}|m::time|z::time",
    "P": "m - {M}|age({M}, {M})|{P} + {P}|-{P}|{P} * s|{P} / 7|{H} - {H}", "U": "u|y"}
QUERIES = [
    *["SELECT id, {A} AS x FROM a"] * 8, "SELECT id, {A} AS x FROM a WHERE {B}",
    "SELECT id, {X} AS x FROM a UNION SELECT id + 9, {X} FROM a",
    "SELECT 0 AS id, x::text FROM (SELECT {X} AS x FROM a UNION ALL SELECT {X} FROM a) q",
    "SELECT 0 AS id, count(DISTINCT {A}) AS x FROM a", "SELECT 0 AS id, max({X}) AS x FROM a",
    "SELECT id % 2 AS id, sum({D}) AS x FROM a GROUP BY 1", "SELECT 0 AS id, avg({N}) x FROM a",
    "SELECT 0 AS id, sum({N}) AS x FROM a", "SELECT 0 AS id, stddev({N}) AS x FROM a",
    "SELECT min(id) AS id, count(*) AS x FROM a GROUP BY coalesce({X}, {X})",
    "SELECT id, rank() OVER (ORDER BY {X} DESC) AS x FROM a",
    "SELECT id, sum({D}) OVER (ORDER BY id ROWS 1 PRECEDING) AS x FROM a",
    "SELECT id, lag({A}) OVER (ORDER BY id) AS x FROM a",
    "SELECT id, {X} AS x FROM a ORDER BY x, id LIMIT 2",
    "SELECT 0 AS id, string_agg({A}::text, ',' ORDER BY {X} DESC, id) AS x FROM a",
    "SELECT q.id, k.id AS x FROM (SELECT id, {X} e FROM a) q JOIN (SELECT id, {X} e FROM a) k "
    "USING (e)"]


def fill(pattern, dice, depth, same=None):
    same = same or dice.choice("NNNTTMMHPB")

    def expression(found):
        kind = same if found[1] == "X" else found[1]
        kind = dice.choice({"A": "IDFTTBMMHPU", "N": "IDDF"}.get(kind, kind))
        if depth == 0 or dice.random() < 0.25:
            return f"({dice.choice(LEAVES[kind].split('|'))})"
        if dice.random() < 0.15 and kind != "U":
            return fill(dice.choice(GENERAL), dice, depth - 1, "N" if kind in "DF" else kind)
        return f"({fill(dice.choice(PATTERNS[kind].split('|')).strip(), dice, depth - 1)})"

    return re.sub(r"{([A-Z])}", expression, pattern).replace("¦", "|")


def random_query(dice):
    return fill(dice.choice(QUERIES), dice, dice.randint(1, 3))
