"""Every route that the application has, and calling one without knowing what it takes."""

import re
from typing import NamedTuple

from fastapi.routing import iter_route_contexts

from worker.options import Options
from worker.web.app import web_app

TEAM = "/v1/teams/TEAM/"


class Route(NamedTuple):
    method: str
    path: str  # with TEAM and ID for its parameters

    def call(self, http, team, id_, headers):
        """The response, and its text. Of a stream, that is as far as its first message."""
        url = self.path.replace("TEAM", team).replace("ID", id_)
        options = {"params": {"analyst": id_}, "headers": headers}
        if self.method != "GET":
            options["content"] = b"not JSON"  # so that nothing is changed
        with http.stream(self.method, url, **options) as response:
            if "event-stream" in response.headers.get("Content-Type", ""):
                return response, next(line for line in response.iter_lines() if line.startswith("data: "))
            return response, response.read().decode(errors="replace")


def every_route():
    found = set()
    for route in iter_route_contexts(web_app(Options("redis://127.0.0.1:1"), True).routes):  # it never connects
        path = re.sub(r"\{.*?\}", "ID", route.path.replace("{team}", "TEAM"))
        found |= {Route(method, path) for method in route.methods}
    return sorted(found)
