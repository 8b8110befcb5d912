"""A SPARQL endpoint that misbehaves on cue.

Arguments: port, a TSV file with the right answer, a journal of requests, and one behaviour for each
request. The last behaviour repeats. The journal counts requests across restarts.
"""

import json
import os
import signal
import subprocess
import sys
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

port, answer, journal, *script = sys.argv[1:]
iris = [line.strip("<>") for line in Path(answer).read_text().splitlines()[1:]]


def document(values):
    rows = [{"X": {"type": "uri", "value": value}} for value in values]
    return json.dumps({"head": {"vars": ["X"]}, "results": {"bindings": rows}}).encode()


class Handler(BaseHTTPRequestHandler):
    def reply(self, body, code=200, length=None, **headers):
        self.send_response(code)
        self.send_header("Content-Type", "application/sparql-results+json")
        self.send_header("Content-Length", length or len(body))
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body)

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"] or 0)).decode()
        with open(journal, "a+") as file:
            file.seek(0)
            seen = len(file.readlines())
            print(json.dumps({"pid": os.getpid(), "authorization": self.headers["Authorization"],
                              "path": self.path, "headers": self.headers.items(), "body": body,
                              "environment": list(os.environ),
                              "cores": sorted(os.sched_getaffinity(0))}), file=file)
        if "DEADLY" in body:
            os._exit(3)
        self.behave(script[min(seen, len(script) - 1)])

    do_GET = do_POST

    def do_HEAD(self):
        self.reply(b"", length=100)

    def behave(self, behaviour):
        right = document(iris)
        if behaviour == "die":
            os._exit(3)
        elif behaviour == "hang":
            time.sleep(600)
        elif behaviour == "trickle":
            self.reply(b"", length=10**6)
            for _ in range(6000):
                self.wfile.write(b" ")
                time.sleep(0.1)
        elif behaviour == "drop":
            self.reply(right[:50], length=len(right))
        elif behaviour == "cut":
            self.reply(right[:-10])
        elif behaviour == "trace":
            self.reply(right[:-3] + b"\njava.lang.OutOfMemoryError\n")
        elif behaviour == "limited":
            self.reply(document(iris[:2]), X_SPARQL_MaxRows=2)
        elif behaviour == "exactly-limited":
            self.reply(right, X_SPARQL_MaxRows=len(iris))
        elif behaviour == "refuse":
            self.reply(b"no \xff luck", code=500)
        elif behaviour == "hint":
            self.wfile.write(b"HTTP/1.1 103 Early Hints\r\nContent-Type: text/csv;q=1\r\n\r\n")
            self.reply(right)
        elif behaviour == "hang-up":
            self.connection.close()
        elif behaviour == "bloat":
            # As the kernel ends the process that is first in line when memory runs out.
            self.held = b"x" * 150_000_000
            if Path("/proc/self/oom_score_adj").read_text() == "1000\n":
                os.kill(os.getpid(), signal.SIGKILL)
        elif behaviour == "grow":
            self.held = []
            for _ in range(100):
                self.held.append(b"x" * 10_000_000)
                time.sleep(0.01)
            self.reply(right)
        elif behaviour == "close-unannounced":
            self.protocol_version = "HTTP/1.1"
            self.reply(right)
        elif behaviour == "daemon":
            daemon = subprocess.Popen(["sh", "-c", "trap '' TERM; sleep 600"],
                                      start_new_session=True)
            Path(journal).with_suffix(".daemon").write_text(str(daemon.pid))
            os._exit(3)
        elif behaviour == "lie":
            self.reply(document(iris[:1] + [iri + "0" for iri in iris[1:]]))
        else:
            time.sleep({"right": 0, "slow": 0.3}[behaviour])
            self.reply(right)


server = HTTPServer(("127.0.0.1", int(port)), Handler)
print("ready on", server.server_port, flush=True)
server.serve_forever()
