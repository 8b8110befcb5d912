"""Runs the commands of the README, of every page in docs/ and of every --help.

A page is one shell script in an empty folder: its sh blocks and its inline commands, in order. A
block that starts with a comment such as `# mine.toml` is saved as that file. Slow commands only get
--dry-run, and what they would leave is stood in for. With TRIPLEMILL_DOCS=1 a page's slow commands
run as written too.
"""

import os
import re
import shlex
import shutil
import subprocess

import pytest
from cluster import Cluster
from harness import FIXTURES, MPI_ENVIRONMENT, PROGRAM, ROOT, need, need_systems
from release import commands
from vig_support import EMPLOYEES, PASSWORD, postgresql_server, run, vig

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
AS_WRITTEN = os.environ.get("TRIPLEMILL_DOCS") == "1"

# These build or install triplemill, or are tools that Debian does not have.
NOT_RUN = re.compile(r"(\w+=\S* )*(\./run|cmake|npm|sudo|spack|apptainer|oxigraph|importrdf) ")
SLOW = re.compile(r"triplemill (run|slurm (submit|scaling)) |"
                  r"--universities \d{3}|--triples \S+[G9]")
# Slurm is only ever the tests' own, and its namespaces also keep a server's fixed ports private.
NEEDS_CLUSTER = re.compile(r"triplemill slurm|virtuoso-t")
INLINE = r"`((?:build/)?triplemill [^`]+)`"


def commands_in(block):
    whole = r"(?:.*\\\n)*.*<<'?(\w+)'?\n(?:.*\n)*?\1\n|(?:.*\\\n)*.+\n"
    return [match[0].rstrip() for match in re.finditer(whole, block)]


def is_whole(command):
    """An inline command may be a pattern, or only a name."""
    return not re.search(r"\[|\.\.\.| [A-Z]{2,}", command) and (
        len(command.split()) > 3 or re.search(r"(systems|--\w+|export \w+|analyze \w+)$", command))


def steps_of(text):
    steps = []
    for match in re.finditer(rf"^```(\w*)\n(.*?)^```|{INLINE}", text, re.M | re.S):
        language, block, inline = match.groups()
        if inline:
            steps += [" ".join(inline.split())] if is_whole(inline) else []
        elif language == "sh":
            steps += commands_in(block)
        elif language == "python":
            steps.append(f"/usr/bin/python3 -c {shlex.quote(block)}")
        elif language != "cpp" and (named := re.match(r"(?:#|//) (\S+\.\w+)\n", block)):
            steps.append(f"printf %s {shlex.quote(block)} > {named[1]}")
    return steps


def quickly(step):
    if not SLOW.search(step) or "--dry-run" in step or step.startswith("printf"):
        return step
    step = re.sub(r"\s+#.*", "", step) + " --dry-run"
    output = re.search(r"-o (\S+)", step)
    if "slurm scaling" in step:
        return (f"{step}\nrm -rf {output[1]}\n"
                f"triplemill slurm measure gen lubm -u 1 --repeats 1 -o {output[1]}")
    if "triplemill run" in step or re.search(r"slurm submit \S+\.toml", step):
        # The results that stand in would be refused as those of another study.
        return f"rm -rf {output[1]}\n{step}\ncp -rT {FIXTURES}/results-v1 {output[1]}"
    return step


def waiting(step):
    is_queued = re.search("slurm (submit|scaling)", step)
    return step + '\nwhile [ -n "$(squeue --noheader)" ]; do sleep 1; done' if is_queued else step


@pytest.fixture(scope="module")
def private_cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("slurm"))
    yield cluster
    cluster.close()


@pytest.fixture(scope="module")
def postgresql():
    with postgresql_server() as server:
        yield server


def stand_in_for_npd(folder):
    shutil.copytree(EMPLOYEES, folder)
    vig(EMPLOYEES / "seed", 0, folder / "tables")
    shutil.copy(folder / "tables/seed.sqlite", folder)
    for number in range(1, 9):
        shutil.copy(folder / "templates/tasks.rq", folder / f"templates/0{number}.rq")


def add_jena_tools(folder):
    """Debian has the classes of Jena's commands, but not their scripts."""
    launcher = ROOT / "exec/systems/jena/launch.sh"
    run("sh", launcher, "compile", folder)
    jars = re.search(r"for name in (.*?); do", launcher.read_text(), re.S)[1].replace("\\", "")
    path = ":".join(f"/usr/share/java/{jar}.jar" for jar in ["jena-cmds", "commons-cli",
                                                             *jars.split()])
    for name in ["tdb2.tdbloader", "tdb2.tdbquery"]:
        (folder / name).write_text(f'#!/bin/sh\nexec java -cp {folder}:{path} {name} "$@"\n')
        (folder / name).chmod(0o755)


