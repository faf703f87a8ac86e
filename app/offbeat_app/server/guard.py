"""What every request must pass before the app sees it, and what every answer gets."""

import math
import re
import time
from collections.abc import Callable
from typing import Any

from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.routing import Matcher, Rule
from tornado.web import Application, OutputTransform, RedirectHandler, RequestHandler, url

from offbeat_app.server.access import Site, site_of

# Bokeh and Panel build scripts and styles in the page. Nothing may come from, or go to, elsewhere.
_POLICY = (
    "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    "style-src 'self' 'unsafe-inline' blob:; object-src 'none'; base-uri 'self'"
)
_FREE_ATTEMPTS, _LONGEST_WAIT = 5, 60
# A visitor can claim any address to a server behind a proxy, so all of them share a limit too.
_FREE_ATTEMPTS_IN_ALL, _EVERYONE = 30, ""
_FORGOTTEN_AFTER = 900


def guard(application: Application, sites: set[Site], prefix: str) -> None:
    request_filter = _RequestFilter(sites, time.monotonic)
    # The page's and the login's addresses are relative, so the prefix needs its closing slash.
    slash = url(f"{re.escape(prefix)}$", RedirectHandler, {"url": f"{prefix}/", "permanent": False})
    # Rules that are added so come before the application's own.
    application.add_handlers(".*", [Rule(request_filter, _Refusal), slash])
    application.add_transform(type("Transform", (_Headers,), {"request_filter": request_filter}))


class Attempts:
    """After a few wrong passwords, each further one doubles the wait before the next."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._failures: dict[str, tuple[int, float]] = {}

    def wait(self, visitor: str) -> int:
        """The seconds until the visitor may try. An attempt that may be made counts as wrong."""
        now = self._clock()
        self._failures = {k: v for k, v in self._failures.items() if now - v[1] < _FORGOTTEN_AFTER}
        limits = {visitor: (_FREE_ATTEMPTS, _LONGEST_WAIT), _EVERYONE: (_FREE_ATTEMPTS_IN_ALL, 2)}
        counts = {who: self._failures.get(who, (0, now)) for who in limits}
        waits = [
            counts[who][1] + min(longest, 2 ** min(counts[who][0] - free + 1, 10)) - now
            for who, (free, longest) in limits.items()
            if counts[who][0] >= free
        ]
        if (wait := max(waits, default=0)) > 0:
            return math.ceil(wait)
        self._failures |= {who: (count + 1, now) for who, (count, _) in counts.items()}
        return 0

    def succeeded(self, visitor: str) -> None:
        self._failures.pop(visitor, None)
        count, when = self._failures.get(_EVERYONE, (1, 0.0))
        self._failures[_EVERYONE] = count - 1, when


class _RequestFilter(Matcher):
    """Matches the requests that are to be refused."""

    def __init__(self, sites: set[Site], clock: Callable[[], float]) -> None:
        self._sites, self.attempts = sites, Attempts(clock)

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        refusal = self._refusal(request)
        return (
            {"path_kwargs": {"status": str(refusal[0]), "reason": refusal[1]}} if refusal else None
        )

    def _refusal(self, request: HTTPServerRequest) -> tuple[int, str] | None:
        # A page at any name that resolves to this machine would otherwise get the app and its data.
        host = site_of(request.host)
        if host is None or not any(site.is_named(host.name) for site in self._sites):
            return 403, _not_allowed(request.host)
        origin = request.headers.get("Origin") or request.headers.get("Sec-WebSocket-Origin")
        if origin and not self._is_own(site_of(origin), host):
            return 403, _not_allowed(origin)
        if _logs_in(request) and (wait := self.attempts.wait(str(request.remote_ip))):
            return 429, f"Too many wrong passwords. Try again in {wait} s."
        return None

    def _is_own(self, origin: Site | None, host: Site) -> bool:
        return origin is not None and (
            origin == host
            or any(
                s.is_named(origin.name) and (s.port == origin.port or s.name == "*")
                for s in self._sites
            )
        )


class _Refusal(RequestHandler):
    def check_xsrf_cookie(self) -> None:
        """Nothing is done for the request anyway."""

    def prepare(self) -> None:
        self.set_status(int(self.path_kwargs["status"]))
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(self.path_kwargs["reason"])


class _Headers(OutputTransform):
    request_filter: _RequestFilter

    def __init__(self, request: HTTPServerRequest) -> None:
        self._request = request

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers["Content-Security-Policy"], headers["X-Content-Type-Options"] = _POLICY, "nosniff"
        if _logs_in(self._request) and status_code == 302 and "error=" not in headers["Location"]:
            self.request_filter.attempts.succeeded(str(self._request.remote_ip))
        return status_code, _SecureCookies(headers) if self._is_secure() else headers, chunk

    def _is_secure(self) -> bool:
        origin = self._request.headers.get("Origin", "")
        return self._request.protocol == "https" or origin.startswith("https:")


class _SecureCookies(HTTPHeaders):
    """Tornado adds an answer's cookies to its headers after they have been transformed."""

    def add(self, name: str, value: str, **options: Any) -> None:
        if name == "Set-Cookie" and "; secure" not in value.lower():
            value += "; Secure"
        super().add(name, value, **options)


def _logs_in(request: HTTPServerRequest) -> bool:
    return request.method == "POST" and request.path.rstrip("/").endswith("/login")


def _not_allowed(name: str) -> str:
    return (
        f"Offbeat does not answer to {name[:100]!r}. If that is its name, start it with "
        "--allow-origin and that name."
    )
