"""BowlognaBench's data, read back from its text."""

import hashlib
import math
import subprocess
from collections import Counter, defaultdict

import pytest
from harness import files_of, kill_job, manifest_of, need, start, triplemill, wait_for

BB = "<http://diuf.unifr.ch/main/xi/BowlognaBench/2011/05/bb#"
SMALL = ["-u", 2, "-d", 2, "--fields", 2, "--semesters", 14, "--students", 8]


def generate(folder, *flags, **options):
    triplemill("gen", "bowlogna", *flags, "-o", folder, **options)
    return folder


def lines_of(folder):
    return triplemill("cat", folder).stdout.splitlines()


def local_name(term):
    return term.split('"')[1] if term[0] == '"' else term[:-1].split("#")[1]


class Graph(dict):
    """Each individual's properties, of which none may have two values."""

    def __init__(self, folder):
        self.links = set()
        for line in lines_of(folder):
            subject, predicate, value, _ = line.split(" ")
            properties = self.setdefault(local_name(subject), {})
            assert local_name(predicate) not in properties, line
            properties[local_name(predicate)] = local_name(value)
            if value.startswith(BB) and predicate.startswith(BB):
                self.links.add(local_name(value))
        self.semesters = sorted((about["beginsOnDate"], about["endsOnDate"], name)
                                for name, about in self.all("Semester").items())

    def all(self, *classes):
        return {name: about for name, about in self.items() if about["type"] in classes}

    def department_of(self, unit_or_track):
        return self[self[unit_or_track]["belongsToFieldOfStudies"]]["belongsToDepartment"]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("small"), *SMALL)


@pytest.fixture(scope="module")
def graph(small):
    return Graph(small)


@pytest.mark.parametrize("departments, seed", [(1, 0), (1, 1), (1, 2), (1, 2**53 - 1), (10, 0)])
def test_the_papers_sizes_and_no_empty_key(tmp_path, departments, seed):
    manifest = manifest_of(generate(tmp_path, "--departments", departments, "--fields", 4,
                                    "--semesters", 15, "--seed", seed))
    assert manifest["lines"] == pytest.approx(1_200_000 * departments, rel=0.1)
    assert [query["answers"] > 0 for query in manifest["queries"]] == [True] * 13


def test_the_triples_are_frozen_and_follow_the_seed(tmp_path, small):
    text = triplemill("cat", small).stdout
    assert hashlib.sha256(text.encode()).hexdigest() == (
        "af299c9d7bbe32f05d4a755a15e8415fe45f25eed273c8f1a13b60bb057ecb64")
    differs = triplemill("cat", generate(tmp_path, *SMALL, "--seed", 1)).stdout != text
    assert differs


def test_strict_parsers_accept_it_and_no_triple_repeats(small):
    need("rapper")
    assert "all parsed" in triplemill("verify", small, "--parse").stdout
    lines = lines_of(small)
    assert len(set(lines)) == len(lines) == manifest_of(small)["distinct_triples"]
    lines += (small / "ontology.nt").read_text().splitlines()
    parsed = subprocess.run(["rapper", "-i", "ntriples", "-c", "-", "urn:base"], text=True,
                            input="\n".join(lines) + "\n", capture_output=True, check=True)
    assert f"returned {len(lines)} triples" in parsed.stderr


def test_no_reference_dangles_and_every_term_is_declared(small, graph):
    assert graph.links and graph.links <= graph.keys()
    declared = {local_name(line.split(" ")[0])
                for line in (small / "ontology.nt").read_text().splitlines() if line.startswith(BB)}
    assert {about["type"] for about in graph.values()} <= declared
    assert {name for about in graph.values() for name in about} - declared == {"type"}


@pytest.mark.parametrize("flags, exponent, missing", [
    ([], 2, 0.008), (["--teaching-exponent", 2.5, "--missing-credits", 0.2], 2.5, 0.2)])
def test_the_power_law_and_the_missing_credits(tmp_path, flags, exponent, missing):
    graph = Graph(generate(tmp_path, "-d", 10, "--students", 1, "--part", "public", *flags))
    units = graph.all("Teaching_Unit").values()
    lacking = sum("hasNumberOfECTS" not in unit for unit in units)
    assert abs(lacking - missing * len(units)) < 3 * math.sqrt(missing * len(units))

    loads = Counter(unit["isTaughtBy"] for unit in units)
    assert loads.keys() == graph.all("Professor", "Thesis_Supervisor").keys()
    assert max(loads.values()) > 100
    # In bins that double in width, against the law's own shares.
    weights = {k: k ** -exponent for k in range(1, 900)}
    for low in [1, 2, 4, 8, 16, 32]:
        share = sum(weights[k] for k in range(low, 2 * low)) / sum(weights.values())
        found = sum(low <= load < 2 * low for load in loads.values())
        assert abs(found - share * len(loads)) < 4 * math.sqrt(share * len(loads))


