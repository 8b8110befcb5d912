"""Stands between triplemill and a real Oxigraph, to give it one fault.

Arguments: its own port, Oxigraph's, and the fault. "listens everywhere" is only for a network
namespace.
"""

import sys
import time
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

port, inner_port, fault = sys.argv[1:]
cache = {}
updates = 0
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Handler(BaseHTTPRequestHandler):
    def forward(self, body):
        headers = {name: self.headers[name] for name in ("Authorization", "Accept", "Content-Type")
                   if self.headers[name]}
        request = urllib.request.Request(f"http://127.0.0.1:{inner_port}{self.path}", body, headers)
        with opener.open(request) as reply:
            return reply.read()

    def update(self, body):
        global updates
        updates += 1
        if fault == "drops an insert" and updates == 2:
            return b""
        if fault == "drops deletes" and body.startswith(b"DELETE"):
            return b""
        if fault == "is not atomic":
            head, *lines, end = body.splitlines(keepends=True)
            self.forward(b"".join([head, *lines[:len(lines) // 4], end]))
            time.sleep(0.5)
        if fault == "has a cache":
            cache.clear()
        reply = self.forward(body)
        time.sleep(0.3 if fault == "is slow" else 0)
        return reply

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if self.path == "/update":
            reply = self.update(body)
        elif fault in ("has a stale cache", "has a cache") and self.path != "/load":
            reply = cache[body] = cache.get(body) or self.forward(body)
        elif fault == "cuts replies":
            reply = self.forward(body + b"+LIMIT+10000")
        elif fault == "stops early" and b"COUNT" in body:
            time.sleep(0.5)
            reply = self.forward(b"query=SELECT+(12345+AS+?n)+{}")
        else:
            reply = self.forward(body)
        self.send_response(200)
        self.send_header("Content-Length", len(reply))
        self.end_headers()
        self.wfile.write(reply)


server = ThreadingHTTPServer(("0.0.0.0" if fault == "listens everywhere" else "127.0.0.1",
                              int(port)), Handler)
print("ready", flush=True)
server.serve_forever()
