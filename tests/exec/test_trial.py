"""`systems --test`: the real presets pass it, and each stand-in fails it for its own fault."""

import json
import os
import subprocess
import sys

import pytest
from harness import INSTALLED, ROOT, need_systems, private_network, triplemill, wait_for

CHECKS = ["loading", "known answers", "addresses", "large reply", "result cache", "timeout",
          "restart", "update"]


def trial_of(system, status=0, **options):
    done = triplemill("systems", "--test", system, "--json", status=status, **options)
    [found] = json.loads(done.stdout)["systems"]
    assert [check["check"] for check in found["checks"]] == CHECKS
    assert found["passed"] == (status == 0)
    return {check["check"]: check for check in found["checks"]}


def named(result, checks):
    return [name for name, check in checks.items() if check["result"] == result]


def by_hand(*values):
    return pytest.param(*values, marks=pytest.mark.skipif(
        not os.environ.get("TRIPLEMILL_PRESETS"), reason="set TRIPLEMILL_PRESETS=1"))


@pytest.mark.parametrize("system, warnings, untried", [
    ("oxigraph-native", [], []),
    ("fuseki", [], []),
    ("virtuoso", ["large reply"], []),
    by_hand("blazegraph", [], []),
    by_hand("rdf4j", [], []),
    by_hand("jena-tdb2", [], []),
    by_hand("jena", [], []),
    by_hand("oxigraph", [], []),
])
def test_a_preset_passes(system, warnings, untried):
    need_systems(system)
    checks = trial_of(system)
    assert (named("warning", checks), named("not tried", checks)) == (warnings, untried)


@pytest.mark.parametrize("system, failed, words", [
    by_hand("pellet", ["known answers"], "17 of 18 right; the language tag"),
    by_hand("konclude-server", ["known answers", "large reply"], "the blank node"),
])
def test_a_reasoner_fails_for_the_faults_that_the_docs_name(system, failed, words):
    need_systems(system)
    checks = trial_of(system, status=1)
    assert named("failed", checks) == failed and words in checks[failed[0]]["detail"]


def behind_proxy(fault):
    serve = ["{installed}/bin/oxigraph", "serve", "--location", "store", "--bind",
             "127.0.0.1:{port2}"]
    proxy = [sys.executable, str(ROOT / "tests/exec/meddling_proxy.py"), "{port}", "{port2}", fault]
    return f"""start = [{{ command = {json.dumps(serve)}, ready_log = "^Listening" }},
                        {{ command = {json.dumps(proxy)}, ready_log = "ready" }}]"""


# A cut that seems admitted is only a warning, and saves the time of the large reply.
ADMITTED_CUT = """query.text = "{query} LIMIT 10000"
query.cut_headers = ["Content-Type", "Date"]"""
LOADS_TOO_LITTLE = """load.command = ["sh", "-c", '''zcat -f "$@" | grep -v '#advisor>' |
    "$0" load --location store --format nt''', "{installed}/bin/oxigraph", "{files}"]
offline_load = true"""
# It notes that it runs, and takes a store with that note for broken.
FORGETS_AFTER_A_KILL = """start.command = ["sh", "-c", '''
    if [ -e store/running ]; then rm store/*; fi
    touch store/running; exec "$0" serve --location store --bind 127.0.0.1:{port}''',
    "{installed}/bin/oxigraph"]"""


@pytest.mark.parametrize("keys, failed, words", [
    ('load.command = ["sh", "-c", "echo no room; exit 3"]', ["loading"], "status 3: no room"),
    (LOADS_TOO_LITTLE, ["known answers"], "16 of 17 right; q09 has 0 of its 208 rows"),
    (behind_proxy("listens everywhere"), ["addresses"], "other machines can reach 0.0.0.0:"),
    (behind_proxy("cuts replies"), ["large reply"], "10,000 of 1,181,569 rows and did not say so"),
    (behind_proxy("has a cache"), ["result cache"], "turn its cache off"),
    (behind_proxy("stops early"), ["timeout"], "it gave 12345 as a count of 1,396,105,301,761"),
    (FORGETS_AFTER_A_KILL, ["restart"], "after a kill it has 0 of 1087 employees"),
    (behind_proxy("drops deletes"), ["update"], "after DELETE DATA a query has 1088 rows"),
], ids=CHECKS)
def test_a_stand_in_fails_for_its_fault(tmp_path, keys, failed, words):
    need_systems("oxigraph-native")
    file = tmp_path / "it's mine.toml"
    if failed not in (["known answers"], ["large reply"], ["timeout"]):
        keys += "\n" + ADMITTED_CUT
    file.write_text(f"""extends = "oxigraph-native"
        persistent = true
        compression = "gzip"
        query.format = "tsv"
        {keys}""")
    checks = trial_of(file.name, status=1, cwd=tmp_path, within=private_network())
    assert named("failed", checks) == failed
    assert words in checks[failed[0]]["detail"]


def test_a_reasoner_that_does_nothing_is_found(tmp_path):
    need_systems("oxigraph-native")
    (tmp_path / "idle.toml").write_text("""extends = "oxigraph-native"
        reasoning = "rdfs"
        reasoners.rdfs = {}
        query.text = "{query} LIMIT 10000" """)
    checks = trial_of(tmp_path / "idle.toml", status=1)
    assert checks["known answers"]["detail"] == "17 of 18 right; the subclass has 0 of its 1 row"


def test_an_endpoint_is_asked_only_what_needs_no_data(tmp_path):
    need_systems("oxigraph-native")
    log = tmp_path / "log"
    serve = f'"$0" serve --bind 127.0.0.1:7878 2>{log} & wait'
    with subprocess.Popen([*private_network(), "unshare", "-fp", "--kill-child", "sh", "-c", serve,
                           INSTALLED / "oxigraph-0.5.13/bin/oxigraph"]) as server:
        try:
            wait_for(lambda: log.exists() and "Listening" in log.read_text())
            checks = trial_of("http://127.0.0.1:7878/query", within=[
                "nsenter", "-t", server.pid, "-U", "-n", "--preserve-credentials"])
        finally:
            server.kill()
    assert named("ok", checks) == ["known answers", "large reply", "result cache"]
    assert len(named("not tried", checks)) == 5
