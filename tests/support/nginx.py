"""A real nginx on loopback."""

import re
from contextlib import contextmanager
from pathlib import Path

from tests.support.processes import Process, installed, is_listening, until
from worker.service.embedded import free_port


def documented(upstream):
    page = (Path(__file__).parents[2] / "docs/production.md").read_text()
    return re.search(r"```nginx\n(.*?)```", page, re.DOTALL)[1].replace("http://127.0.0.1:8000", upstream)


@contextmanager
def nginx(folder, locations):
    port = free_port()
    scratch = " ".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (configuration := folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}"
        f" http {{ access_log off; {scratch} server {{ listen 127.0.0.1:{port}; {locations} }} }}"
    )
    with Process([installed("nginx"), "-e", "stderr", "-c", configuration], folder / "nginx.log") as process:
        until(lambda: is_listening(port) or process.popen.poll())
        assert process.popen.poll() is None, process.log
        yield f"http://127.0.0.1:{port}"
