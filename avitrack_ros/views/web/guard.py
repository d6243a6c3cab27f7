"""Who may see and change what. docs/web.md gives the rules."""

import hmac
import html
from urllib.parse import urlencode, urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from avitrack_ros.views.web import HISTORY_PAGES
from avitrack_ros.views.web.address import is_loopback

PAGES = ("/", "/setup", *HISTORY_PAGES)
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; form-action 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def guard(token: str) -> Middleware:
    def is_token(given: str) -> bool:
        return hmac.compare_digest(given.encode(errors="replace"), token.encode())

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        _refuse_other_sites(request)
        if not token:
            _refuse_other_names(request)
            return await handler(request)
        cookie = f"avitrack-{request.host.rpartition(':')[2] if request.host[-1:].isdigit() else ''}"
        if request.path in PAGES and is_token(request.query.get("token", "")):
            # A page and not a redirect, or the browser would hold the cookie back after a link from elsewhere.
            query = urlencode([pair for pair in request.query.items() if pair[0] != "token"])
            page = html.escape(f"{request.path}?{query}" if query else request.path)
            entry = web.Response(text=f'<meta http-equiv="refresh" content="0; url={page}">', content_type="text/html")
            entry.set_cookie(cookie, token, httponly=True, samesite="Strict")
            return entry
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if not (is_token(request.cookies.get(cookie, "")) or is_token(bearer)):
            advice = "Open a page once with ?token=... after its address, or send the header Authorization: Bearer ..."
            raise web.HTTPUnauthorized(text=advice, headers={"WWW-Authenticate": "Bearer"})
        return await handler(request)

    return check


def _refuse_other_sites(request: web.Request) -> None:
    origin, asker = request.headers.get("Origin"), request.headers.get("Sec-Fetch-Site", "none")
    followed_a_link = request.method == "GET" and request.path in PAGES
    foreign = origin is not None and origin.partition("://")[2] != request.host
    if foreign or (asker not in ("none", "same-origin") and not followed_a_link):
        raise web.HTTPForbidden(text="Another site's page may not use this one.")
    if request.method not in ("GET", "HEAD") and request.content_type != "application/json":
        raise web.HTTPUnsupportedMediaType(text="Send JSON.")  # which no form can


def _refuse_other_names(request: web.Request) -> None:
    """Anyone can point a name of theirs at 127.0.0.1, and their page would then count as ours."""
    try:
        host = urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        host = ""
    if not is_loopback(host):
        raise web.HTTPForbidden(text="Open this page as localhost or 127.0.0.1, or set a token.")
