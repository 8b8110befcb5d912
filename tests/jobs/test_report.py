"""report: its page in a real browser, and its tables."""

import csv
import io
import json
import random
import re
import shutil
from xml.etree import ElementTree

import pytest
from browser import Browser
from faults import faulty_study
from harness import (FIXTURES, PROGRAM, analysis_of, lacking, need_systems, rows_of, run_study,
                     triplemill, write_csv)

pytestmark = pytest.mark.xdist_group("browser")

# LUBM(1) on four systems, from no reasoning to complete reasoning. Running it takes minutes.
DEMO = FIXTURES / "demo-results"
ODD_NAMES = ["<script>", "</script>", "=1+1", "a_b%&|", "<img src=x onerror=alert(1)>", "<!--",
             "__proto__", "[\\input{x}$^~#*`\"'"]

# Not the symbols of a legend.
PLOTTED = ".role-scope :is(.mark-symbol, .mark-rect).role-mark path"
# The texts of a chart that reach beyond its edges.
CUT_OFF = """[...e.querySelectorAll('text')].filter(text => {
    const [a, b] = [text.getBoundingClientRect(), e.getBoundingClientRect()];
    const beyond = Math.max(b.left - a.left, a.right - b.right, b.top - a.top, a.bottom - b.bottom);
    return text.getAttribute('opacity') !== '0' && a.width > 0 && beyond > 2;
}).map(text => text.textContent)"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    opened = Browser(tmp_path_factory.mktemp("browser"))
    yield opened
    opened.driver.quit()


def show(browser, folder, *arguments):
    """Checks the page narrow and wide, and returns the names of its charts."""
    page = folder / "report.html"
    assert triplemill("report", *arguments, "-o", page, "--tables", folder / "tables").stdout == ""
    for width in [390, 1200]:
        browser.open(page, width)
        assert browser.value("document.documentElement.scrollWidth") <= width
        assert not any(browser.each(".chart svg", CUT_OFF))
        assert not any(browser.each(".chart svg", "/NaN|undefined|Infinity/.test(e.outerHTML)"))
        assert all(browser.each(".chart", f"e.querySelectorAll('{PLOTTED}').length"))
    return [name.removeprefix("figure-") for name in browser.each(".chart", "e.id")]


def table_of(folder, name):
    return list(csv.DictReader(io.StringIO((folder / f"tables/{name}.csv").read_text())))


def markdown_cells(text):
    try:
        from markdown_it import MarkdownIt
    except ImportError:
        lacking("python3-markdown-it")
    html = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(text)
    cells = list(ElementTree.fromstring(f"<body>{html}</body>").iter("td"))
    assert not any(len(cell) for cell in cells)
    return [cell.text for cell in cells]


def made_up(systems, groups, scenarios):
    draw = random.Random(1)
    return [{"system": system, "group": group, "scenario": f"s{i}", "status": "ok",
             "size": 10 * (i + 1), "depth": draw.randint(1, 5),
             "time_ms": (place + 1) * (i + 1) * draw.uniform(1, 2), "completeness": 1,
             "message": ""}
            for place, system in enumerate(systems) for group in groups for i in range(scenarios)]


def test_the_demos_report_is_drawn_and_says_what_analyze_says(browser, tmp_path):
    assert show(browser, tmp_path, DEMO) == [
        "overall", "ranks", "effects", "distributions", "completeness", "load-ms",
        "repository-bytes", "peak-memory-bytes", "total-cpu-ms"]
    assert browser.each("#conclusions figure", "e.id") == ["figure-overall"]
    assert len(browser.each("#conclusions li")) <= 5
    assert browser.each("h2")[0] == "Conclusions"
    assert browser.each("li")[0] == "konclude ranks first by right answers and then by time."
    assert 'suite = "lubm"' in browser.each("pre")[0]

    analysis = analysis_of(DEMO)
    medians = {(group["group"], system): one["median"] for group in analysis["groups"]
               for system, one in group["systems"].items()}
    assert {(row["query"], row["system"]): float(row["median"])
            for row in table_of(tmp_path, "distributions")} == medians
    assert [row["system"] for row in table_of(tmp_path, "ranking")] == sum(
        analysis["overall"]["ranking"], [])
    assert [(float(row["ratio"]), row["adjusted p"]) for row in table_of(tmp_path, "pairs")] == [
        (pair["geometric_ratio"]["estimate"], "")
        for group in [analysis["overall"], *analysis["groups"]] for pair in group["pairs"]]

    # Only what shows none of its query times lacks the mark that they include loading.
    marked = "e.innerText.includes('konclude*') && e.innerText.includes('includes loading')"
    assert {name for name, is_marked in browser.each("figure[id]", f"[e.id, {marked}]")
            if not is_marked} == {"figure-completeness", "figure-load-ms", "table-setup",
                                  "figure-repository-bytes", "figure-peak-memory-bytes",
                                  "table-phases"}
    assert "konclude includes loading" in table_of(tmp_path, "ranking")[0]["remarks"]

    # Each median has a symbol, and a larger one is drawn higher.
    heights = browser.each("#figure-distributions .role-scope .mark-symbol path",
                           "e.transform.baseVal[0].matrix.f")
    assert len(heights) == 56
    by_median = [height for _, height in sorted(zip(medians.values(), heights))]
    assert by_median == sorted(heights, reverse=True)


def test_every_chart_and_table_of_the_demo_can_be_saved(browser, tmp_path):
    for name in show(browser, tmp_path, DEMO):
        svg = ElementTree.fromstring(browser.save(f"figure-{name}", "Save as SVG", f"{name}.svg"))
        assert svg.tag == "{http://www.w3.org/2000/svg}svg"
        assert "virtuoso+rules" in svg.itertext()
    for button, name in [("Markdown", "pairs.md"), ("LaTeX", "pairs.tex"), ("CSV", "pairs.csv")]:
        assert browser.save("table-pairs", button, name) == (tmp_path / "tables" / name).read_text()
    assert len(list((tmp_path / "tables").iterdir())) == 3 * len(browser.each("figure.table"))

    def rows_shown():
        return sum(browser.each("#table-pairs tbody tr", "e.offsetHeight > 0"))

    assert rows_shown() == 8
    browser.driver.find_element("css selector", "#table-pairs .more").click()
    assert rows_shown() == 90


def test_names_stay_text_in_every_output(browser, tmp_path):
    need_systems("oxigraph")
    systems = ", ".join(f"{{ name = {json.dumps(name)}, extends = 'oxigraph' }}"
                        for name in ODD_NAMES)
    run_study(tmp_path, f"""
        suite = "mosto"
        systems = [{systems}]
        runs = 2
        grid = {{ pattern = "extract-related-classes", individuals = 20 }}
    """)
    results = tmp_path / "results"
    charts = show(browser, tmp_path, results, "--title", "</title><script>")
    assert browser.value("document.title") == "</title><script>"
    assert not browser.each("img") and len(browser.each("script:not([type])")) == 4
    assert set(browser.each("#table-ranking td.text")) == set(ODD_NAMES)
    assert "distributions" in charts
    svg = browser.save("figure-distributions", "Save as SVG", "distributions.svg")
    assert set(ODD_NAMES) <= set(ElementTree.fromstring(svg).itertext())

    assert set(ODD_NAMES) <= set(markdown_cells((tmp_path / "tables/ranking.md").read_text()))
    latex = (tmp_path / "tables/ranking.tex").read_text()
    for cell in [r"\textless{}/script\textgreater{}", "=1+1", r"a\_b\%\&\textbar{}",
                 r"{[}\textbackslash{}input\{x\}\$\textasciicircum{}\textasciitilde{}\#{*}"]:
        assert f" & {cell}" in latex
    guarded = {"'=1+1" if name == "=1+1" else name for name in ODD_NAMES}
    assert {row["system"] for row in table_of(tmp_path, "ranking")} == guarded
    assert {row["system"] for row in rows_of(results)} == guarded
    (tmp_path / "exported.csv").write_text(triplemill("export", results).stdout)
    assert set(analysis_of(tmp_path / "exported.csv")["overall"]["systems"]) == set(ODD_NAMES)
    text = triplemill("analyze", results).stdout
    assert all(name in text for name in ODD_NAMES)


def test_groups_parameters_and_causes_of_a_foreign_csv_stay_text(browser, tmp_path):
    rows = made_up(["a", "b"], ODD_NAMES, 6)
    for row in rows:
        row["=</script>"] = row.pop("size")
        row["<b>"] = row.pop("time_ms")
    rows[0].update(status="<i>", message="=cmd|</script>\nat http://me:hunter2@host/")
    charts = show(browser, tmp_path, write_csv(tmp_path / "r.csv", rows), "--metric", "<b>",
                  "--parameters", "=</script>,depth")
    assert {"growth", "influence"} <= set(charts)
    assert not browser.each("img, i, td b, h2 b, li b")
    assert set(ODD_NAMES) <= set(browser.each("#table-distributions td.text"))
    assert "'=</script>" in table_of(tmp_path, "weights")[0]
    assert table_of(tmp_path, "failures") == [
        {"system": "a", "group": "<script>", "status": "<i>", "runs": "1", "scenarios": "s0",
         "cause": "'=cmd|</script> at http://me:***@host/"}]


def test_a_sampled_exchange_has_its_steps_influences_and_settings(browser, tmp_path):
    need_systems("oxigraph")
    run_study(tmp_path, """
        suite = "mosto"
        systems = ["oxigraph"]
        metric = "cpu_ms"
        sampling = { per_parameter = 3, max_rounds = 1 }
        [grid]
        pattern = "lift-properties"
        data_properties = [5, 10, 15]
        individuals = [50, 100, 200, 400]
    """)
    results = tmp_path / "results"
    assert {"steps", "steps-cpu", "influence", "load-ms", "growth"} <= set(
        show(browser, tmp_path, results))
    [steps] = table_of(tmp_path, "steps")
    times = [float(row["time_ms"]) for row in rows_of(results)]
    assert sum(float(value or 0) for key, value in steps.items() if key.endswith("(ms)")) == (
        pytest.approx(sum(times) / len(times)))
    [setting] = analysis_of(results)["sample_sizes"]
    [row] = table_of(tmp_path, "sampling")
    assert (row["run"], row["decision"]) == ("6", setting["decision"])


def test_mixes_and_every_failure_are_reported(browser, tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "mixes = { count = 4, warmups = 0 }",
                                     good="right", bad="right refuse refuse right"))
    assert "mixes-per-hour" in show(browser, tmp_path, tmp_path / "results")
    [failure] = table_of(tmp_path, "failures")
    [message] = {row["message"] for row in rows_of(tmp_path / "results", group="q01",
                                                   status="error")}
    assert (failure["system"], failure["runs"], failure["cause"]) == ("bad", "2", message)


def test_a_study_in_which_nothing_succeeded_still_has_its_failures(browser, tmp_path, lubm1):
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 2\n# token = 'hunter2'", a="refuse"))
    assert show(browser, tmp_path, tmp_path / "results") == []
    assert [row["runs"] for row in table_of(tmp_path, "failures")] == ["2"]
    assert "hunter2" not in (tmp_path / "report.html").read_text()


def test_scaling_is_drawn_against_the_ideal(browser, tmp_path):
    results = tmp_path / "scaling"
    for ranks in [1, 2]:
        triplemill("slurm", "measure", "gen", "lubm", "--universities", 2, "--repeats", 1,
                   "-o", results, ranks=ranks)
    assert show(browser, tmp_path, results) == ["speed-up", "efficiency", "rank-time"]
    assert "ideal" in browser.each("#figure-speed-up text")
    assert [float(row["speed-up"]) for row in table_of(tmp_path, "scaling")] == [
        point["speedup"] for point in analysis_of(results)["points"]]
    assert {"ranks", "speed-up"} <= set(show(browser, tmp_path, DEMO, results))


def test_two_versions_are_compared(browser, tmp_path):
    old = made_up(["store"], ["same", "faster", "slower", "broken"], 12)
    factors = {"same": 1, "faster": 0.5, "slower": 3, "broken": 0.1}
    new = [{**row, "time_ms": row["time_ms"] * factors[row["group"]]} for row in old]
    new[-1]["completeness"] = 0.5
    assert "versions" in show(browser, tmp_path, write_csv(tmp_path / "old.csv", old),
                              write_csv(tmp_path / "new.csv", new))
    rows = table_of(tmp_path, "versions")
    assert [row["verdict"] for row in rows] == ["no difference shown", "better", "worse", "worse"]
    assert [float(row["ratio"]) for row in rows[:3]] == pytest.approx([1, 0.5, 3])
    assert browser.each("li")[0] == ("Of 4 groups, store (new) is better in 1 (faster) and worse "
                                     "in 2 (slower and broken), against store (old).")
    show(browser, tmp_path, tmp_path / "old.csv", write_csv(tmp_path / "new.csv", new[1:]))
    assert "They ran different scenarios" in browser.each("li")[0]


def test_a_large_study_gives_a_page_of_sane_size(browser, tmp_path):
    systems = [f"a system with a rather long name, number {i}" for i in range(6)]
    rows = made_up(systems, [f"query {i}" for i in range(150)], 30)
    for row in rows[::20]:
        row.update(status="timeout", time_ms="", message=f"gave up on {row['scenario']}")
    show(browser, tmp_path, write_csv(tmp_path / "r.csv", rows))
    assert (tmp_path / "report.html").stat().st_size < 3e6
    assert browser.value("document.documentElement.scrollHeight") < 15000
    captions = " ".join(browser.each("figcaption"))
    assert "Only the first 33 of 150 groups" in captions and "first 500 of 900 rows" in captions
    assert len(table_of(tmp_path, "distributions")) == 900
    assert sum(int(row["runs"]) for row in table_of(tmp_path, "failures")) == len(rows[::20])


@pytest.mark.parametrize("values", [[0], [0, 0.001, 5e4], [-3, 2, 7], [1e-9, 1e12]])
def test_any_range_of_values_is_drawn(browser, tmp_path, values):
    rows = made_up(["a", "b"], ["g"], 6)
    for i, row in enumerate(rows):
        row["cost"] = values[i % len(values)]
    path = write_csv(tmp_path / "r.csv", rows)
    assert "distributions" in show(browser, tmp_path, path, "--metric", "cost")


def test_wide_numbers_leave_space_for_the_title_of_their_axis(browser, tmp_path):
    rows = made_up(["a", "b"], list("ghijk"), 1)
    for row in rows[5:]:
        row["time_ms"] *= 10_000
    show(browser, tmp_path, write_csv(tmp_path / "r.csv", rows))
    assert "10,000" in browser.each("#figure-effects text")
    assert min(browser.each(".chart .role-axis-title text", "e.getBoundingClientRect().left - "
                            "e.closest('svg').getBoundingClientRect().left")) >= 0


def test_the_table_by_dataset_says_where_a_system_failed(tmp_path):
    rows = made_up(["a", "b"], ["g"], 3)
    rows[2].update(status="timeout", time_ms="")
    triplemill("report", write_csv(tmp_path / "r.csv", rows), "--tables", tmp_path / "tables")
    a, b = table_of(tmp_path, "by-dataset")
    assert [float(b[f"s{i}"]) for i in range(3)] == pytest.approx(
        [row["time_ms"] for row in rows[3:]])
    assert (a["s2"], a["remarks"]) == ("", "s2: failed")
    assert "failed" in markdown_cells((tmp_path / "tables/by-dataset.md").read_text())


def test_the_page_does_not_depend_on_ranks_or_paths(tmp_path):
    copy = shutil.copytree(DEMO, tmp_path / DEMO.name)
    triplemill("report", DEMO, "-o", tmp_path / "a.html")
    triplemill("report", copy / "results.h5", "-o", tmp_path / "new/b.html", ranks=3)
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "new/b.html").read_bytes()


def test_a_slip_of_the_output_loses_no_results(tmp_path):
    results = write_csv(tmp_path / "ranking.csv", made_up(["a"], ["g"], 2))
    before = results.read_text()
    for flags, message in [([], "-o FILE.html"), (["-o", results], "ends in .html"),
                           (["--tables", tmp_path], "holds the results")]:
        assert message in triplemill("report", results, *flags, status=2).stderr
    assert list(tmp_path.iterdir()) == [results] and results.read_text() == before


def test_tables_of_an_earlier_report_are_named_and_kept(tmp_path):
    tables = tmp_path / "tables"
    two = write_csv(tmp_path / "two.csv", made_up(["a", "b"], ["g"], 2))
    one = write_csv(tmp_path / "one.csv", made_up(["a"], ["g"], 2))
    triplemill("report", two, "--tables", tables)
    (tables / "notes.md").write_text("mine")
    before = set(tables.iterdir())
    assert "not of this report" not in triplemill("report", two, "--tables", tables).stderr
    assert "not of this report: pairs;" in triplemill("report", one, "--tables", tables).stderr
    assert set(tables.iterdir()) == before


def test_without_vega_the_remedy_is_named_and_the_rest_works(tmp_path, monkeypatch):
    shutil.copytree(PROGRAM.parent / "lib/triplemill", tmp_path / "lib/triplemill",
                    ignore=shutil.ignore_patterns("vega.min.js", "node_modules"))
    monkeypatch.setattr("harness.PROGRAM", shutil.copy(PROGRAM, tmp_path))
    error = triplemill("report", DEMO, "-o", tmp_path / "r.html", status=2).stderr
    assert re.search("libjs-vega.*lib/triplemill/report/vega.min.js", error)
    triplemill("report", DEMO, "--tables", tmp_path / "tables")
    assert len(table_of(tmp_path, "ranking")) == 4
    done = triplemill("slurm", "scaling", "analyze", DEMO, "--ranks", 1, "-o", tmp_path / "s",
                      "--dry-run")
    assert "there will be no report" in done.stderr
    assert "report.html" not in (tmp_path / "s/slurm/scaling.sh").read_text()
