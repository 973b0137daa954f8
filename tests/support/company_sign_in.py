"""A real oauth2-proxy, set up as the docs say, with a small OpenID Connect provider. Both are on loopback."""

import base64
import json
import re
import shlex
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import httpx
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

from tests.support.processes import Process, installed, is_listening, until
from worker.service.embedded import free_port

_CLIENT = "evenhand"


def _encoded(data):
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


class _Provider(BaseHTTPRequestHandler):
    """It signs in whoever the query names, and asks for no password."""

    def do_GET(self):
        url = urlsplit(self.path)
        issuer = self.server.issuer
        if url.path == "/authorize":
            query = dict(parse_qsl(url.query))
            code = json.dumps({name: query.get(name) for name in ("sub", "email", "nonce")})
            back = f"{query['redirect_uri']}?{urlencode({'state': query['state'], 'code': code})}"
            self._answer({}, 302, Location=back)
        elif url.path == "/keys":
            modulus = self.server.key.public_key().public_numbers().n.to_bytes(256)
            self._answer({"keys": [{"kty": "RSA", "alg": "RS256", "n": _encoded(modulus), "e": "AQAB"}]})
        else:
            places = {"authorization_endpoint": "/authorize", "token_endpoint": "/token", "jwks_uri": "/keys"}
            self._answer({"issuer": issuer} | {name: issuer + path for name, path in places.items()})

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        claims = {"iss": self.server.issuer, "aud": _CLIENT, "exp": int(time.time()) + 3600, "email_verified": True}
        parts = ({"alg": "RS256"}, claims | json.loads(form["code"]))
        signed = ".".join(_encoded(json.dumps(part).encode()) for part in parts)
        signature = self.server.key.sign(signed.encode(), padding.PKCS1v15(), hashes.SHA256())
        self._answer({"access_token": "unused", "token_type": "Bearer", "id_token": f"{signed}.{_encoded(signature)}"})

    def _answer(self, document, status=200, **headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Type": "application/json"}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    def log_message(self, *_):
        pass


@contextmanager
def identity_provider():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Provider) as server:
        server.issuer = f"http://127.0.0.1:{server.server_port}"
        server.key = rsa.generate_private_key(65_537, 2048)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server.issuer
        finally:
            server.shutdown()


def _documented(upstream, secret):
    page = (Path(__file__).parents[2] / "docs/production.md").read_text()
    command = re.search(r"^oauth2-proxy ((?:.*\\\n)*.*)", page, re.MULTILINE)[1].replace("\\\n", " ")
    return shlex.split(command.replace("http://127.0.0.1:8000", upstream).replace("$EVENHAND_PROXY_SECRET", secret))


@contextmanager
def oauth2_proxy(folder, issuer, upstream, secret, *options):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    provider = ["--provider", "oidc", "--oidc-issuer-url", issuer, "--client-id", _CLIENT, "--client-secret", "unused"]
    local = ["--http-address", f"127.0.0.1:{port}", "--redirect-url", f"{url}/oauth2/callback"]
    cookies = ["--cookie-secure=false", "--cookie-secret", "0123456789abcdef"]
    command = [installed("oauth2-proxy"), *_documented(upstream, secret), *provider, *local, *cookies, *options]
    with Process(command, folder / "oauth2-proxy.log") as process:
        until(lambda: is_listening(port) or process.popen.poll())
        assert process.popen.poll() is None, process.log
        yield url


@contextmanager
def signed_in(url, user, email):
    """A client with the proxy's cookie."""
    with httpx.Client(base_url=url, trust_env=False, verify=False, timeout=30) as http:
        at_provider = httpx.URL(http.get("/oauth2/start").headers["Location"])
        back = http.get(at_provider.copy_merge_params({"sub": user, "email": email})).headers["Location"]
        assert http.get(back).status_code == 302
        yield http
