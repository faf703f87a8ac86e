"""Who may reach the server: its address, the names it answers to, and how visitors log in."""

import ipaddress
import os
import secrets
import socket
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from offbeat.errors import InputError

LOOPBACK = "127.0.0.1"
_DEFAULT_PORT = 5006
_LOGIN_PAGE = Path(__file__).with_name("login.html")


class Site(NamedTuple):
    name: str
    port: int | None
    """None for the default port, of HTTP or HTTPS: a proxy may speak one and the app the other."""

    def is_named(self, name: str) -> bool:
        """A * stands for any one part of the name, and a lone one for any name."""
        ours, theirs = self.name.split("."), name.split(".")
        alike = (own in ("*", other) for own, other in zip(ours, theirs, strict=False))
        return self.name == "*" or (len(ours) == len(theirs) and all(alike))


def site_of(address: str) -> Site | None:
    """Of an origin, a Host header or a flag; None if it is no address."""
    try:
        parts = urlsplit(address if "//" in address else f"//{address}")
        name, port = (parts.hostname or "").removesuffix("."), parts.port
    except ValueError:
        return None
    with suppress(ValueError):
        name = ipaddress.ip_address(name).compressed
    return Site(name, None if port in (80, 443) else port) if name and not parts.username else None


@dataclass(frozen=True)
class Access:
    host: str | None = None
    """None for loopback."""
    port: int | None = None
    """None for the first free one from the default on."""
    origins: tuple[str, ...] = ()
    """Further names that browsers use for the server, such as a reverse proxy's."""
    prefix: str | None = None
    no_password: bool = False

    @property
    def address(self) -> str:
        host = str(self.host).strip("[]").lower()
        return LOOPBACK if self.host is None or host == "localhost" else host

    @property
    def path(self) -> str:
        """The prefix as "/name", or empty."""
        return f"/{(self.prefix or '').strip('/')}".rstrip("/")

    def url(self, port: int) -> str:
        name = "localhost" if self.address == LOOPBACK or self._everywhere() else self.address
        return f"http://{f'[{name}]' if ':' in name else name}:{port}{self.path}/"

    def free_port(self) -> int:
        family = socket.AF_INET6 if ":" in self.address else socket.AF_INET
        for port in range(_DEFAULT_PORT, _DEFAULT_PORT + 100) if self.port is None else [self.port]:
            try:
                with socket.create_server((self.address, port), family=family) as probe:
                    return probe.getsockname()[1]
            except OSError as error:
                reason = str(error.strerror).partition(" (")[0]
        raise InputError(
            f"Port {port} on {self.address} cannot be used: {reason}. Choose another with --port"
            f"{' or --host' if self.host else ''}."
        )

    def sites(self, port: int) -> set[Site]:
        """Where the app's own pages come from. No other site may load or drive it."""
        names = {"localhost", LOOPBACK, "::1", self.address}
        if self._everywhere():
            import psutil

            addresses = (each for interface in psutil.net_if_addrs().values() for each in interface)
            families = (socket.AF_INET, socket.AF_INET6)
            names |= {
                each.address.partition("%")[0] for each in addresses if each.family in families
            }
            names |= {socket.gethostname(), f"{socket.gethostname()}.local"}
        given = {origin: site_of(origin) for origin in self.origins}
        if bad := [origin for origin, site in given.items() if site is None]:
            raise InputError(
                f"--allow-origin needs a name such as tools.example.org or tools.example.org:8443, "
                f"not {bad[0]!r}."
            )
        own = (site_of(f"[{name}]:{port}" if ":" in name else f"{name}:{port}") for name in names)
        return set(filter(None, [*own, *given.values()]))

    def login(self) -> dict[str, Any]:
        """Panel's options for logging in. Raises if others could reach the app unasked."""
        cookie = {"cookie_secret": os.environ.get("PANEL_COOKIE_SECRET") or secrets.token_hex(32)}
        if provider := os.environ.get("PANEL_OAUTH_PROVIDER"):
            _check_oauth(provider)
            return cookie | {"oauth_provider": provider}
        if password := os.environ.get("OFFBEAT_PASSWORD"):
            return cookie | {
                "basic_auth": {"offbeat": password},
                "login_template": str(_LOGIN_PAGE),
            }
        if (self.origins or not self._loopback()) and not self.no_password:
            raise InputError(
                "Other machines could reach the app, so it needs a login. Set OFFBEAT_PASSWORD, or "
                "PANEL_OAUTH_PROVIDER with its keys. To let anyone in, pass --no-password."
            )
        return {}

    def _loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.address).is_loopback
        except ValueError:
            return False

    def _everywhere(self) -> bool:
        return self.address in ("0.0.0.0", "::", "")


def _check_oauth(provider: str) -> None:
    from panel.auth import AUTH_PROVIDERS

    if provider not in AUTH_PROVIDERS:
        raise InputError(
            f"PANEL_OAUTH_PROVIDER is {provider!r}, but must be one of {', '.join(AUTH_PROVIDERS)}."
        )
    needed = [] if provider == "pam" else ["PANEL_OAUTH_KEY", "PANEL_OAUTH_SECRET"]
    if unset := [name for name in needed if not os.environ.get(name)]:
        raise InputError(f"Logging in with {provider} needs {' and '.join(unset)}.")
