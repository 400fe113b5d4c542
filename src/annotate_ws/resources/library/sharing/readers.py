"""The people with whom a document is shared directly, limited to shares that the caller sees."""

from typing import NamedTuple

from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.context import Context
from annotate_ws.resources.identity.accounts.schemas import default_sig
from annotate_ws.resources.library.sharing import service
from annotate_ws.resources.spaces.members import roster
from annotate_ws.resources.spaces.shares.schemas import Share


class Reader(NamedTuple):
    share: Share
    sig: str


async def of_documents(
    ctx: Context, workspace_id: int, document_ids: list[str]
) -> dict[str, list[Reader]]:
    """Return the readers by document id, leaving out documents with no visible share.

    A member's own sig is used only if the caller sees them in the roster.
    """
    async with reading(ctx, workspace_id, ENTER) as read:
        shares = await service.on_items(ctx, workspace_id, document_ids)
        members = await roster.page(read) if shares and not read.access.is_guest else []
    sigs = {member.email: member.sig for member in members}
    return {
        document_id: [
            Reader(share, sigs.get(share.email, default_sig(share.email)))
            for share in on_document
            if share.email
        ]
        for document_id, on_document in shares.items()
    }
