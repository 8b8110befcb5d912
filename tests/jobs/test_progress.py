"""A running study shows what it does, and can be analysed."""

import os
import pty
import re
import select
import signal

import pytest
from faults import faulty_study, requests_to
from harness import analysis_of, kill_job, rows_of, start, triplemill, wait_for


def begin(folder, dataset, settings="", **options):
    (folder / "study.toml").write_text(faulty_study(
        folder, dataset, f"runs = 5\ntimeout_s = 600\nscenarios_per_node = 1\n{settings}",
        a="right", b="right right hang", c="right"))
    return start("run", folder / "study.toml", "-o", folder / "results", **options)


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_gets_one_line_that_is_redrawn(tmp_path, lubm1, ranks):
    ours, terminal = pty.openpty()
    process = begin(tmp_path, lubm1, stderr=terminal, ranks=ranks, env={"TERM": "xterm"})
    shown = ""

    def redrawn_lines():
        nonlocal shown
        if select.select([ours], [], [], 0)[0]:
            shown += os.read(ours, 4096).decode()
        return re.findall(r"\r\x1b\[K(\[\d+ s\] b on .*?: q01, run 3 of 5 for [^\r\n]*)\r\x1b",
                          shown.replace("\r\x1b", "\r\x1b\r\x1b"))

    try:
        wait_for(lambda: len(redrawn_lines()) >= 2)
        assert all("3 runs left" in line and len(line) < 80 for line in redrawn_lines())
    finally:
        kill_job(process)
        os.close(ours)
        os.close(terminal)


def test_a_log_gets_whole_lines_and_the_results_can_be_read_meanwhile(tmp_path, lubm1):
    process = begin(tmp_path, lubm1, "store = 'stores'")
    results = tmp_path / "results"
    try:
        wait_for(lambda: len(requests_to(tmp_path, "b")) == 3)
        assert [row["system"] for row in rows_of(results, group="q01")] == list("aaaaabb")
        assert set(analysis_of(results, ranks=2)["overall"]["systems"]) == {"a", "b"}
        assert "has finished 1 of 3 scenarios; all that follows is provisional" in triplemill(
            "analyze", results / "results.h5").stderr
        triplemill("report", results, "-o", tmp_path / "report.html")
        assert "is unfinished" in (tmp_path / "report.html").read_text()
        line = next(line for line in process.stderr if "run 3 of 5" in line)
        assert re.fullmatch(r"  after \d+ s, b on universities=1: q01, run 3 of 5 for \d+ s, "
                            r"3 runs left; 1 scenario to come\n", line)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=120) == 75
    finally:
        kill_job(process)
    assert [row["system"] for row in rows_of(results, group="q01")] == list("aaaaabb")
    assert "run the study again" in triplemill("analyze", results).stderr
