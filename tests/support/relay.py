"""A loopback proxy that can stop forwarding without closing anything, as a firewall does when it forgets."""

import socket
import threading
from contextlib import ExitStack, suppress
from dataclasses import dataclass


@dataclass
class _Link:
    is_dropped: bool = False
    waits_for_tasks: bool = False  # it is one of Celery's


class Relay(ExitStack):
    def __init__(self, port):
        super().__init__()
        self._target = ("127.0.0.1", port)
        self._links = []
        listener = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.callback(listener.shutdown, socket.SHUT_RDWR)
        self.url = f"redis://127.0.0.1:{listener.getsockname()[1]}/0"
        threading.Thread(target=self._accept, args=(listener,), daemon=True).start()

    def celery_connections(self):
        return [link for link in self._links if link.waits_for_tasks and not link.is_dropped]

    def drop(self, only_celerys=False):
        """Those that are open now. New ones work."""
        for link in self.celery_connections() if only_celerys else list(self._links):
            link.is_dropped = True

    def _accept(self, listener):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._relay, args=(listener.accept()[0],), daemon=True).start()

    def _relay(self, client):
        link = _Link()
        self._links.append(link)
        with suppress(OSError), client, socket.create_connection(self._target) as server:
            back = threading.Thread(target=_copy, args=(server, client, link), daemon=True)
            back.start()
            _copy(client, server, link)
            back.join()


def _copy(source, target, link):
    with suppress(OSError):
        target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while data := source.recv(65_536):
            link.waits_for_tasks |= b"BRPOP" in data
            if not link.is_dropped:
                target.sendall(data)
    with suppress(OSError):
        target.shutdown(socket.SHUT_RDWR)
