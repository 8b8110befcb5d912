"""`systems --install`, on system files whose steps need no network, and on the presets."""

import json
import re
import shutil
import subprocess

import pytest
import tomllib
from harness import (INSTALLED, PROGRAM, kill_job, need_systems, private_network, rows_of,
                     run_study, start, triplemill, wait_for)

PRESETS = PROGRAM.parent / "lib/triplemill/systems"


@pytest.fixture
def place(tmp_path):
    return {"env": {"TRIPLEMILL_SYSTEMS": str(tmp_path / "all mine")}, "cwd": tmp_path}


def write_system(folder, script, name="mine-1.0"):
    (folder / "my store.toml").write_text(f"""
        install.folder = "{name}"
        install.steps = [{{ command = ["sh", "-c", {json.dumps(script)}, "{{here}}"] }}]
        check = {{ command = ["cat", "{{installed}}/version"], expect = '.+' }}
        query.command = ["true"]
    """)
    return "my store.toml"


def test_the_hint_can_be_pasted_and_installs_once(tmp_path, place):
    file = write_system(tmp_path, 'echo 1.0 >version; echo x >>"$0/times"')
    hint = re.search("to get it: triplemill (.*)",
                     triplemill("systems", file, status=1, **place).stdout)[1]
    assert hint == "systems --install 'my store.toml'"
    assert "my store 1.0 is installed" in triplemill("systems", "--install", file, **place).stdout
    assert "already installed" in triplemill("systems", "--install", file, **place).stdout
    assert (tmp_path / "times").read_text() == "x\n"
    assert [path.name for path in (tmp_path / "all mine/mine-1.0").iterdir()] == ["version"]


def test_a_failure_leaves_no_installation_and_others_go_on(tmp_path, place):
    file = write_system(tmp_path, "echo 1.0 >version; echo no such package; exit 1")
    shutil.move(tmp_path / file, tmp_path / "bad.toml")
    write_system(tmp_path, "echo 2.0 >version", "other-2.0")
    done = triplemill("systems", "--install", "bad.toml", file, status=1, **place)
    assert "no such package" in done.stderr and "could not be installed: bad" in done.stderr
    assert [path.name for path in (tmp_path / "all mine").glob("[!.]*")] == ["other-2.0"]


def test_a_killed_installation_does_not_count_and_is_done_again(tmp_path, place):
    file = write_system(tmp_path, '''echo half >>version
        [ -e "$0/began" ] || { touch "$0/began"; sleep 600; }''')
    process = start("systems", "--install", file, **place)
    wait_for((tmp_path / "began").exists)
    kill_job(process)
    assert "it is not installed" in triplemill("systems", file, status=1, **place).stdout
    triplemill("systems", "--install", file, **place)
    assert (tmp_path / "all mine/mine-1.0/version").read_text() == "half\n"


@pytest.mark.parametrize("script, name, words", [
    ("true", "../up", "my store.toml:2: 'folder' must be a plain name"),
    ("echo {port}", "mine-1", "my store.toml:3: a step of [install]"),
])
def test_bad_steps_are_refused(tmp_path, place, script, name, words):
    file = write_system(tmp_path, script, name)
    assert words in triplemill("systems", "--install", file, status=2, **place).stderr


def test_what_cannot_be_installed_says_how_to_get_it(tmp_path):
    done = triplemill("systems", "--install", "konclude", env={"PATH": str(tmp_path)}, status=1)
    assert "apt-get install konclude" in done.stderr


def test_an_installation_can_be_moved_and_used_without_a_network(tmp_path):
    need_systems("oxigraph-native")
    shutil.copytree(INSTALLED / "oxigraph-0.5.13", tmp_path / "node/oxigraph-0.5.13")
    study = """suite = "lubm"
        systems = ["oxigraph-native"]
        queries = [1]
        runs = 1
        store = "stores"
        grid.universities = 1"""
    run_study(tmp_path, study)
    run_study(tmp_path, study, "--force", env={"TRIPLEMILL_SYSTEMS": str(tmp_path / "node")},
              within=private_network())
    _, query, total = rows_of(tmp_path / "results")
    assert (query["correct_rows"], total["loads"]) == ("4", "0")


def launchers():
    for file in sorted(PRESETS.glob("*.toml")):
        preset = tomllib.loads(file.read_text())
        steps = preset.get("prepare", [])
        for step in [steps] if isinstance(steps, dict) else steps:
            if step["command"][1:3] == ["{here}/java/launch.sh", "compile"]:
                yield pytest.param(file.stem, preset["install"]["folder"], step["command"],
                                   id=file.stem)


@pytest.mark.parametrize("name, folder, command", launchers())
def test_a_launcher_compiles_without_warnings(tmp_path, name, folder, command):
    """The lint has no jars of these systems."""
    need_systems(name)
    words = [word.format(here=PRESETS, installed=INSTALLED / folder, tools=tmp_path)
             for word in command]
    subprocess.run([*words, "-Xlint:all,-path,-classfile", "-Werror"], check=True)


def test_a_store_that_a_reasoners_variable_shapes_has_the_reasoners_name(tmp_path):
    (tmp_path / "mine.toml").write_text("""repository = "store"
        persistent = true
        offline_load = true
        variables = { rules = "no", hint = "" }
        reasoners = { none = {}, rdfs.variables.rules = "yes", hints.variables.hint = "#" }
        load.command = ["touch", "store/{rules}"]
        query.command = ["echo", "{hint}"]""")
    run_study(tmp_path, """suite = "lubm"
        systems = ["mine.toml", "mine.toml+rdfs", "mine.toml+hints"]
        store = "stores"
        grid.universities = 1""", "--load-only")
    stores = json.loads(triplemill("stores", tmp_path / "stores", "--json").stdout)["stores"]
    assert sorted(store["system"] for store in stores) == ["mine", "mine+rdfs"]
