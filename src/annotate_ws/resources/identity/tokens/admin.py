"""Minting a token from the command line, where access to the database is the only credential."""

from datetime import UTC, datetime, timedelta

from annotate_ws.kit.errors import Invalid
from annotate_ws.kit.ids import MAX_ID
from annotate_ws.resources.identity.accounts.admin import account_named
from annotate_ws.resources.identity.tokens import service
from annotate_ws.storage.db.engine import Database


async def create_token(database: Database, email: str, lifetime_seconds: int) -> str:
    if not 0 < lifetime_seconds <= MAX_ID:
        raise Invalid(f"the lifetime must be from 1 to {MAX_ID} seconds")
    expires_at = datetime.now(UTC) + timedelta(seconds=lifetime_seconds)
    async with database.connection() as db:
        return await service.issue_for_operator(
            db, (await account_named(db, email))["id"], expires_at
        )
