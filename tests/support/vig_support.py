"""What the tests of `gen vig` share: database servers of their own, and ways to read tables."""

import contextlib
import csv
import itertools
import os
import shutil
import sqlite3
import subprocess
import tempfile
from pathlib import Path

from harness import ROOT, lacking, need, triplemill, wait_for

EMPLOYEES = ROOT / "examples/employees"
PASSWORD = "open-sesame"


class PostgreSql:
    """Listens on a socket in its private folder, and nowhere else."""

    def __init__(self, folder):
        self.folder = folder
        self.numbers = itertools.count()

    def uri(self, database, password=PASSWORD):
        return f"postgresql://tester:{password}@/{database}?host={self.folder}"

    def ask(self, database, sql):
        done = run("psql", "-qAtX", "-v", "ON_ERROR_STOP=1", self.uri(database), input=sql)
        return done.splitlines()

    def new_database(self):
        name = f"test{next(self.numbers)}"
        self.ask("postgres", f"CREATE DATABASE {name}")
        return name

    def load(self, dataset):
        name = self.new_database()
        run("sh", dataset / "load-postgresql.sh", self.uri(name))
        return name


@contextlib.contextmanager
def postgresql_server():
    need("psql")
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"),
                                          default=None)
    if not found:
        lacking("PostgreSQL's server")
    # The server refuses to run as root, and a socket's path must be short.
    with tempfile.TemporaryDirectory(prefix="pg-", dir="/tmp") as name:
        folder = Path(name)
        user = dict(user="nobody", extra_groups=[]) if os.geteuid() == 0 else {}
        (folder / "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, "nobody")
            shutil.chown(folder / "password", "nobody")
        run(found, "-D", "data", "-U", "tester", "--pwfile", "password", "-A", "password", "-E",
            "UTF8", "--locale", "C.UTF-8", "--no-sync", cwd=folder, **user)
        server = subprocess.Popen(
            [Path(found).resolve().with_name("postgres"), "-D", "data", "-k", folder, "-h", "",
             "-F", "--wal_level=minimal", "--max_wal_senders=0", "--autovacuum=off"],
            cwd=folder, stderr=subprocess.DEVNULL, **user)
        try:
            wait_for(lambda: subprocess.run(["pg_isready", "-qh", folder]).returncode == 0)
            yield PostgreSql(folder)
        finally:
            server.send_signal(3)
            server.wait()


class MariaDb:
    """Listens on a socket in its private folder, and nowhere else."""

    def __init__(self, folder):
        self.socket = folder / "socket"
        self.flags = ["--no-defaults", f"--socket={self.socket}", "--user=root"]
        self.numbers = itertools.count()

    def uri(self, database, user="root"):
        return f"mysql://{user}@localhost/{database}?socket={self.socket}"

    def ask(self, database, sql):
        return run("mariadb", *self.flags, "-BN", "--default-character-set=utf8mb4", database,
                   input=sql).splitlines()

    def new_database(self):
        name = f"test{next(self.numbers)}"
        self.ask("mysql", f"CREATE DATABASE {name} CHARACTER SET utf8mb4")
        return name

    def load(self, dataset):
        name = self.new_database()
        run("sh", dataset / "load-mysql.sh", *self.flags, name)
        return name


@contextlib.contextmanager
def mariadb_server():
    program = shutil.which("mariadbd") or "/usr/sbin/mariadbd"
    need("mariadb", "mariadb-install-db", program)
    with tempfile.TemporaryDirectory(prefix="maria-", dir="/tmp") as name:
        server = MariaDb(Path(name))
        flags = ["--no-defaults", f"--datadir={name}/data", "--innodb-log-file-size=8M",
                 "--innodb-flush-log-at-trx-commit=0", *["--user=root"] * (os.geteuid() == 0)]
        run("mariadb-install-db", *flags, "--auth-root-authentication-method=normal",
            "--skip-test-db", "--force")
        process = subprocess.Popen([program, *flags, "--skip-networking",
                                    f"--socket={server.socket}"], stderr=subprocess.DEVNULL)
        try:
            wait_for(lambda: subprocess.run(["mariadb", *server.flags, "-e", "DO 1"],
                                            capture_output=True).returncode == 0)
            yield server
        finally:
            process.kill()
            process.wait()


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def vig(seed, growth, folder, *flags, **options):
    return triplemill("gen", "vig", "--from", seed, "--growth", growth, "-o", folder, *flags,
                      **options)


def make_seed(path, script, **rows):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.executescript(script)
        for table, values in rows.items():
            marks = ",".join("?" * len(values[0]))
            database.executemany(f"INSERT INTO {table} VALUES ({marks})", values)
    return path


def load_sqlite(dataset):
    need("sqlite3")
    file = dataset.with_name(dataset.name + ".sqlite")
    run("sh", dataset / "load-sqlite.sh", file)
    return file


def select(file, sql):
    with contextlib.closing(sqlite3.connect(file)) as database:
        return database.execute(sql).fetchall()


def row_counts(file):
    tables = select(file, "SELECT name FROM sqlite_master WHERE type = 'table'")
    return {name: select(file, f'SELECT count(*) FROM "{name}"')[0][0] for name, in tables}


def lines_of(dataset):
    return triplemill("cat", dataset).stdout.splitlines()


def growth_of(dataset):
    with (dataset / "growth.csv").open() as file:
        return list(csv.DictReader(file))
