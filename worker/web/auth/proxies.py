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
    if not options.proxy_secret:
        return None
    secret = options.proxy_secret.encode()
    email = request.headers.get(options.identity_header, "").strip()
    user, password = _basic_credentials(request)
    if secrets.compare_digest(password, secret):
        if options.identity_header.lower() == Options.identity_header.lower():
            email = _as_oauth2_proxy_says(user, email)
    elif not secrets.compare_digest(request.headers.get("evenhand-proxy-secret", "").encode("latin-1"), secret):
        return None
    if email and request.method != "GET" and _is_from_another_site(request):
        raise HTTPException(403, "Origin is another site; call from Evenhand's own pages, or use a token")
    return email or None


def _basic_credentials(request: Request) -> tuple[str, bytes]:
    """oauth2-proxy sends its --basic-auth-password as the password of whoever is signed in."""
    scheme, _, encoded = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        with suppress(ValueError):
            user, _, password = base64.b64decode(encoded).partition(b":")
            return user.decode("latin-1"), password  # as headers are decoded
    return "", b""


def _as_oauth2_proxy_says(user: str, header: str) -> str:
    """With --prefer-email-to-user, the user name is the address and the header is whatever the caller sent.

    Without it the header is right, and the user name may be anything. A request does not show which, so where both
    are addresses they must agree.
    """
    if "@" not in user:
        return header
    if header and header.casefold() != user.casefold():
        raise HTTPException(
            403,
            "X-Forwarded-Email is not the user whom the proxy signed in; do not send that header,"
            " or have oauth2-proxy run with --prefer-email-to-user",
        )
    return user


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
