"""Through a real oauth2-proxy."""

import pytest

from tests.support.builders import arrived, staffed
from tests.support.company_sign_in import identity_provider, oauth2_proxy, signed_in
from tests.support.live import Service
from tests.support.processes import installed
from worker.store import tokens
from worker.store.tokens import Role

SECRET = "a-secret-of-some-length"
LEAD = "lead@example.com"
ANALYST = "a@example.com"
BY_EMAIL = "--prefer-email-to-user"
CLAIMS = [
    [("X-Forwarded-Email", LEAD)],
    [("x-forwarded-email", LEAD.upper())],
    [("X-Forwarded-Email", ANALYST), ("X-Forwarded-Email", LEAD)],
    [("X-Forwarded-Email", LEAD), ("X-Forwarded-Email", ANALYST)],
    [("X_Forwarded_Email", LEAD)],
    [("X-Forwarded-User", LEAD)],
    [("X-Forwarded-Email", LEAD), ("X-Forwarded-User", LEAD), ("Authorization", "Basic bGVhZEBleGFtcGxlLmNvbTo=")],
    [("X-Forwarded-Email", LEAD), ("Connection", "X-Forwarded-User")],
    [("X-Forwarded-Email", LEAD), ("Connection", "Authorization")],
]


@pytest.fixture(scope="module")
def issuer():
    installed("oauth2-proxy")
    with identity_provider() as url:
        yield url


@pytest.fixture(scope="module")
def api(issuer, tmp_path_factory):
    with Service(tmp_path_factory.mktemp("sign-in"), "--proxy-secret", SECRET) as service:
        tokens.add(service.redis, "nav", Role.MANAGER, email=LEAD)
        tokens.add(service.redis, "nav", Role.ANALYST, "a", email=ANALYST)
        yield service


@pytest.fixture(scope="module", params=[[], [BY_EMAIL]], ids=["as documented", BY_EMAIL])
def proxy(request, issuer, api, tmp_path_factory):
    options = [*request.param, "--skip-auth-route", "^/v1/teams/unguarded/"]
    with oauth2_proxy(tmp_path_factory.mktemp("proxy"), issuer, api.url, SECRET, *options) as url:
        yield url


def role_of(http, headers=()):
    return http.get("/v1/me", headers=list(headers)).json().get("role")


def test_people_have_the_role_that_their_address_was_given(proxy):
    with signed_in(proxy, "1", LEAD) as lead, signed_in(proxy, "2", ANALYST) as analyst:
        lead.post("/v1/teams/nav/events?wait=true", json=[*staffed("a"), arrived("a/b")]).raise_for_status()
        assert lead.get("/v1/teams/nav/history").json()["actions"][0]["by"] == LEAD
        assert lead.get("/v1/teams/nav/tasks/a%2Fb/history").is_success
        assert analyst.get("/v1/teams/nav/board").status_code == 403
        with analyst.stream("GET", "/v1/teams/nav/desk/changes?analyst=a") as stream:
            assert '"a/b"' in next(stream.iter_lines())
        from_elsewhere = {"Origin": "https://example.invalid"}
        assert lead.post("/v1/teams/nav/events", json=arrived("x"), headers=from_elsewhere).status_code == 403
        assert lead.post("/v1/teams/nav/events", json=arrived("x"), headers={"Origin": proxy}).status_code == 202
    with signed_in(proxy, "3", "stranger@example.com") as stranger:
        assert "no role here" in stranger.get("/v1/me").json()["detail"]


def test_a_caller_cannot_say_who_they_are(proxy):
    with signed_in(proxy, "2", ANALYST) as analyst, signed_in(proxy, "3", "stranger@example.com") as stranger:
        assert [claim for claim in CLAIMS if role_of(analyst, claim) not in ("analyst", None)] == []
        assert [claim for claim in CLAIMS if role_of(stranger, claim)] == []
        assert role_of(analyst) == "analyst"
        stranger.cookies.clear()
        assert {stranger.get("/v1/teams/unguarded/status", headers=claim).status_code for claim in CLAIMS} == {401}


def test_a_user_name_that_is_someone_elses_address_does_not_make_them_that_person(proxy):
    with signed_in(proxy, LEAD, ANALYST) as analyst:
        assert role_of(analyst) in ("analyst", None)


def test_where_names_are_not_addresses_the_documented_header_cannot_be_supplied(issuer, tmp_path):
    options = [BY_EMAIL, "--oidc-email-claim", "sub", "--email-domain", "*"]
    with (
        Service(tmp_path, "--proxy-secret", SECRET, "--identity-header", "X-Forwarded-User") as api,
        oauth2_proxy(tmp_path, issuer, api.url, SECRET, *options) as proxy,
        signed_in(proxy, "u-2", ANALYST) as analyst,
    ):
        tokens.add(api.redis, "nav", Role.MANAGER, email=LEAD)
        tokens.add(api.redis, "nav", Role.ANALYST, "a", email="u-2")
        assert role_of(analyst) == "analyst"
        assert {role_of(analyst, claim) for claim in CLAIMS} <= {"analyst", None}
