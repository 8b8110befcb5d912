"""LUBM with all that Univ-Bench entails, and the queries L1 to L7."""

import hashlib
import re
import subprocess

import pytest
from harness import files_of, manifest_of, need, need_systems, rows_of, run_study, triplemill

UB = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
FURTHER = [f"l{number}" for number in range(1, 8)]


def lines_of(folder, *flags):
    triplemill("gen", "lubm", *flags, "-o", folder)
    return triplemill("cat", folder).stdout.splitlines(keepends=True)


def count_of(folder, query):
    return int(triplemill("answers", folder, query, "--count").stdout)


def test_the_closure_of_one_university_has_its_known_digest(tmp_path):
    lines = lines_of(tmp_path, "-u", 1, "--entailed")
    assert hashlib.sha256("".join(sorted(lines)).encode()).hexdigest() == (
        "ff00a6b7e9b95c451d6e449e77c187ebabffac0bf43fab2447a7c7624ab1793d")
    manifest = manifest_of(tmp_path)
    assert manifest["lines"] == manifest["distinct_triples"] == 138478
    assert manifest["parameters"]["entailed"] is True


def test_each_triple_comes_once_on_any_number_of_ranks(tmp_path):
    # Some of these universities give degrees and some cannot, and each has a shard of its own.
    flags = ["-u", 4, "-i", 998, "-s", 3, "--per-university"]
    lines = lines_of(tmp_path / "one", *flags, "--entailed")
    assert len(lines) == len(set(lines))
    assert set(lines_of(tmp_path / "stated", *flags)) < set(lines)
    triplemill("gen", "lubm", *flags, "--entailed", "-o", tmp_path / "three", ranks=3)
    assert files_of(tmp_path / "three") == files_of(tmp_path / "one")


@pytest.mark.parametrize("flags", [["-u", 1, "-s", 7, "-i", 5], ["-u", 2, "-s", 1, "-i", 999]],
                         ids=str)
def test_class_assertions_are_those_of_konclude(tmp_path, flags):
    need("Konclude")
    stated = "".join(lines_of(tmp_path / "stated", *flags))
    (tmp_path / "all.nt").write_text((tmp_path / "stated/ontology.nt").read_text() + stated)
    subprocess.run(["Konclude", "realization", "-w", "2", "-i", "all.nt", "-o", "types.xml"],
                   cwd=tmp_path, check=True, capture_output=True, timeout=600)
    found = re.findall(r'<ClassAssertion>\s*<Class IRI="([^"]*)"/>\s*<NamedIndividual IRI="([^"]*)',
                       (tmp_path / "types.xml").read_text())
    theirs = {f"<{who}> {TYPE} <{what}> .\n" for what, who in found if what.startswith(UB)}
    ours = {line for line in lines_of(tmp_path / "closure", *flags, "--entailed") if TYPE in line}
    assert len(ours) > 30000 and not ours ^ theirs


def test_l1_to_l7_have_their_published_counts(tmp_path):
    """They are from Wukong's manual and from the paper on Trinity.RDF."""
    for size, (l1, l2, l7) in {2: (0, 1889, 73), 160: (397, 173040, 7125)}.items():
        triplemill("gen", "lubm", "-u", size, "-o", tmp_path / str(size))
        counts = [count_of(tmp_path / str(size), name) for name in FURTHER]
        assert counts == [l1, l2, 0, 10, 10, 125, l7]


def test_plain_stores_get_all_queries_right_on_the_closure_and_l1_to_l7_without(tmp_path):
    systems = ["virtuoso", "jena", "oxigraph"]
    need_systems(*systems)
    run_study(tmp_path, f"""
        suite = "lubm"
        systems = {systems}
        queries = {[*range(1, 15), *FURTHER]}
        runs = 1
        timeout_s = 300
        grid = {{ universities = 1, entailed = [false, true] }}""")
    rows = rows_of(tmp_path / "results", row_kind="run")
    assert len(rows) == 3 * 2 * 21 and {row["answers_from"] for row in rows} == {"generator"}
    for row in rows:
        is_fair = row["entailed"] == "1" or row["group"] in ["q01", "q02", "q03", "q14", *FURTHER]
        assert row["f_measure"] == ("1" if is_fair else "0"), row
        assert (row["missed_stated_rows"], row["wrong_rows"]) == ("0", "0")
        assert row["missed_inferred_rows"] == ("0" if is_fair else row["expected_rows"])
    assert {(row["entailed"], row["rows"]) for row in rows if row["group"] == "l2"} == {
        ("0", "828"), ("1", "1627")}
    text = " ".join(triplemill("analyze", tmp_path / "results").stdout.split())
    assert "it misses answers that need reasoning in q04, q05" in text
    assert "misses stated answers" not in text and "gives wrong rows" not in text


def test_the_graduate_courses_that_reasoning_adds_to_l2_are_not_wrong(tmp_path, lubm1):
    need_systems("virtuoso")
    run_study(tmp_path,
              f"dataset = '{lubm1}'\nsystems = ['virtuoso+rules']\nqueries = ['L2']\nruns = 1")
    row, = rows_of(tmp_path / "results", group="l2")
    assert (row["distinct_rows"], row["expected_rows"], row["f_measure"]) == ("1627", "828", "1")


def test_entailed_takes_only_true_or_false(tmp_path):
    refused = run_study(tmp_path, """
        suite = "lubm"
        systems = ["oxigraph"]
        grid = { universities = 1, entailed = "perhaps" }""", status=2)
    assert "study.toml:4" in refused.stderr and "must be true or false" in refused.stderr


def test_a_campaign_generates_the_closure_with_its_flag(tmp_path):
    (tmp_path / "study.toml").write_text(
        "suite = 'lubm'\nsystems = ['oxigraph']\ngrid = { universities = 1, entailed = true }")
    triplemill("slurm", "submit", tmp_path / "study.toml", "-o", tmp_path / "c", "--dry-run")
    assert " --entailed --compress " in next(tmp_path.glob("c/**/generate.sh")).read_text()
