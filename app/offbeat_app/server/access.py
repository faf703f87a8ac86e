"""Who may reach the server: its address, the names it answers to, and how visitors log in."""

import ipaddress
import os
import secrets
import socket
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from offbeat.errors import InputError

LOOPBACK = "127.0.0.1"
_DEFAULT_PORT = 5006
_LOGIN_PAGE = Path(__file__).with_name("login.html")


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
        return LOOPBACK if self.host in (None, "localhost") else str(self.host)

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

    def allowed_origins(self, port: int) -> list[str]:
        """The pages whose websockets are let in. Any other site is kept from driving the app."""
        names = {"localhost", LOOPBACK, self.address}
        if self._everywhere():
            import psutil

            addresses = (each for interface in psutil.net_if_addrs().values() for each in interface)
            names |= {each.address for each in addresses if each.family == socket.AF_INET}
            names |= {socket.gethostname(), f"{socket.gethostname()}.local"}
        own = [f"{name.lower()}:{port}" for name in sorted(names) if ":" not in name]
        return own + [
            urlsplit(each if "//" in each else f"//{each}").netloc for each in self.origins
        ]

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