@pytest.fixture
def run_steps(request, tmp_path):
    def run_them(steps):
        script = "\n".join(steps)
        if "demo.toml" in script:
            need_systems("oxigraph-native", "fuseki", "rdf4j", "blazegraph")
        shutil.copytree(ROOT / "examples", tmp_path / "examples")
        for name in ["old", "new"]:
            shutil.copytree(FIXTURES / "results-v1", tmp_path / name)
        tools = tmp_path / "build"
        tools.mkdir()
        (tools / "triplemill").symlink_to(PROGRAM)
        variables = {**MPI_ENVIRONMENT, "OMPI_MCA_rmaps_base_oversubscribe": "1",
                     "PATH": f"{tools}:{os.environ['PATH']}", "HOME": tmp_path,
                     "NODE_PATH": PROGRAM.parent / "lib/triplemill/systems/oxigraph/node_modules"}
        if "postgresql" in script:
            server = request.getfixturevalue("postgresql")
            variables.update(PGHOST=server.folder, PGUSER="tester", PGPASSWORD=PASSWORD)
        if "init npd" in script:
            stand_in_for_npd(tmp_path / "npd-benchmark")
            variables["GIT_ALLOW_PROTOCOL"] = "file"
        if "tdb2." in script:
            add_jena_tools(tools)
        words = ["env", *(f"{name}={value}" for name, value in variables.items()),
                 "bash", "-exc", script]
        if NEEDS_CLUSTER.search(script):
            done = request.getfixturevalue("private_cluster").run(*words, cwd=tmp_path, status=None)
        else:
            done = subprocess.run(words, cwd=tmp_path, stdin=subprocess.DEVNULL,
                                  capture_output=True, text=True)
        print(done.stdout[-20_000:])
        # Before a pipe or &&, a command's failure does not end the script.
        if done.returncode != 0 or re.search("^triplemill: ", done.stderr, re.M):
            pytest.fail(done.stderr[-3000:], pytrace=False)
        return done.stdout
    return run_them


def runnable(page):
    return [step for step in steps_of(page.read_text()) if not NOT_RUN.match(step)]


@pytest.mark.xdist_group("docs")
@pytest.mark.parametrize("page", filter(runnable, PAGES), ids=lambda page: page.stem)
def test_a_page_runs(page, run_steps, tmp_path):
    steps = runnable(page)
    if not any("-o results" in step for step in steps):
        shutil.copytree(FIXTURES / "results-v1", tmp_path / "results")
    printed = run_steps(map(waiting if AS_WRITTEN else quickly, steps))
    if page.stem == "loading":
        # Each store's count of q14, LUBM(1)'s undergraduates.
        assert len(re.findall(r"\b5916\b", printed)) == 4


@pytest.mark.xdist_group("docs")
def test_each_help_has_an_example_that_runs(run_steps, lubm1, tmp_path):
    need("man")
    steps = []
    for words, text in commands():
        assert "Example:\n" in text, words
        for example in text.split("Example:\n")[1].strip().splitlines():
            assert " ".join(["triplemill", *words]) in example
            # `measure` has no --dry-run, and takes the work that `scaling` takes.
            example = example.replace("slurm measure", "slurm scaling --ranks 1")
            before = ("rm -rf dataset scaling lubm1000 results study.toml\n"
                      f"cp -r {FIXTURES}/results-v1 results")
            if "triplemill stores" in example:
                before += f"\ncp -r {FIXTURES}/stores-v1/stores ."
            if "verify" in example:
                before += f"\nln -s {lubm1} lubm1000"
            if "slurm" in words:
                before += "\ncp examples/demo.toml study.toml"
            if {"status", "cancel", "saved"} & set(words):
                before += "\n" + quickly("triplemill slurm submit study.toml -o results")
            steps += [before if words or not steps else "", quickly(example.strip())]
    assert sum("triplemill gen " in step for step in steps) >= 5
    (tmp_path / "lubm10").symlink_to(lubm1)
    run_steps(steps)


def test_links_between_the_pages_lead_somewhere():
    links = 0
    for page in PAGES:
        prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            links += 1
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
                                  for heading in headings], (page, anchor)
    assert links > len(PAGES)


def test_the_source_paths_that_the_pages_name_exist():
    named = {(page.name, path) for page in PAGES for path in re.findall(
        r"`((?:io|gen|exec|jobs|tests|cmake)/[\w/.-]+)`", page.read_text())}
    assert len(named) > 30
    assert [(page, path) for page, path in named if not (ROOT / path).exists()] == []
