"""The parts of libpq's TLS that asyncpg lacks: `sslrootcert=system`, and naming a missing file."""

import os
import ssl
from collections.abc import Mapping
from pathlib import Path

from annotate_ws.storage.db.url import BadUrl

PARAMETERS = (
    *("sslmode", "sslrootcert", "sslcert", "sslkey", "sslcrl", "sslpassword", "sslnegotiation"),
    *("ssl_min_protocol_version", "ssl_max_protocol_version"),
)
_MODES = ("disable", "allow", "prefer", "require", "verify-ca", "verify-full")
_SYSTEM = "system"


def with_defaults(given: Mapping[str, str]) -> dict[str, str]:
    """Return the TLS parameters, checked, with defaults from `PGSSLMODE` and similar variables."""
    variables = {name: os.environ.get(f"PG{name.replace('_', '').upper()}") for name in PARAMETERS}
    found = {name: value for name, value in variables.items() if value} | dict(given)
    default = "verify-full" if found.get("sslrootcert") == _SYSTEM else "prefer"
    mode = found["sslmode"] = found.get("sslmode", default).replace("_", "-")
    if mode not in _MODES:
        raise BadUrl(f"sslmode must be one of {', '.join(_MODES)}")
    if mode == "disable" and given.get("sslrootcert") != _SYSTEM:
        return {name: value for name, value in found.items() if name != "sslrootcert"}
    if found.get("sslrootcert") == _SYSTEM and mode != "verify-full":
        # Anyone can get a certificate that the system trusts, for a name of their own.
        raise BadUrl("sslrootcert=system needs sslmode=verify-full")
    return found


def context_for(parameters: Mapping[str, str]) -> ssl.SSLContext | None:
    """Return an SSL context for `sslrootcert=system`, or else None to let asyncpg make its own.

    The files are read again for each connection, since certificates get renewed.
    """
    _check_files(parameters)
    if parameters.get("sslrootcert") != _SYSTEM:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_default_certs()
    context.set_alpn_protocols(["postgresql"])
    if revoked := _file(parameters, "sslcrl", "root.crl"):
        context.load_verify_locations(revoked)
        context.verify_flags |= ssl.VERIFY_CRL_CHECK_CHAIN
    if certificate := _file(parameters, "sslcert", "postgresql.crt"):
        key = _file(parameters, "sslkey", "postgresql.key")
        context.load_cert_chain(certificate, key, lambda: parameters.get("sslpassword", ""))
    context.minimum_version = _version(parameters, "ssl_min_protocol_version", "TLSv1.2")
    context.maximum_version = _version(parameters, "ssl_max_protocol_version", "MAXIMUM_SUPPORTED")
    return context


def _check_files(parameters: Mapping[str, str]) -> None:
    mode = parameters["sslmode"]
    if mode.startswith("verify") and not _file(parameters, "sslrootcert", "root.crt"):
        raise BadUrl(
            f"sslmode={mode} needs a root certificate, and ~/.postgresql/root.crt does not exist: "
            "add sslrootcert=FILE, or sslrootcert=system for the system's roots"
        )
    used = [] if mode == "disable" else ["sslcert", "sslkey"]
    if mode.startswith(("require", "verify")):
        used += ["sslrootcert", "sslcrl"]
    for name in used:
        path = parameters.get(name)
        if path and path != _SYSTEM and not os.access(path, os.R_OK):
            raise BadUrl(f"the {name} file {path} does not exist or cannot be read")


def _file(parameters: Mapping[str, str], name: str, default: str) -> str | None:
    # Unlike Path's own, this expanduser does not raise for a user who has no home.
    usual = Path(os.path.expanduser("~"), ".postgresql", default)  # noqa: PTH111
    return parameters.get(name) or (str(usual) if os.access(usual, os.F_OK) else None)


def _version(parameters: Mapping[str, str], name: str, default: str) -> ssl.TLSVersion:
    try:
        return ssl.TLSVersion[parameters.get(name, default).replace(".", "_")]
    except KeyError:
        raise BadUrl(f"{name} must be like TLSv1.3") from None
