"""Every preset, for real, on LUBM(1, 0)."""

import json
from contextlib import suppress
from pathlib import Path

import pytest
from harness import (analysis_of, descendants, need_systems, rows_of, run_study, start, stat_of,
                     triplemill, wait_for)

KEY = [4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916]
PLAIN = [4, 0, 6, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 5916]
RDFS = [4, 0, 6, 34, 719, 5916, 59, 5916, 103, 0, 0, 0, 0, 5916]
# None: no answer in a minute, so not asked here.
OWL_MICRO = [4, 0, 6, 34, 719, None, 67, 7790, None, 4, 224, 15, 1, 5916]
DISTINCT_ROWS = {
    "konclude": KEY,
    "konclude-server": KEY,
    "pellet": KEY,
    "oxigraph": PLAIN,
    "oxigraph-native": PLAIN,
    "blazegraph": PLAIN,
    "fuseki+rdfs": RDFS,
    "rdf4j+rdfs": RDFS,
    "virtuoso": PLAIN,
    "virtuoso+rules": [4, 0, 6, 34, 146, 5916, 59, 5916, 103, 0, 224, 0, 0, 5916],
    "jena": PLAIN,
    "jena+rdfs": RDFS,
    "jena+owl-micro": OWL_MICRO,
    "jena-tdb2": PLAIN,
    "jena-tdb2+rdfs": RDFS,
    "jena-tdb2+owl-micro": OWL_MICRO,
}


def lubm_study(systems, settings):
    return f"suite = 'lubm'\nsystems = {systems}\n{settings}\n[grid]\nuniversities = 1"


@pytest.mark.parametrize("system", DISTINCT_ROWS)
def test_a_preset_gives_its_known_answers(tmp_path, system):
    need_systems(system)
    asked = [number for number in range(14) if DISTINCT_ROWS[system][number] is not None]
    run_study(tmp_path, lubm_study([system], f"""
        runs = 1
        timeout_s = 300
        scratch = "it's a {{scratch}}: $dir"
        queries = {[number + 1 for number in asked]}"""))
    load, *queries, total = rows_of(tmp_path / "results")
    assert total["status"] == "ok", total["message"]
    for number, row in zip(asked, queries, strict=True):
        found = DISTINCT_ROWS[system][number]
        assert int(row["distinct_rows"]) == found
        assert float(row["completeness"]) == (found / KEY[number] if KEY[number] else 1)
        assert row["soundness"] == "1"
    assert float(load["load_ms"]) > 0
    assert float(total["total_cpu_ms"]) > float(load["load_cpu_ms"]) > 0
    assert float(total["peak_memory_bytes"]) > 20e6
    is_in_memory = system.split("+")[0] in ("jena", "oxigraph", "pellet") or "konclude" in system
    assert (float(load["repository_bytes"] or 0) > 1e6) != is_in_memory
    assert list((tmp_path / "it's a {scratch}: $dir").iterdir()) == []


@pytest.mark.parametrize("settings, warns", [
    ("runs = 2", True), ("runs = 1\nwarmups = 1", True), ("mixes.clients = 1", True),
    ("runs = 1\ninstances = 5", False), ("cache = 'cold'", False)])
def test_repeating_a_query_on_a_system_with_a_cache_gets_a_warning(tmp_path, settings, warns):
    need_systems("konclude-server")
    done = run_study(tmp_path, lubm_study(["konclude-server"], settings), "--dry-run")
    assert ("may time only that cache" in done.stderr) == warns


def test_the_conclusions_say_that_a_cache_may_have_answered(tmp_path):
    need_systems("konclude-server")
    run_study(tmp_path, lubm_study(["konclude-server"], "runs = 2\nqueries = [1]"))
    assert "answered from a cache" in triplemill("analyze", tmp_path / "results").stdout


def test_blazegraph_loads_blank_nodes_and_other_scripts(tmp_path):
    need_systems("blazegraph")
    (tmp_path / "d.nt").write_text('_:a <http://e.org/p> "Zoë 日本" .\n')
    (tmp_path / "q.rq").write_text('SELECT ?p { ?s ?p "Zoë 日本" }')
    run_study(tmp_path, 'dataset = "d.nt"\nquery_files = "q.rq"\nsystems = ["blazegraph"]')
    assert rows_of(tmp_path / "results", group="q")[0]["rows"] == "1"


