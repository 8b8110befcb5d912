"""Studies whose grid scales a seed database, and `init npd`, which writes two of them."""

import gzip
import os
import shutil

import pytest
from harness import (analysis_of, files_of, manifest_of, need, need_systems, rows_of, run_study,
                     triplemill)
from vig_support import EMPLOYEES, postgresql_server, run, vig

# It answers with the number of employees in the tables that it was given.
COUNTER = """name = "counter"
needs_triples = false
[load]
command = ["sh", "{dataset}/load-sqlite.sh", "db"]
[query]
command = ["sqlite3", "-csv", "-header", "db", "SELECT id FROM TEmployee"]
format = "csv"
"""


def study_of(growth, systems='"oxigraph", "counter.toml"', grid='mapping = "own/mapping.ttl"',
             seed='"own/seed"'):
    return f"""suite = "vig"
        systems = [{systems}]
        query_files = ["own/templates", "names.rq"]
        runs = 1
        [grid]
        from = {seed}
        growth = {growth}
        {grid}"""


@pytest.fixture
def folder(tmp_path):
    need("sqlite3", "zstd")
    need_systems("oxigraph")
    shutil.copytree(EMPLOYEES, tmp_path / "own")
    (tmp_path / "counter.toml").write_text(COUNTER)
    (tmp_path / "names.rq").write_text("SELECT ?e { ?e <http://example.com/employees#name> [] }")
    return tmp_path


def employees_in(folder):
    return {(row["system"], row["growth"]): int(row["rows"])
            for row in rows_of(folder / "results", group="names")}


def test_each_growth_reaches_each_system_in_its_own_form(folder):
    run_study(folder, study_of([0, 2]), ranks=2)
    assert employees_in(folder) == {(system, str(growth)): 6 * (1 + growth)
                                    for system in ["oxigraph", "counter"] for growth in [0, 2]}
    assert "time_ms by growth" in triplemill("analyze", folder / "results").stdout
    assert analysis_of(folder / "results")["parameters"].count("growth") == 1
    made = [manifest_of(dataset) for dataset in (folder / "results/datasets").iterdir()]
    for form in ["ntriples", "csv"]:
        vig(EMPLOYEES / "seed", 2, folder / form, "--mapping", EMPLOYEES / "mapping.ttl",
            "--format", form)
        assert manifest_of(folder / form) in made

    before = files_of(folder / "results/datasets")
    assert "2 scenarios to run, 4 finished" in run_study(folder, study_of([0, 2, 3])).stderr
    assert before.items() < files_of(folder / "results/datasets").items()


def test_results_of_another_seed_database_are_not_kept(folder):
    run_study(folder, study_of(1))
    with (folder / "own/seed/TEmployee.csv").open("a") as table:
        table.write("99,Zoe,B1,2020-01-01,\n")
    assert "that the study no longer has" in run_study(folder, study_of(1)).stderr
    assert set(employees_in(folder).values()) == {14}


def test_tables_need_no_mapping(folder):
    run_study(folder, study_of(4, '"counter.toml"', grid=""))
    assert employees_in(folder) == {("counter", "4"): 30}


@pytest.mark.parametrize("study, message", [
    (study_of(1, grid=""), "give the [grid] an R2RML file as 'mapping'"),
    (study_of(1, grid='mapping = "lost.ttl"'), "study.toml:8: there is no"),
    (study_of(1, seed='["own/seed", "own"]'), "'from' takes one value"),
    (study_of(1, seed='"postgresql://me:secret@/db"'), "would be saved in a file"),
    (study_of([1, 2], '{ name = "x", needs_triples = false, query.command = ["true"] }'),
     "would never get the grid's tables")])
