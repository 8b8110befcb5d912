"""Shares, many ranks, the text of scripts, and mistakes in what the user asks for."""

import json
import random
import re
import subprocess

import pytest
from cluster import shellcheck
from faults import faulty_study
from harness import (OVERSUBSCRIBE, PROGRAM, analysis_of, files_of, manifest_of, run_study, start,
                     triplemill)

STUDY = "suite = 'lubm'\nsystems = ['jena']\ngrid.universities = [1, 2]\n"


def test_64_ranks_write_the_same_bytes_as_one(tmp_path):
    gen = ["gen", "lubm", "--universities", 140, "-o"]
    triplemill(*gen, tmp_path / "one")
    assert "on 64 ranks" in triplemill(*gen, tmp_path / "many", ranks=64).stderr
    assert len(list((tmp_path / "many/data").iterdir())) > 64
    assert files_of(tmp_path / "many") == files_of(tmp_path / "one")


@pytest.mark.parametrize("seed", range(4))
def test_any_shares_written_at_once_make_the_same_dataset(tmp_path, seed):
    draw = random.Random(seed)
    gen = ["gen", "lubm", "--universities", draw.randint(2, 6), "--seed", seed, "-o"]
    count = draw.randint(2, 8)
    tasks = [start(*gen, tmp_path / "shared", "--share", f"{number}/{count}")
             for number in range(1, count + 1)]
    for task in tasks:
        _, errors = task.communicate()
        assert task.returncode == 0, errors
    first, *others = sorted((tmp_path / "shared/data").iterdir())
    first.write_bytes(first.read_bytes()[:-1])
    assert "wrote 1 shard " in triplemill(*gen, tmp_path / "shared", "--finish").stderr
    triplemill(*gen, tmp_path / "alone")
    assert files_of(tmp_path / "shared") == files_of(tmp_path / "alone")


def test_a_share_leaves_another_dataset_alone(tmp_path):
    gen = ["gen", "lubm", "--universities", 2, "-o", tmp_path]
    triplemill(*gen, "--share", "1/2")
    before = files_of(tmp_path)
    assert "another dataset" in triplemill(*gen, "--seed", 1, "--share", "2/2", status=2).stderr
    assert "from 1 to N" in triplemill(*gen, "--share", "0/2", status=2).stderr
    assert files_of(tmp_path) == before


def test_force_discards_the_logs_with_the_results(tmp_path, lubm1):
    results = tmp_path / "results"
    run_study(tmp_path, faulty_study(tmp_path, lubm1, "runs = 1", a="refuse"))
    assert len(list(results.glob("logs/*"))) == 1
    (results / "logs/mine.log").write_text("mine")
    done = triplemill("slurm", "submit", tmp_path / "study.toml", "-o", results, "--force",
                      env={"PATH": str(tmp_path)}, status=1)
    assert "sbatch is not in PATH" in done.stderr
    assert [name for name in files_of(results) if not name.startswith("slurm/")] == [
        "logs/mine.log"]


@pytest.mark.parametrize("flags, size", [
    (["lubm"], ["--universities", 1]),
    (["bowlogna", "--departments", 1, "--fields", 1, "--students", 4], ["--universities", 1]),
    (["mosto", "--pattern", "lift-properties"], ["--individuals", 50]),
    (["multionto", "--ontologies", 2], ["--sources", 4])], ids=str)
def test_a_weak_study_knows_each_suites_size(tmp_path, flags, size):
    triplemill("slurm", "scaling", "gen", *flags, *size, "--weak", "--ranks", "1,2", "--repeats", 1,
               *(f"--launcher-option={word}" for word in OVERSUBSCRIBE), "-o", tmp_path / "results")
    expected = []
    for ranks in 1, 2:
        triplemill("gen", *flags, size[0], ranks * size[1], "-o", tmp_path / str(ranks))
        expected.append(manifest_of(tmp_path / str(ranks))["lines"])
    assert expected[0] < expected[1]
    assert [point["work"] for point in analysis_of(tmp_path / "results")["points"]] == expected


def dry_run(folder, study, *flags, **options):
    (folder / "study.toml").write_text(study)
    return triplemill("slurm", "submit", folder / "study.toml", "-o", folder / "results",
                      "--dry-run", *flags, **options)


def directives(script):
    return {line[10:] for line in script.read_text().splitlines() if line.startswith("#SBATCH --")}


def test_flags_override_a_stage_which_overrides_the_table(tmp_path):
    dry_run(tmp_path, STUDY + """
        cores = 4
        [slurm]
        nodes = 8
        tasks_per_node = 16
        time = "1-2"
        partition = "a"
        exclusive = true
        generate = { array = 5, time = 2 }
        run = { tasks = 9, partition = "b" }
    """, "--partition", "c")
    generate, finish, run, analyze = (directives(tmp_path / f"results/slurm/{name}.sh")
                                      for name in ["generate", "finish", "run", "analyze"])
    assert {"array=1-5", "nodes=1", "time=00:02:00", "signal=B:USR1@30"} <= generate
    assert {"nodes=8", "ntasks=9", "cpus-per-task=4", "time=1-02:00:00", "partition=c",
            "exclusive"} <= run and "ntasks-per-node=16" not in run
    for small in [finish, analyze]:
        assert {"nodes=1", "ntasks-per-node=1", "partition=c"} <= small
        assert not {"exclusive", "array=1-5"} & small


