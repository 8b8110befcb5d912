"""run with several instances of each system, and what it records of their circumstances."""

import json
import os
import subprocess
import sys

import pytest
from faults import faulty_study, requests_to
from harness import analysis_of, need_systems, rows_of, run_study, triplemill


def turns_in(results):
    lines = (results / "journals/rank-00000.journal").read_text().splitlines()
    records = [json.loads(line.split(" ", 1)[1])["record"] for line in lines]
    return [(record["instance"], record["system"]) for record in records]


def test_instances_are_fresh_and_take_turns_in_a_seeded_order(tmp_path, lubm1):
    study = faulty_study(tmp_path, lubm1, "runs = 2\ninstances = 4", a="right", b="right",
                         c="right")
    planned = run_study(tmp_path, study, "--dry-run").stdout
    assert "3 scenarios of 4 instances with 2 runs each" in planned
    assert "12 instances still to run" in planned
    run_study(tmp_path, study)
    assert [len({request["pid"] for request in requests_to(tmp_path, name)})
            for name in "abc"] == [4, 4, 4]
    turns = turns_in(tmp_path / "results")
    assert [instance for instance, _ in turns] == sorted([1, 2, 3, 4] * 3)
    rounds = {"".join(system for _, system in turns[at:at + 3]) for at in range(0, 12, 3)}
    assert len(rounds) > 1 and all(sorted(order) == list("abc") for order in rounds)
    rows = rows_of(tmp_path / "results", system="a", group="q01")
    assert [row["instance"] + row["run"] for row in rows] == "11 12 21 22 31 32 41 42".split()
    assert {(row["timeout_s"], row["time_includes_loading"]) for row in rows} == {("60", "0")}
    result = analysis_of(tmp_path / "results")
    assert result["overall"]["systems"]["a"]["observations"] == 4
    assert [one["instances"] for one in result["scenarios"]] == [4, 4, 4]

    run_study(tmp_path, study, "--force")
    assert turns_in(tmp_path / "results") == turns


def test_a_finished_study_can_be_given_more_instances(tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 1", a="refuse right"))
    first = rows_of(tmp_path / "results")
    assert {row["instance"] for row in first} == {"1"}
    more = faulty_study(tmp_path, lubm1, "runs = 1\ninstances = 3", a="refuse right")
    run_study(tmp_path, more, ranks=2)
    assert rows_of(tmp_path / "results", instance="1") == first
    run_study(tmp_path, more, "--retry-failed")
    assert len(requests_to(tmp_path, "a")) == 4
    assert [row["status"] for row in rows_of(tmp_path / "results", group="q01")] == ["ok"] * 3
    assert "study.toml:6: " in run_study(tmp_path, more.replace("ces = 3", "ces = 0"),
                                         status=2).stderr


def test_sampling_counts_scenarios_and_not_their_instances(tmp_path):
    need_systems("oxigraph")
    run_study(tmp_path, """
        suite = "mosto"
        systems = ["oxigraph"]
        metric = "expected_rows"
        instances = 2
        sampling = { per_parameter = 2, error = 0.5 }
        grid = { pattern = "lift-properties", individuals = { from = 50, to = 70 } }
    """)
    [setting] = analysis_of(tmp_path / "results")["sample_sizes"]
    assert (setting["drawn"], setting["decision"]) == (2, "accepted")
    assert [row["instance"] for row in rows_of(tmp_path / "results")] == ["1", "2", "1", "2"]


def command_study(dataset, **scripts):
    """Each script gets the data, and then answers with no rows."""
    return f'dataset = "{dataset}"\nqueries = [1]\nruns = 1\ncores = 1\n' + "".join(f"""
        [[systems]]
        name = "{name}"
        query = {{ command = ["sh", "-c", "{script}; echo X"], format = "csv" }}
    """ for name, script in scripts.items())


def test_a_command_that_is_given_the_data_includes_loading(tmp_path, lubm1):
    run_study(tmp_path, command_study(lubm1, reader="test -d {input}", other="true"))
    systems = analysis_of(tmp_path / "results")["overall"]["systems"]
    assert {name: one["includes_loading"] for name, one in systems.items()} == {
        "reader": True, "other": False}


def test_other_work_on_a_systems_core_is_recorded_and_said(tmp_path, lubm1):
    core = min(os.sched_getaffinity(0))
    rival = subprocess.Popen([sys.executable, "-c",
                              f"import os\nos.sched_setaffinity(0, [{core}])\nwhile True: pass"])
    try:
        done = run_study(tmp_path, command_study(lubm1, idle="sleep 1.2"))
    finally:
        rival.kill()
        rival.wait()
    assert "disturbed by other work" in done.stderr
    _, run, total = rows_of(tmp_path / "results")
    assert run["disturbed"] == total["disturbed"] == "1"
    assert float(run["other_cpu_share"]) + float(run["steal_share"]) > 0.5
    assert "Other work on the node disturbed 1 of 1 run" in triplemill(
        "analyze", tmp_path / "results").stdout


@pytest.mark.skipif(not os.environ.get("TRIPLEMILL_COPIES"), reason="it needs a quiet machine")
@pytest.mark.parametrize("system", ["oxigraph", "virtuoso"])
def test_copies_of_a_real_system_are_seldom_parted(tmp_path, system):
    need_systems(system)
    copies = ", ".join(f'{{ extends = "{system}", name = "copy-{i}" }}' for i in range(8))
    run_study(tmp_path, f"""
        suite = "bowlogna"
        systems = [{copies}]
        instances = 5
        warmups = 1
        runs = 5
        grid = {{ fields = 1, students = 8 }}
    """)

    def parted(*flags):
        result = analysis_of(tmp_path / "results", *flags)
        return [sum(pair["winner"] is not None for group in groups for pair in group["pairs"])
                for groups in [[result["overall"]], result["groups"]]]

    print(f"{system}: pairs parted overall and in the queries: {parted()}; "
          f"with separate runs {parted('--repeats', 'separate')}")
    assert parted()[0] <= 28 / 10