def check_studies(graph, student, degree, exams, credits_needed):
    """Returns the exams that came after these studies."""
    semesters = graph.semesters
    enrolled = student[f"enrolledFor{degree}StudiesOn"]
    graduated = student.get(f"ends{degree}StudiesOn")
    left = graduated or student.get("dropsOutOn", semesters[-1][1])
    assert semesters[0][0] <= enrolled < left <= semesters[-1][1]
    attended = {name for begin, end, name in semesters if enrolled <= end and begin <= left}
    taken = [exam for exam in exams if exam["isForSemester"] in attended]
    assert {exam["isForSemester"] for exam in taken} == attended
    credits = sum(int(graph[exam["evaluatesTeachingUnit"]].get("hasNumberOfECTS", 0))
                  for exam in taken if float(exam["hasMark"]) >= 4)
    assert (credits >= credits_needed) == bool(graduated)
    return [exam for exam in exams if exam["isForSemester"] not in attended]


def test_careers_are_coherent(graph):
    exams_of = defaultdict(list)
    for exam in graph.all("Evaluation").values():
        unit = graph[exam["evaluatesTeachingUnit"]]
        assert exam["isForSemester"] == unit["isForSemester"]
        assert exam["evaluatedByProfessor"] == unit["isTaughtBy"]
        assert float(exam["hasMark"]) * 2 in range(2, 13)
        exams_of[exam["performedByStudent"]].append(exam)
    authors = {thesis["writtenByStudent"] for thesis in graph.all("Master_Thesis").values()}
    fates = Counter()
    for name, student in graph.all("Student").items():
        exams = exams_of[name]
        assert len({exam["evaluatesTeachingUnit"] for exam in exams}) == len(exams)
        exams = check_studies(graph, student, "Bachelor", exams, 180)
        if "enrolledForMasterStudiesOn" in student:
            assert student["endsBachelorStudiesOn"] < student["enrolledForMasterStudiesOn"]
            exams = check_studies(graph, student, "Master", exams, 90)
        assert exams == []
        assert (name in authors) == ("endsMasterStudiesOn" in student)
        fates.update(student.keys())
    assert min(fates["dropsOutOn"], len(authors), len(graph.all("Mention"))) > 10
    assert fates["endsBachelorStudiesOn"] > fates["enrolledForMasterStudiesOn"] > len(authors)
    supervisors = {thesis["supervisedBy"] for thesis in graph.all("Master_Thesis").values()}
    assert supervisors == graph.all("Thesis_Supervisor").keys()


def test_students_visit_other_departments_and_universities(graph):
    places = Counter()
    for exam in graph.all("Evaluation").values():
        student = graph[exam["performedByStudent"]]
        department = graph.department_of(exam["evaluatesTeachingUnit"])
        assert graph[exam["evaluatedByProfessor"]]["isAffiliatedWithDepartment"] == department
        university = graph[department]["belongsToUniversity"]
        if university != student["isEnrolledAtUniversity"]:
            assert university == student["isExchangeStudentAt"]
            places["abroad"] += 1
        else:
            at_home = department == graph.department_of(student["isInStudyTrack"])
            places["home" if at_home else "next door"] += 1
    assert places["home"] > 10 * places["next door"] > 10 * places["abroad"] > 1000


def test_the_parts_divide_the_whole_and_nothing_private_is_public(tmp_path, small):
    public, private = (lines_of(generate(tmp_path / part, *SMALL, "--part", part))
                       for part in ["public", "private"])
    same = sorted(public + private) == sorted(lines_of(small))
    assert same
    secrets = ["Evaluation", "hasMark", "hasFamilyName", "hasFirstName"]
    assert not any(secret in line for line in public for secret in secrets)
    assert all(any(secret in line for secret in secrets) for line in private)