def test_a_reasoner_that_runs_away_is_killed_and_restarted(tmp_path):
    need_systems("jena")
    run_study(tmp_path,
              lubm_study(["jena+owl-micro"], "runs = 1\ntimeout_s = 20\nqueries = [6, 1]"))
    _, runaway, after, total = rows_of(tmp_path / "results")
    assert (runaway["status"], after["completeness"], total["restarts"]) == ("timeout", "1", "1")


@pytest.mark.parametrize("system", ["jena", "oxigraph"])
def test_all_result_formats_score_alike(tmp_path, system):
    need_systems(system)
    variants = ", ".join(f"{{ extends = '{system}', name = '{name}', query.format = '{name}' }}"
                         for name in ["xml", "tsv", "csv"])
    run_study(tmp_path, lubm_study(f"[{variants}]", "runs = 1\nqueries = [14]"))
    rows = rows_of(tmp_path / "results", group="q14")
    assert [(row["correct_rows"], row["soundness"]) for row in rows] == [("5916", "1")] * 3
    assert len({row["reply_bytes"] for row in rows}) == 3


def test_an_existing_dataset_is_converted_for_each_system(tmp_path):
    need_systems("oxigraph", "virtuoso")
    triplemill("gen", "lubm", "-u", 2, "-s", 3, "--compress", "gzip", "-o", tmp_path / "data")
    run_study(tmp_path, """
        dataset = "data"
        systems = ["oxigraph", { extends = "virtuoso", compression = "gzip" }]
        queries = ["q02", "q14"]
        runs = 2
    """, ranks=2)
    systems = analysis_of(tmp_path / "results")["overall"]["systems"].values()
    assert [(system["runs"], system["completeness"], system["soundness"])
            for system in systems] == [(4, 1, 1)] * 2


def listening_addresses(pids):
    sockets = set()
    for link in [link for pid in pids for link in Path(f"/proc/{pid}/fd").iterdir()]:
        with suppress(FileNotFoundError):  # A server opens and closes files at any time.
            sockets.add(link.readlink().name)
    tables = [Path("/proc/net", name) for name in ("tcp", "tcp6")]
    entries = [line.split() for table in tables if table.exists()
               for line in table.read_text().splitlines()[1:]]
    return [entry[1].split(":")[0] for entry in entries
            if entry[3] == "0A" and f"socket:[{entry[9]}]" in sockets]


@pytest.mark.parametrize("system, locked_out", [
    ("virtuoso", '{ command = ["isql-vt", "127.0.0.1:{port2}", "dba", "dba", "exec=select 1"] }'),
    ("jena", '{ url = "http://127.0.0.1:{port}/load" }'),
    ("oxigraph", '{ url = "http://127.0.0.1:{port}/load" }'),
], ids=["virtuoso", "jena", "oxigraph"])
def test_a_server_is_on_loopback_and_needs_its_password(tmp_path, system, locked_out):
    need_systems(system)
    pause = json.dumps(["sh", "-c", f"cd {tmp_path}; >up; while [ -e up ]; do sleep 0.05; done"])
    load = f"[{{ command = {pause} }}, {locked_out}]"
    (tmp_path / "study.toml").write_text(lubm_study(
        f"[{{ extends = '{system}', auth.token = '', load = {load} }}]", "runs = 1"))
    process = start("run", tmp_path / "study.toml", "-o", tmp_path / "results")
    try:
        wait_for((tmp_path / "up").exists)
        servers = [pid for pid in descendants(process.pid) if is_server(pid)]
        addresses = listening_addresses(servers)
    finally:
        (tmp_path / "up").unlink(missing_ok=True)
        process.communicate()
    assert addresses and all(address.endswith("0100007F") for address in addresses)
    message = rows_of(tmp_path / "results", group="load")[0]["message"]
    assert "Bad login" in message or "HTTP 401" in message


def is_server(pid):
    return (stat_of(pid) or [""])[0] in ("virtuoso-t", "java", "node", "MainThread")


def test_a_missing_system_is_refused_with_the_way_to_get_it(tmp_path):
    bare = {"PATH": str(tmp_path)}
    listing = triplemill("systems", env=bare).stdout
    assert "apt-get install konclude" in listing
    refused = run_study(tmp_path, lubm_study(["konclude"], ""), env=bare, status=2)
    assert "apt-get install konclude" in refused.stderr