def test_sbatchs_own_spellings_ask_for_the_same(tmp_path):
    dry_run(tmp_path, STUDY + "[slurm]\nmem_per_cpu = '1G'\nsbatch_options = ['--nice=5']",
            *"-N4 --ntasks-per-node=3 -c 2 --mem 8G -t 1-0 -p big -A lab -q low -C ib -M far "
             "-w n[1-4] -x n9 --mail-type=END --gres disk:1".split())
    run, analyze = (directives(tmp_path / f"results/slurm/{job}.sh") for job in ["run", "analyze"])
    everywhere = {"mem=8G", "time=1-00:00:00", "partition=big", "account=lab", "qos=low",
                  "constraint=ib", "clusters=far", "exclude=n9", "mail-type=END", "nice=5"}
    assert everywhere | {"nodes=4", "ntasks-per-node=3", "cpus-per-task=2", 'nodelist="n[1-4]"',
                         "gres=disk:1"} <= run and "mem-per-cpu=1G" not in run
    assert everywhere <= analyze and not {'nodelist="n[1-4]"', "gres=disk:1"} & analyze
    done = dry_run(tmp_path, STUDY + "memory = '2G'",
                   *"-N 2 -n 8 --ntasks-per-node 4 --mem-per-cpu 100M".split())
    assert {"nodes=2", "ntasks-per-node=4"} <= directives(tmp_path / "results/slurm/run.sh")
    assert "asks for 419 MB on a node" in done.stderr

    # After a suite's name, its own -C counts.
    triplemill(*"slurm submit -C ib gen mosto --pattern lift-properties -C 3 -n 5 -o data "
                "--dry-run".split(), cwd=tmp_path)
    script = tmp_path / "data.slurm/generate.sh"
    assert {"constraint=ib", "ntasks=5"} <= directives(script)
    assert re.search("--breadth[ =]3", script.read_text())
    triplemill(*"slurm scaling gen lubm -u 1 -N 1,2 -t 5 -o scaling --dry-run".split(),
               cwd=tmp_path)
    assert {"nodes=2", "time=00:05:00"} <= directives(tmp_path / "scaling/slurm/nodes2.sh")


def test_a_scaling_job_repeats_only_the_flags_of_its_work(tmp_path):
    """It is from CLI11 2.6.2 on that those of `scaling` itself could come along."""
    triplemill(*"slurm scaling gen lubm -u 1 --nodes 2 --time 5 -o here --dry-run".split(),
               cwd=tmp_path)
    assert (tmp_path / "here/slurm/nodes2.sh").read_text().endswith(" gen lubm --universities 1\n")


@pytest.mark.parametrize("table, flags, message", [
    ("[slurm]\nnode = 2", [], "study.toml:5: unknown key 'node' in [slurm]; did you mean 'nodes'?"),
    ("[slurm.run]\ntime = '2h'", [], "study.toml:5: 'time' cannot be '2h'"),
    ('[slurm]\naccount = "a\\nb"', [], "study.toml:5: 'account' must be one line"),
    ("[slurm]\nsbatch_options = '-p x'", [], "as --name or --name=value"),
    ("slurm = 3", [], "must be a table"),
    ("", ["--nodes", "4-2"], "--nodes: 'nodes' must be a number"),
    ("", ["--tasks", 2, "--tasks-per-node", 2], "not both"),
    ("", ["--time", 1, "--stop-before-s", 60], "lower stop_before_s"),
    ("", ["--exclusive=user"], "write --sbatch-option=--exclusive=user"),
    ("", ["-J", "mine"], "--sbatch-option=--NAME=VALUE"),
    ("", ["--mem", "1G", "--mem-per-cpu", "1G"], "not both"),
    ("[slurm.run]\nclusters = 'far'", [], "name different clusters"),
    ("[slurm]\nscratch = '${A:-/tmp}'", [], "study.toml:5: cannot read the variable"),
    ("", ["--launcher", "sru"], "did you mean 'srun'?")])
def test_a_mistake_is_named_and_nothing_is_written(tmp_path, table, flags, message):
    assert message in dry_run(tmp_path, STUDY + table, *flags, status=2).stderr
    assert not (tmp_path / "results").exists()


def test_a_misspelt_resource_after_a_suite_is_recognised(tmp_path):
    done = triplemill("slurm", "submit", "gen", "lubm", "--universities", 1, "-o", tmp_path / "a",
                      "--dry-run", "--partiton", "x", status=2)
    assert "did you mean '--partition'?" in done.stderr


@pytest.mark.parametrize("seed", range(5))
def test_any_text_reaches_the_command_as_it_was(tmp_path, seed):
    draw = random.Random(seed)
    name = "x" + "".join(draw.choices(" '\"$`\\!#%&*?;<>|(){}[]~=\t\n\ré", k=30)) + ".csv"
    (tmp_path / name).write_text("system,group,scenario,status,time_ms\na,g,1,ok,1\n")
    mpirun = tmp_path / "mpirun"
    mpirun.write_text("#!/usr/bin/python3\nimport json, sys\n"
                      "print(json.dumps(sys.argv), file=sys.stderr)\nsys.exit(9)\n")
    mpirun.chmod(0o755)
    script = triplemill("slurm", "scaling", "analyze", name, "--ranks", 2, "-o", "results",
                        "--dry-run", cwd=tmp_path).stdout.strip()
    shellcheck(tmp_path / "results/slurm")
    done = subprocess.run([script], env={"PATH": str(tmp_path)}, capture_output=True)
    arguments = json.loads(done.stderr)
    assert (done.returncode, arguments[3], arguments[-1]) == (9, str(PROGRAM.resolve()), name)
