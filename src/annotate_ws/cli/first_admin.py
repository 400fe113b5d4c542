"""Creating the first server admin at start-up, and printing the outcome."""

import sys
from typing import NamedTuple

from annotate_ws.config import Settings
from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.identity.accounts import admin
from annotate_ws.storage.db.engine import Database


class FirstAdmin(NamedTuple):
    has_key: bool
    generated_key: str | None = None


async def ensure(db: Database, settings: Settings) -> FirstAdmin:
    email = settings.admin_email
    configured_key = settings.admin_key.get_secret_value() if settings.admin_key else None
    if generated_key := await admin.ensure_first_admin(db, email, configured_key):
        # Print it now, so that a later failure cannot lose the key.
        print(f"Server admin: {email}\nAPI key (shown once): {generated_key}\n", flush=True)
        return FirstAdmin(True, generated_key)

    try:
        secrets = [key.secret for key in await admin.list_keys(db, email)]
    except NotFound:
        secrets = []
    if configured_key and configured_key not in secrets:
        print(
            "ANNOTATE_ADMIN_KEY is ignored: it applies only when the first admin is created. "
            "Unset it, and use `annotate-ws keys create`.",
            file=sys.stderr,
        )
    return FirstAdmin(bool(secrets))
