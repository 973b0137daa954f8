"""Behind a real nginx."""

import httpx

from tests.support.builders import arrived, staffed
from tests.support.live import Service
from tests.support.nginx import documented, nginx
from tests.support.processes import until
from worker.store import tokens
from worker.store.tokens import Role

SECRET = "a-secret-of-some-length"


def test_a_forwarded_request_is_not_local(service, tmp_path):
    for location in (f"location /evenhand/ {{ proxy_pass {service.url}/; }}", documented(service.url)):
        with nginx(tmp_path, location) as url, httpx.Client(base_url=url, trust_env=False) as http:
            assert http.head("/evenhand/healthz").status_code == 200
            assert [http.get(f"/evenhand/{path}").status_code for path in ("v1/me", "metrics")] == [401, 401]


def test_revisions_come_through_the_documented_set_up_at_once(tmp_path):
    with Service(tmp_path) as service, nginx(tmp_path, documented(service.url)) as url:
        headers = {"Authorization": f"Bearer {tokens.add(service.redis, 'nav', Role.MANAGER)[1]}"}
        with httpx.Client(base_url=f"{url}/evenhand/v1/teams/nav", headers=headers, trust_env=False) as http:
            http.post("/events", json=[*staffed("a"), arrived("a/b")], params={"wait": True}).raise_for_status()
            with http.stream("GET", "/allocations") as stream:
                assert '"to":"a"' in next(line for line in stream.iter_lines() if line.startswith("data"))
            assert http.get("/tasks/a%2Fb/history").is_success


def test_company_sign_in_is_believed_only_with_the_secret(tmp_path):
    def as_oauth2_proxy(email):
        return (
            f"location /{email}/ {{ proxy_pass {service.url}/; proxy_set_header X-Forwarded-Email {email};"
            f" proxy_set_header Evenhand-Proxy-Secret {SECRET}; }}"
        )

    with Service(tmp_path, "--proxy-secret", SECRET) as service:
        assert service.http.get("/v1/me").status_code == 401
        added = service.admin("token", "add", "nav", "--role", "manager", "--email", "Lead@example.invalid")
        assert (added.returncode, added.stdout) == (0, "")
        locations = as_oauth2_proxy("lead@example.invalid") + as_oauth2_proxy("other@example.invalid")
        with nginx(tmp_path, locations) as url, httpx.Client(base_url=url, trust_env=False) as http:
            lead = "/lead@example.invalid/v1"
            assert http.get(f"{lead}/me").json()["teams"] == ["nav"]
            http.post(f"{lead}/teams/nav/events?wait=true", json=staffed("a")).raise_for_status()
            assert http.get(f"{lead}/teams/nav/history").json()["actions"][0]["by"] == "Lead@example.invalid"
            refused = [
                http.get(f"{lead}/teams/other/plan"),
                http.get("/other@example.invalid/v1/teams/nav/plan"),
                http.post(f"{lead}/teams/nav/events", json=arrived("x"), headers={"Sec-Fetch-Site": "cross-site"}),
                http.post(f"{lead}/teams/nav/events", json=arrived("x"), headers={"Origin": "https://example.invalid"}),
            ]
            assert [answer.status_code for answer in refused] == [403] * 4

        claim = {"X-Forwarded-Email": "lead@example.invalid"}
        assert service.http.get("/v1/me", headers=claim).status_code == 401
        assert service.http.get("/v1/me", headers=claim, auth=("lead", "a guess")).status_code == 401
        assert service.http.get("/v1/me", headers=claim, auth=("lead", SECRET)).status_code == 200


def test_an_auditor_reads_until_their_token_expires_and_it_is_all_logged(tmp_path):
    with Service(tmp_path) as service:
        team = service.team()
        team.send(*staffed("a"), arrived("x"))
        assert "90d" in service.admin("token", "add", team.name, "--role", "auditor", "--expires", "soon").stderr
        lasting, brief = (
            service.admin("token", "add", team.name, "--role", "auditor", "--expires", when).stdout.strip()
            for when in ("2999-01-01", "1s")
        )
        until(lambda: service.http.get("/v1/me", headers={"Authorization": f"Bearer {brief}"}).status_code == 401)

        service.http.headers["Authorization"] = f"Bearer {lasting}"
        for route in ("plan", "problem", "board", "history", "report", "trends", "tasks/x/history", "tokens"):
            team.get(route)
        assert team.post(arrived("y")).status_code == 403
        assert (
            service.http.post(f"{team.path}/tokens", json={"role": "manager", "site": service.url}).status_code == 403
        )
        service.admin("token", "remove", team.name, lasting)
        until(lambda: "token revoked" in service.log)
        assert (service.log.count("token added"), service.log.count('"status": 403')) == (2, 2)
        assert lasting not in service.log