def test_a_grid_that_cannot_work_is_refused(folder, study, message):
    assert message in run_study(folder, study, "--dry-run", status=2).stderr


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """The employees in the layout of NPD's repository, with a dump that PostgreSQL wrote."""
    need("git", "pg_dump")
    top = tmp_path_factory.mktemp("npd")
    vig(EMPLOYEES / "seed", 0, top / "tables")
    with postgresql_server() as server:
        dump = run("pg_dump", server.uri(server.load(top / "tables")))
    mapping = (EMPLOYEES / "mapping.ttl").read_text().replace(
        "TEmployee NATURAL JOIN TAssignment", r'\"TEmployee\" NATURAL JOIN \"TAssignment\"')
    for table in ["TEmployee", "TAssignment", "TProduct", "TSellsProduct"]:
        mapping = mapping.replace(f'tableName "{table}"', rf'tableName "\"{table}\""')
    template = (EMPLOYEES / "templates/tasks.rq").read_bytes()
    files = {"data/postgres/npd.psql.gz": gzip.compress(dump.encode()),
             "data/postgres/schema_only/npd-schema.psql": b"",
             "mappings/postgres/npd.r2rml": mapping.encode(), "mappings/mysql/npd.r2rml": b"",
             "ontology/npd.ttl": (EMPLOYEES / "ontology.ttl").read_bytes(),
             **{f"query_templates/Kind{n % 2}/0{n}.rq": template for n in range(1, 9)}}
    for name, content in files.items():
        (top / "checkout" / name).parent.mkdir(parents=True, exist_ok=True)
        (top / "checkout" / name).write_bytes(content)
    run("sh", "-c", "git init -q && git add . && git -c user.name=a -c user.email=a@b commit -qm a",
        cwd=top / "checkout")
    return top / "checkout"


def cloning_from(place):
    """Has git take this folder for the benchmark's repository, and keeps it off the network."""
    return {"GIT_ALLOW_PROTOCOL": "file", "GIT_CONFIG_COUNT": "1",
            "GIT_CONFIG_KEY_0": f"url.file://{place}.insteadOf",
            "GIT_CONFIG_VALUE_0": "https://github.com/ontop/npd-benchmark"}


@pytest.mark.parametrize("has_namespaces", [True, False])
def test_init_npd_gets_the_files_and_writes_studies_that_run(checkout, tmp_path, has_namespaces):
    need_systems("oxigraph")
    env = cloning_from(checkout)
    if not has_namespaces:
        (tmp_path / "unshare").symlink_to(shutil.which("false"))
        env["PATH"] = f"{tmp_path}:{os.environ['PATH']}"
    triplemill("init", "npd", "-o", tmp_path / "npd.toml", env=env)
    assert "3 datasets" in triplemill("run", tmp_path / "npd-queries.toml", "--dry-run").stdout
    study = (tmp_path / "npd.toml").read_text()
    run_study(tmp_path, study.replace('"ontop"', '"oxigraph"').replace(
        "instances = 5", "instances = 1").replace("[0, 2, 5]", "2"))
    load, *runs, total = rows_of(tmp_path / "results")
    assert len(runs) == 70 and all(int(row["rows"]) > 0 for row in runs)
    assert load["lines"] == "182" and float(total["mixes_per_hour"]) > 0

    # A further study finds the copy.
    shutil.rmtree(tmp_path / "npd-benchmark")
    triplemill("init", "npd", "-o", tmp_path / "more.toml", env=cloning_from(tmp_path / "none"))
    assert (tmp_path / "more.toml").read_text() == study


def test_init_npd_says_what_it_lacks_and_replaces_nothing(checkout, tmp_path):
    def refusal(*flags, status=2):
        return triplemill("init", "npd", *flags, cwd=tmp_path, status=status,
                          env=cloning_from(tmp_path / "none")).stderr

    assert "name its folder with --benchmark" in refusal(status=1)
    assert "has no R2RML mapping" in refusal("--benchmark", checkout / "data")
    (tmp_path / "cut.sql").write_text("CREATE TABLE a (b int);\nINSERT INTO a VALUES (")
    assert "could not read" in refusal("--benchmark", checkout, "--from", "cut.sql")
    (tmp_path / "npd").mkdir()
    (tmp_path / "npd/mine").touch()
    assert "is in the way" in refusal("--benchmark", checkout, "--force")
    assert (tmp_path / "npd/mine").exists() and not (tmp_path / "study.toml").exists()