@pytest.mark.parametrize("flags", [
    SMALL, [*SMALL, "--part", "public"], [*SMALL, "--part", "private"],
    ["-u", 7, "-d", 3, "--fields", 3, "--semesters", 8, "--students", 2, "--seed", 5],
    ["--fields", 1, "--semesters", 1, "--students", 1], ["--students", 3, "--missing-credits", 1],
], ids=["small", "public", "private", "wide", "smallest", "no credits"])
def test_answer_rows_are_distinct_and_as_many_as_counted(tmp_path, flags):
    queries = manifest_of(generate(tmp_path, *flags))["queries"]
    assert len(queries) == 13
    for query in queries:
        rows = triplemill("answers", tmp_path, query["name"]).stdout.splitlines()[1:]
        assert len(rows) == len(set(rows)) == query["answers"], query["name"]


@pytest.mark.parametrize("addition, verdict", [
    ("", "true"), (f"{BB}Thesis0> {BB}supervisedBy> {BB}Student1> .\n", "false")])
def test_konclude_finds_it_consistent_until_a_student_supervises(tmp_path, addition, verdict):
    need("Konclude")
    data = generate(tmp_path / "data", "-u", 2, "-d", 2, "--fields", 1, "--students", 4)
    (tmp_path / "all.nt").write_text(
        (data / "ontology.nt").read_text() + triplemill("cat", data).stdout + addition)
    log = subprocess.check_output(["Konclude", "consistency", "-w", "2", "-i", "all.nt", "-o",
                                   "verdict"], cwd=tmp_path, text=True, timeout=600)
    assert "{error}" not in log
    assert (tmp_path / "verdict").read_text().strip() == verdict


MANY = ["-u", 4, "-d", 6, "--students", 20]


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    return files_of(generate(tmp_path_factory.mktemp("serial"), *MANY))


@pytest.mark.parametrize("ranks", [2, 3, 7])
def test_any_number_of_ranks_writes_the_same_files(tmp_path, serial, ranks):
    assert files_of(generate(tmp_path, *MANY, ranks=ranks)) == serial


def test_more_ranks_than_departments(tmp_path, small):
    assert files_of(generate(tmp_path, *SMALL, ranks=5)) == files_of(small)


def test_killed_runs_are_finished_to_the_same_files(tmp_path, serial):
    for ranks, shards in [(None, 2), (3, 8)]:
        process = start("gen", "bowlogna", *MANY, "-o", tmp_path, ranks=ranks)
        wait_for(lambda: len(list(tmp_path.glob("data/part-*"))) >= shards)
        kill_job(process)
    assert files_of(generate(tmp_path, *MANY, ranks=2)) == serial


def test_the_queries_carry_the_papers_classes(small):
    traits = [query["traits"] for query in manifest_of(small)["queries"]]

    def those_with(name, *values):
        return [number for number, query in enumerate(traits, 1) if query[name] in values]

    assert those_with("data", "public", "both") == [1, 2, 7, 8, 9, 11, 12, 13]
    assert those_with("data", "private", "both") == [3, 4, 5, 6, 8, 9, 10, 11, 13]
    assert those_with("input", "small") == [1, 3, 5, 7]
    assert those_with("selectivity", "high") == [1, 4, 8]
    assert those_with("complexity", "high") == [5, 6, 8, 10, 11, 13]
    shown = [line.split() for line in triplemill("info", small).stdout.splitlines()]
    assert {"q08", "top-k", "both", "large", "high"} <= set(shown[-6])


@pytest.mark.parametrize("flags, message", [
    (["--semesters", 0], "semesters must be a whole number from 1 to"),
    (["--missing-credits", 8], "missing_credits must be a number from 0 to 1"),
    (["--part", "pubic"], "did you mean 'public'?"),
    (["-u", 10**6, "-d", 10**6], "lower universities or departments"),
])
def test_bad_parameters_are_explained(flags, message):
    assert message in triplemill("gen", "bowlogna", *flags, "--dry-run", status=2).stderr


def test_each_department_gets_a_file(small, tmp_path):
    split = generate(tmp_path / "split", *SMALL, "--per-department", "--compress", "none", ranks=3)
    files = sorted((split / "data").iterdir())
    assert [file.name for file in files] == [f"department-{number:05}.nt" for number in range(4)]
    for number, file in enumerate(files):
        departments = [line.split(" ")[0] for line in file.read_text().splitlines()
                       if line.endswith(f"{BB}Department> .")]
        assert departments == [f"{BB}Department{number}>"]
    assert lines_of(split) == lines_of(small)
    assert manifest_of(split)["queries"] == manifest_of(small)["queries"]
    generate(split, *SMALL, "--force")
    assert files_of(split) == files_of(small)
