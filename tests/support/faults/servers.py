"""The ways that Redis is set up, each with the faults that can befall it."""

import resource
import socket
import threading
from contextlib import ExitStack, suppress

import redis

from tests.support.processes import Process, Server, until
from worker.service.append_log import mend_tail
from worker.service.embedded import free_port
from worker.service.server_program import binary

_SYNC_AT_ONCE = ["--repl-diskless-sync-delay", 0]


def replication(server):
    with suppress(redis.RedisError), server.client() as client:
        return client.info("replication")
    return {}


def replicas_online(server):
    return sum(value["state"] == "online" for value in replication(server).values() if isinstance(value, dict))


class OneServer(ExitStack):
    takes_xadd = True

    def __init__(self, folder):
        super().__init__()
        self._server = self.enter_context(Server(folder / "redis"))
        self.url = self._server.url
        self.faults = {"kill Redis": self._kill, "damaged log tail": self._damage_the_log}
        if hasattr(resource, "prlimit"):
            self.faults["full disk"] = self._fill_the_disk

    def wait_until_whole(self):
        """A fault is over when its function returns."""

    def _log(self):
        logs = (self._server.folder / "appendonlydir").glob("*.incr.aof")
        return max(logs, key=lambda path: int(path.name.split(".")[2]))

    def _kill(self, dice):
        self._server.kill()
        self._server.start()

    def _damage_the_log(self, dice):
        self._server.kill()
        with self._log().open("ab") as log:
            log.write(b"*3\r\n$3\r\nSET\r\n$9\r\nhalf done\r\n$5\r\n"[: dice.randrange(30)] + bytes(4096))
        mend_tail(self._server.folder)
        [copy] = self._server.folder.glob("*.damaged-*")
        copy.unlink()
        self._server.start()

    def _fill_the_disk(self, dice):
        """A limit on the size of its files, so that a write fails part-way."""
        process = self._server.popen

        def has_given_up():
            with suppress(OSError):
                room = self._log().stat().st_size + dice.randrange(60)
                resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
            return process.poll() is not None

        until(has_given_up)
        self._server.start()


class Sentinels(ExitStack):
    """As the docs say to set it up. A bare XADD is Redis's to acknowledge, so it is not used here."""

    takes_xadd = False

    def __init__(self, folder):
        super().__init__()
        options = [*_SYNC_AT_ONCE, "--min-replicas-to-write", 1]
        first = self.enter_context(Server(folder / "redis-0", *options))
        follow = ["--replicaof", "127.0.0.1", first.port]
        others = [self.enter_context(Server(folder / f"redis-{i}", *options, *follow)) for i in (1, 2)]
        self._servers = {server.port: server for server in (first, *others)}
        until(lambda: replicas_online(first) == 2)
        ports = [self._start_sentinel(folder / f"sentinel-{i}.conf", first.port) for i in range(3)]
        self._sentinels = [self.enter_context(redis.Redis("127.0.0.1", port, protocol=2)) for port in ports]
        self.url = f"sentinel://{','.join(f'127.0.0.1:{port}' for port in ports)}/main"
        self.faults = {"planned failover": self._fail_over, "unplanned failover": self._kill_the_primary}
        self.wait_until_whole()

    def wait_until_whole(self):
        def is_whole():
            views = [sentinel.sentinel_master("main") for sentinel in self._sentinels]
            replicas = [replica for sentinel in self._sentinels for replica in sentinel.sentinel_slaves("main")]
            return (
                {(view["port"], view["flags"], view["num-other-sentinels"]) for view in views}
                == {(views[0]["port"], "master", 2)}
                and [(replica["flags"], replica["role-reported"]) for replica in replicas] == [("slave", "slave")] * 6
                and replicas_online(self._primary()) == 2
            )

        until(is_whole, 90)

    def _start_sentinel(self, configuration, primary_port):
        port = free_port()
        configuration.write_text(
            f"bind 127.0.0.1\nport {port}\ndir {configuration.parent}\n"
            f"sentinel monitor main 127.0.0.1 {primary_port} 2\n"
            "sentinel down-after-milliseconds main 2000\nsentinel failover-timeout main 4000\n"
        )
        sentinel = self.enter_context(
            Process([binary(), configuration, "--sentinel"], configuration.with_suffix(".log"))
        )
        sentinel.says(r"\+slave")
        return port

    def _primary(self):
        return self._servers[self._sentinels[0].sentinel_master("main")["port"]]

    def _fail_over(self, dice):
        old = self._primary()
        dice.choice(self._sentinels).execute_command("SENTINEL", "FAILOVER", "main")
        until(lambda: self._primary() is not old, 90)

    def _kill_the_primary(self, dice):
        old = self._primary()
        old.kill()
        until(lambda: self._primary() is not old, 90)
        if "--replicaof" in old.command:
            del old.command[-3:]
        old.command += ["--replicaof", "127.0.0.1", str(self._primary().port)]
        old.start()


class OneAddress(ExitStack):
    """A primary and a replica behind a proxy. As with DNS, only new connections follow a change."""

    takes_xadd = False  # a producer's own connection would stay behind

    def __init__(self, folder):
        super().__init__()
        self._primary = self.enter_context(Server(folder / "redis-0", *_SYNC_AT_ONCE))
        follow = ["--replicaof", "127.0.0.1", self._primary.port]
        self._replica = self.enter_context(Server(folder / "redis-1", *_SYNC_AT_ONCE, *follow))
        listener = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.callback(listener.shutdown, socket.SHUT_RDWR)
        threading.Thread(target=self._accept, args=(listener,), daemon=True).start()
        self.url = f"redis://127.0.0.1:{listener.getsockname()[1]}/0"
        self.faults = {"new primary, same address": self._swap}
        self.wait_until_whole()

    def wait_until_whole(self):
        until(lambda: replicas_online(self._primary) == 1)

    def _swap(self, dice):
        with self._primary.client() as client:
            client.execute_command("FAILOVER")
        until(lambda: replication(self._replica).get("role") == "master")
        self._primary, self._replica = self._replica, self._primary

    def _accept(self, listener):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._relay, args=(listener.accept()[0],), daemon=True).start()

    def _relay(self, client):
        with suppress(OSError), client, socket.create_connection(("127.0.0.1", self._primary.port)) as server:
            back = threading.Thread(target=_copy, args=(server, client), daemon=True)
            back.start()
            _copy(client, server)
            back.join()


def _copy(source, target):
    with suppress(OSError):
        target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while data := source.recv(65_536):
            target.sendall(data)
    with suppress(OSError):
        target.shutdown(socket.SHUT_RDWR)
