"""Warns of settings that do not do what they seem to. An unread value is never logged: it may be a key."""

import difflib
import os
import re

from app.addresses import is_ip_address, is_name
from app.settings import Settings
from robustmip.errors import quote
from worker.logs import log
from worker.settings import PREFIX, variable

_SETTINGS = {variable(name).removeprefix(PREFIX): variable(name) for name in Settings.model_fields}
_READ_ELSEWHERE = re.compile(r"URL|API_KEY|PUBLISH|REQUIRE_(BROWSER|NGINX|WRITERS)|TEST_(BROWSER|DEPTH)")
"""By the command line, by compose and by the tests."""
_FLAGS = {"HOST", "PORT", "WORKERS", "DATA_DIR", "ALLOW_NO_KEYS"}
_FROM_KUBERNETES = re.compile(
    r"(\w+_)?(SERVICE_(HOST|PORT(_\w+)?)=|PORT_\d+_(TCP|UDP|SCTP)(_[A-Z]+)?=|PORT=(tcp|udp|sctp)://)"
)
"""What it tells each container about a service with a name such as robustmip or robustmip-api."""


def unread_variables() -> list[str]:
    """The variables that begin with ``ROBUSTMIP_`` and that nothing reads."""
    return [
        name
        for name, value in sorted(os.environ.items())
        if value
        and (short := name.upper().removeprefix(PREFIX)) != name.upper()
        and short not in _SETTINGS
        and not _READ_ELSEWHERE.fullmatch(short)
        and not _FROM_KUBERNETES.match(f"{short}={value}")
    ]


def warn_of_unread_variables() -> None:
    for name in unread_variables():
        log.warning(
            f"{name} is set, but nothing reads it{_what_was_meant(name.upper().removeprefix(PREFIX))}"
        )


def _what_was_meant(short: str) -> str:
    if short in _FLAGS:
        return f"; did you mean `robustmip serve --{short.lower().replace('_', '-')}`?"
    # Without the prefix, which would make any two names look alike.
    near = difflib.get_close_matches(short, _SETTINGS, n=1, cutoff=0.5)
    return f"; did you mean {_SETTINGS[near[0]]}?" if near else "."


def warn_of_slips(settings: Settings) -> None:
    """For the API."""
    warn_of_unread_variables()
    if os.environ.get("ROBUSTMIP_API_KEY") and not settings.api_keys:
        log.warning(
            "ROBUSTMIP_API_KEY is the key that a client sends, so the service has no keys and asks for none; "
            "did you mean ROBUSTMIP_API_KEYS?"
        )
    for host in settings.allowed_hosts:
        if not is_name(host) and not is_ip_address(host):
            log.warning(
                f"{quote(host)} in ROBUSTMIP_ALLOWED_HOSTS can never match. "
                "Give each name in full, with no scheme, port or *, such as plan.example.com."
            )
