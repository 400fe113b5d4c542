"""What the operator does with sessions from the command line."""

from annotate_ws.kit.errors import NotFound
from annotate_ws.kit.ids import MAX_ID
from annotate_ws.resources.identity.accounts.admin import account_named
from annotate_ws.resources.identity.sessions import repository
from annotate_ws.resources.identity.sessions.schemas import BrowserSession
from annotate_ws.storage.db.engine import Database


async def list_sessions(database: Database, email: str) -> list[BrowserSession]:
    async with database.connection() as db:
        account = await account_named(db, email)
        return await repository.page(db, account["id"], None, "", MAX_ID)


async def end_sessions(database: Database, email: str, session_id: str | None) -> int:
    """End one session of an account or, with no id, all. Returns how many there were."""
    async with database.connection() as db:
        account = await account_named(db, email)
        ended = await repository.delete(db, account["id"], None, session_id)
    if session_id is not None and not ended:
        raise NotFound("session")
    return ended
