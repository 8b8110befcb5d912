"""A stand-in for a store on several nodes, with known costs and faults. It answers only LUBM's q14.

    spread_store.py load FILE...        keeps the undergraduates of the files in store/
    spread_store.py serve HOST PORT     serves them
    spread_store.py ask PORT HOST...    prints those of all hosts

A file in the folder $FAULTS, such as hang-n2, makes that node misbehave.
"""

import http.client
import http.server
import os
import socket
import sys
import time
from pathlib import Path

FAULTS = Path(os.environ["FAULTS"])
LOAD_CPU_S, QUERY_CPU_S, MEMORY_BYTES, PADDING_BYTES = 0.3, 0.1, 100 << 20, 1 << 20


def has_fault(name):
    return (FAULTS / f"{name}-{socket.gethostname()}").exists()


def burn(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass


def load(*files):
    if has_fault("refuse"):
        sys.exit("this node refuses to load")
    while has_fault("wait"):
        time.sleep(0.05)
    with open(FAULTS / "loaded", "a") as log:
        print(socket.gethostname(), *(Path(file).name for file in files), file=log)
    rows = [line.split()[0] + "\n" for file in files for line in open(file)
            if line.endswith("#UndergraduateStudent> .\n") and "#type>" in line]
    Path("store/rows").write_text("" if has_fault("forget") else "".join(rows))
    Path("store/padding").write_bytes(b"x" * (PADDING_BYTES - Path("store/rows").stat().st_size))
    burn(LOAD_CPU_S)


class Rows(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        if has_fault("crash"):
            (FAULTS / f"crash-{socket.gethostname()}").unlink()
            os._exit(3)
        if has_fault("swell"):
            self.swelling = b"x" * (4 * MEMORY_BYTES)
            time.sleep(60)
        while has_fault("hang"):
            (FAULTS / "hanging").touch()
            time.sleep(0.05)
        burn(QUERY_CPU_S)
        self.send_response(200)
        self.end_headers()
        self.wfile.write(Path("store/rows").read_bytes())


def serve(host, port):
    server = http.server.HTTPServer((host, int(port)), Rows)
    server.ballast = b"x" * MEMORY_BYTES
    print("ready", flush=True)
    server.serve_forever()


def ask(port, *hosts):
    print("?X")
    for host in hosts:
        connection = http.client.HTTPConnection(host, int(port))
        connection.request("GET", "/")
        sys.stdout.write(connection.getresponse().read().decode())


if __name__ == "__main__":
    {"load": load, "serve": serve, "ask": ask}[sys.argv[1]](*sys.argv[2:])
