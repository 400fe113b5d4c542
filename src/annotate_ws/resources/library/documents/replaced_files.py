"""Keeping a document's file as a file version when it is replaced."""

from annotate_ws.core.access.scope import Write
from annotate_ws.core.context import Context
from annotate_ws.core.files import service as files
from annotate_ws.resources.library.documents import repository
from annotate_ws.storage.db.rows.content import DocumentRow


async def keep_replaced(ctx: Context, write: Write, document: DocumentRow) -> None:
    """Add the document's current file to its versions, and discard those beyond the limit."""
    await repository.insert_file_version(write.db, document, ctx.caller.actor.email)
    kept = ctx.runtime.settings.file_versions_kept
    await files.discard(write.db, await repository.prune_file_versions(write.db, document, kept))
