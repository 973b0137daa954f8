"""A webhook endpoint on loopback that writes down each call."""

import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

HANG = None


@contextmanager
def receiver(*answers, tls=None):
    """Gives these (status, headers) in turn, and then 204."""
    script = list(answers)
    calls = []
    closing = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def handle(self):
            with suppress(ConnectionError):  # the sender was killed between calls
                super().handle()

        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            if len(body) < int(self.headers["Content-Length"]):
                return  # the sender was killed
            call = {"path": self.path, "headers": dict(self.headers), "body": body}
            calls.append(call | {"at": time.monotonic(), "port": self.client_address[1]})
            if (answer := script.pop(0) if script else (204, {})) is HANG:
                closing.wait()
                return
            self.send_response(answer[0])
            for header in answer[1].items():
                self.send_header(*header)
            self.send_header("Content-Length", "0")
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}/hook", calls
        finally:
            closing.set()
            server.shutdown()
