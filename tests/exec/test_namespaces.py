"""A system that listens on every interface. Each test has a network of its own around it."""

import json
import sys

import pytest
from faults import server_command
from harness import namespaces, need, need_systems, private_network, rows_of, run_study

NO_MORE_NAMESPACES = "echo 0 >/proc/sys/user/max_net_namespaces"
# It only holds a port open, and notes its network. The faulty server answers beside it.
OPEN_SERVER = """
import os, socket, sys, time
server = socket.create_server(("0.0.0.0", int(sys.argv[1])))
print(os.readlink("/proc/self/ns/net"), os.getuid(), *dict(socket.if_nameindex()).values(),
      file=open(sys.argv[2], "w"), flush=True)
print("ready", flush=True)
time.sleep(600)
"""


def run_open_system(folder, dataset, within, keys="", settings="runs = 2", **options):
    listener = [sys.executable, "-c", OPEN_SERVER, "{port2}", str(folder / "inside")]
    (folder / "open.toml").write_text(f"""{keys}
        url = "http://127.0.0.1:{{port}}/"
        [[start]]
        command = {json.dumps(listener)}
        ready_log = "ready"
        [[start]]
        command = {json.dumps(server_command(folder, dataset, "open", ["right"]))}
        ready_url = "http://127.0.0.1:{{port}}/"
    """)
    study = f'dataset = "{dataset}"\nsystems = ["open.toml"]\nqueries = [1]\n{settings}'
    note = f'readlink /proc/self/ns/net >{folder}/outside; exec "$@"'
    return run_study(folder, study, within=[*within, "sh", "-c", note, "sh"], **options)


def is_hidden(folder):
    return (folder / "inside").read_text().split()[0] != (folder / "outside").read_text().strip()


@pytest.mark.parametrize("user", [0, 1000])
@pytest.mark.parametrize("settings", ["runs = 2", "mixes = { clients = 2, duration_s = 0.3 }"])
def test_it_runs_in_a_namespace_as_the_same_user(tmp_path, lubm1, user, settings):
    as_user = namespaces(f"--map-user={user}", f"--map-group={user}") if user else []
    done = run_open_system(tmp_path, lubm1, [*private_network(), *as_user],
                           'listens = "everywhere"', settings)
    assert is_hidden(tmp_path) and "can reach" not in done.stderr
    _, uid, *interfaces = (tmp_path / "inside").read_text().split()
    assert int(uid) == user and "lo" in interfaces
    rows = rows_of(tmp_path / "results", group="q01")
    assert rows and {(row["status"], row["completeness"]) for row in rows} == {("ok", "1")}


def test_an_open_port_that_its_file_does_not_admit_gets_a_warning(tmp_path, lubm1):
    done = run_open_system(tmp_path, lubm1, private_network())
    assert "warning: other machines can reach open at 0.0.0.0:" in done.stderr


def test_where_the_kernel_forbids_it_the_study_has_to_allow_open_ports(tmp_path, lubm1):
    within = private_network(NO_MORE_NAMESPACES)
    refused = run_open_system(tmp_path, lubm1, within, 'listens = "everywhere"', status=2)
    assert "write allow_open_ports = true" in refused.stderr
    assert not (tmp_path / "inside").exists()
    run_open_system(tmp_path, lubm1, within, 'listens = "everywhere"',
                    "runs = 1\nallow_open_ports = true")
    assert not is_hidden(tmp_path)
    assert rows_of(tmp_path / "results", group="q01")[0]["completeness"] == "1"


def test_koncludes_server_cannot_be_reached_from_the_ranks_network(tmp_path):
    need_systems("konclude-server")
    need("ss")
    (tmp_path / "look.sh").write_text("""ss -Hltn >"$1/inside"
        nsenter -t "$(cat "$1/rank")" -n ss -Hltn >"$1/outside" """)
    run_study(tmp_path, """suite = "lubm"
        systems.extends = "konclude-server"
        systems.stop.command = ["sh", "{here}/look.sh", "{here}"]
        runs = 1
        queries = [12]
        grid.universities = 1""", within=private_network(f"echo $$ >{tmp_path}/rank"))
    assert "LISTEN" in (tmp_path / "inside").read_text()
    assert (tmp_path / "outside").read_text() == ""
    assert rows_of(tmp_path / "results", group="q12")[0]["correct_rows"] == "15"
