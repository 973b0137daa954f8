"""Requests that come through a proxy, and those for which a proxy has signed someone in."""

import base64
import secrets
from contextlib import suppress
from urllib.parse import urlsplit

from fastapi import HTTPException, Request

from worker.options import Options

_SIGNS = ("forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip")


def is_forwarded(request: Request) -> bool:
    """nginx adds no header unless it is told to, but by default it speaks HTTP/1.0, which no client still does."""
    return request.scope["http_version"] == "1.0" or any(sign in request.headers for sign in _SIGNS)


def signed_in_as(request: Request, options: Options) -> str | None:
    """Anyone can send the header, so it counts only beside the secret."""
    email = request.headers.get(options.identity_header, "").strip()
    if not (email and options.proxy_secret):
        return None
    if not any(secrets.compare_digest(sent, options.proxy_secret.encode()) for sent in _secrets_in(request)):
        return None
    if request.method != "GET" and _is_from_another_site(request):
        raise HTTPException(403, "Origin is another site; call from Evenhand's own pages, or use a token")
    return email


def _secrets_in(request: Request) -> list[bytes]:
    """oauth2-proxy sends its --basic-auth-password as the password of whoever is signed in."""
    found = [request.headers.get("evenhand-proxy-secret", "").encode("latin-1")]
    scheme, _, encoded = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        with suppress(ValueError):
            found.append(base64.b64decode(encoded).partition(b":")[2])
    return found


def _is_from_another_site(request: Request) -> bool:
    """The proxy goes by a cookie, which a browser would send for another site's form too."""
    headers = request.headers
    if "sec-fetch-site" in headers:
        return headers["sec-fetch-site"] != "same-origin"
    if "origin" not in headers:
        return False
    with suppress(ValueError):
        return urlsplit(headers["origin"]).netloc != headers.get("x-forwarded-host", headers.get("host"))
    return True
