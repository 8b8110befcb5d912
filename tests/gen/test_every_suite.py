"""Faults that other generators are known for, in the suites whose own tests leave them open."""

import contextlib
import sqlite3

import pytest
from harness import (ROOT, files_of, manifest_of, need, need_systems, rows_of, run_study,
                     triplemill)
from vig_support import run

EMPLOYEES = ROOT / "examples/employees"
MAPPED = ["vig", "--from", EMPLOYEES / "seed", "--mapping", EMPLOYEES / "mapping.ttl"]


@pytest.mark.parametrize("suite, ranks", [
    (["mosto", "--pattern", "lift-properties", "-I", 100_000], [2, 3]),
    (["multionto", "--ontologies", 4, "--sources", 5000], [7])], ids=["mosto", "multionto"])
def test_few_shards_on_more_ranks_are_the_serial_ones(tmp_path, suite, ranks):
    triplemill("gen", *suite, "-o", tmp_path / "alone")
    assert 1 < len(manifest_of(tmp_path / "alone")["shards"]) < 7
    for count in ranks:
        triplemill("gen", *suite, "-o", tmp_path / str(count), ranks=count)
        assert files_of(tmp_path / str(count)) == files_of(tmp_path / "alone")


@pytest.mark.parametrize("suite", [
    ["lubm", "-u", 1], ["bowlogna", "--fields", 1, "--students", 9],
    ["mosto", "--pattern", "linked-data-publication"],
    ["mosto", "--pattern", ROOT / "examples/own-pattern"],
    ["multionto", "--ontologies", 5, "--sources", 3000],
    [*MAPPED, "-g", 2.5]], ids=lambda suite: suite[0])
def test_turtle_has_the_triples_of_ntriples_by_another_parser(tmp_path, suite):
    need("rapper")
    parsed, sizes = {}, {}
    for name in "ntriples", "turtle":
        folder = tmp_path / name
        triplemill("gen", *suite, "--format", name, "-o", folder, ranks=2)
        triplemill("verify", folder, "--parse")
        text = triplemill("cat", folder).stdout
        parsed[name] = run("rapper", "-qi", name, "-", "http://base/", input=text).splitlines()
        sizes[name] = len(text)
        assert len(parsed[name]) == manifest_of(folder)["lines"] > 50
    assert parsed["turtle"] == parsed["ntriples"]
    assert sizes["turtle"] < 0.9 * sizes["ntriples"]


def test_rows_that_all_shards_share_appear_once(tmp_path):
    (tmp_path / "profile.toml").write_text("tables.TProduct.fixed = true")
    triplemill("gen", *MAPPED, "--profile", tmp_path / "profile.toml", "-g", 6000, "-o",
               tmp_path / "d")
    assert len(manifest_of(tmp_path / "d")["shards"]) > 2
    lines = triplemill("cat", tmp_path / "d").stdout.splitlines()
    assert len(set(lines)) == len(lines)
    assert sum("#size>" in line for line in lines) == 4


def test_a_querys_constants_are_in_the_data_at_every_size(tmp_path):
    need_systems("oxigraph")
    for growth in 0, 0.5, 40:
        triplemill("gen", *MAPPED, "-g", growth, "-o", tmp_path / "d", "--force")
        run_study(tmp_path, f"""
            dataset = "d"
            query_files = ["{EMPLOYEES}/queries/hired.rq", "{EMPLOYEES}/queries/tasks.rq"]
            systems = ["oxigraph"]
            runs = 1
        """, "--force")
        rows = rows_of(tmp_path / "results", run="1")
        assert [int(row["rows"]) > 0 for row in rows] == [True, True]


def test_keys_past_32_bits_in_the_last_shard_of_a_scaled_table(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "seed.sqlite")) as seed:
        seed.execute("CREATE TABLE t (id bigint PRIMARY KEY)")
        seed.executemany("INSERT INTO t VALUES (?)", [[number] for number in range(1, 501)])
        seed.commit()
    gen = ["gen", "vig", "--from", tmp_path / "seed.sqlite", "-g", 9_000_000, "--compress", "none"]
    shards = triplemill(*gen, "--dry-run").stdout.split(" shards")[0].split()[-1]
    triplemill(*gen, "--share", f"{shards}/{shards}", "-o", tmp_path / "d")
    [shard] = (tmp_path / "d/data").iterdir()
    keys = sorted(map(int, shard.read_text().split()[1:]))
    assert len(set(keys)) == len(keys)
    assert keys[0] > 0 and 2**32 < keys[-1] <= 500 * 9_000_001


def test_a_query_has_one_name_in_its_file_the_results_and_the_progress(tmp_path, lubm1):
    done = run_study(tmp_path, f"""
        dataset = "{lubm1}"
        queries = [14, "Q2"]
        runs = 1
        [[systems]]
        name = "echo"
        query.command = ["sh", "-c", 'grep -m 1 "^  " "$0" >&2; exit 1', "{{query_file}}"]
    """)
    first, second = rows_of(tmp_path / "results", run="1")
    for row, name in (first, "q14"), (second, "q02"):
        assert row["group"] == name
        assert (lubm1 / f"queries/{name}.rq").read_text().splitlines()[4].strip() in row["message"]
    assert f"q14: {first['message']}" in done.stderr
