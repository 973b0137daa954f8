"""A proxy in front of a test's own Redis, which cuts a connection just before or just after a chosen command."""

import socket
import threading
from contextlib import ExitStack, suppress
from itertools import count

import hiredis


class CuttingProxy(ExitStack):
    """A transaction, from MULTI to EXEC, counts as one command."""

    def __init__(self, port):
        super().__init__()
        self._port = port
        self._lock = threading.Lock()
        self._is_the_one = None
        self._after = False
        self.was_cut = None  # the command, once it has been
        listener = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.callback(listener.shutdown, socket.SHUT_RDWR)
        self.url = f"redis://127.0.0.1:{listener.getsockname()[1]}/0"
        threading.Thread(target=self._accept, args=(listener,), daemon=True).start()

    def cut(self, number, after, among=lambda command: True):
        """Once, at that one of the commands from now on. With `after`, Redis runs it and the reply is lost."""
        counter = count()
        with self._lock:
            self.was_cut = None
            self._after = after
            self._is_the_one = lambda command: among(command) and next(counter) == number

    def mend(self):
        with self._lock:
            self._is_the_one = None

    def every_cut(self, among=lambda command: True, sides=(False, True)):
        """Arms each in turn, until the loop's body gets through without meeting it."""
        for after in sides:
            for number in count():
                self.cut(number, after, among)
                yield
                if not self.was_cut:
                    break
        self.mend()

    def _accept(self, listener):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._relay, args=(listener.accept()[0],), daemon=True).start()

    def _relay(self, client):
        with suppress(OSError), client, socket.create_connection(("127.0.0.1", self._port)) as server:
            for each in (client, server):
                each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            is_cut = threading.Event()
            replies = threading.Thread(target=_pass_replies, args=(server, client, is_cut), daemon=True)
            replies.start()
            try:
                self._pass_commands(client, server, is_cut)
            finally:
                # Redis runs what it has been sent before it sees the end, so the client is cut off only after that.
                with suppress(OSError):
                    server.shutdown(socket.SHUT_WR)
                replies.join()

    def _pass_commands(self, client, server, is_cut):
        for command in _commands_from(client):
            packed = b"".join(hiredis.pack_command(tuple(words)) for words in command)
            if self._is_to_be_cut(command):
                is_cut.set()
                if self._after:
                    server.sendall(packed)
                return
            server.sendall(packed)

    def _is_to_be_cut(self, command):
        with self._lock:
            if self._is_the_one is None or not self._is_the_one(command):
                return False
            self._is_the_one = None
            self.was_cut = command
            return True


def is_a_transaction(command):
    return command[0] == [b"MULTI"]


def is_not_a_greeting(command):
    """redis-py sends these on each new connection."""
    return command[0][0] != b"CLIENT"


def _commands_from(client):
    reader = hiredis.Reader()
    command = []
    while data := client.recv(65_536):
        reader.feed(data)
        while words := reader.gets():
            command.append(words)
            if not is_a_transaction(command) or words == [b"EXEC"]:
                yield command
                command = []


def _pass_replies(server, client, is_cut):
    with suppress(OSError):
        while data := server.recv(65_536):
            if not is_cut.is_set():
                client.sendall(data)
    with suppress(OSError):
        client.shutdown(socket.SHUT_RDWR)
