from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.context import Context
from annotate_ws.kit.slices import in_slices
from annotate_ws.resources.identity.accounts import service as accounts
from annotate_ws.resources.identity.accounts.schemas import AccountQuery
from annotate_ws.resources.library.notes import repository as note_rows
from annotate_ws.resources.library.notes import service as notes
from annotate_ws.resources.library.notes.repository import NoteTime
from annotate_ws.resources.library.sharing.received import NO_ACCESS
from annotate_ws.resources.queries.activity import repository


class NoteActivity(NamedTuple):
    at: datetime
    document_id: str
    note_id: int
    is_reply: bool


class Activity(NamedTuple):
    email: str
    notes: list[NoteActivity]


async def list_all(ctx: Context, *, of_everyone: bool) -> list[Activity]:
    """Returns the note activity of the caller, or of every account that they administer.

    Only the notes that the caller can now see are included.
    """
    actor_id = ctx.caller.actor.id
    async with ctx.transaction(read_only=True) as db:
        administered = (await accounts.page(ctx, AccountQuery().unlimited())).items
        authors = [each for each in administered if of_everyone or each.id == actor_id]
        # Sets, since a master and its mirrors show the same notes.
        found: dict[int, set[NoteActivity]] = {author.id: set() for author in authors}
        owner_ids, author_ids = [each.id for each in administered], list(found)
        for each in await repository.workspaces_with_notes_by(db, actor_id, owner_ids, author_ids):
            async for some in in_slices(await _seen_in(ctx, each, author_ids)):
                _collect(found, some)
    return [Activity(author.email, sorted(found[author.id])) for author in authors]


async def _seen_in(ctx: Context, workspace_id: int, author_ids: list[int]) -> list[NoteTime]:
    with suppress(*NO_ACCESS):
        async with reading(ctx, workspace_id, ENTER) as read:
            rows = await note_rows.times_by(read.db, read.access.content_id, author_ids)
            return await notes.seen_among(read, rows)
    return []


def _collect(found: dict[int, set[NoteActivity]], rows: Iterable[NoteTime]) -> None:
    for row in rows:
        noted = NoteActivity(
            row["created_at"], row["document_id"], row["id"], bool(row["reply_to"])
        )
        found[row["author_id"]].add(noted)
