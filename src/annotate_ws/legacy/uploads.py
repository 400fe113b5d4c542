"""uploadDocument.php."""

from contextlib import AbstractAsyncContextManager, nullcontext

from starlette.responses import Response

from annotate_ws.core.access.scope import ItemReference, in_any_workspace_showing
from annotate_ws.core.context import Context
from annotate_ws.core.files import service as files
from annotate_ws.http.transport.redirects import redirect
from annotate_ws.kit.errors import Invalid
from annotate_ws.kit.text import clean_name
from annotate_ws.legacy import values, workspaces
from annotate_ws.legacy.params import FieldMap, Params, read
from annotate_ws.resources.library.content.schemas import Document
from annotate_ws.resources.library.documents import service
from annotate_ws.resources.library.documents.schemas import DocumentCreate, DocumentUpdate
from annotate_ws.resources.spaces.workspace_flows.creation import given_or_private
from annotate_ws.storage.files.fetch import fetched
from annotate_ws.storage.files.upload import Upload

_DESCRIPTION: FieldMap = {"description": ("desc", values.text), "tags": ("tags", values.tags)}


async def upload(ctx: Context, params: Params) -> str | Response:
    target = None
    if _redirects(params):
        # Validate both URLs first, so that a bad one fails the call before it changes anything.
        target, _ = params.location("loc"), params.location("errloc")
        if target is None:
            raise Invalid("loc: is required with fmt=redir")
    async with await _source(ctx, params) as incoming:
        document = await _store(ctx, params, incoming)
    date, code = document.id.split("_")
    if target:
        return redirect(target, d=date, c=code, annotateuser=ctx.caller.actor.email, status="OK")
    return f"OK {date} {code}"


def error_redirect(params: Params, cause: str) -> Response | None:
    if not (target := _redirects(params) and params.location("errloc")):
        return None
    user = params.optional("api-annotateuser", values.address) or params.text("api-user") or ""
    return redirect(target, errmsg=cause, annotateuser=user, status="ERR")


def _redirects(params: Params) -> bool:
    return params.choice("fmt", {"txt": False, "redir": True}, default="txt")


async def _source(ctx: Context, params: Params) -> AbstractAsyncContextManager[Upload]:
    """Return a context manager for the file: either the one posted, or one fetched from `url`."""
    url = params.optional("url", values.word)
    # A browser sends a nameless, empty file for an input that was left alone.
    if params.upload and (params.upload.filename or params.upload.size):
        if url:
            raise Invalid("url: cannot be sent along with a file")
        return nullcontext(params.upload)
    if not url:
        raise Invalid("Filedata: is required, as a file in a multipart body, unless url is given")
    workspace_id = await workspaces.named_or_shared(ctx, params)
    if workspace_id is not None and not params.optional("replace", values.content_id):
        await service.check_may_upload(ctx, workspace_id)
    return fetched(ctx.runtime.settings, url, params.optional("urlfilename", values.word))


async def _store(ctx: Context, params: Params, incoming: Upload) -> Document:
    source = "Filedata's name" if incoming is params.upload else "urlfilename"
    basics = {"name": read(source, clean_name, incoming.filename)} | (
        {"folder_id": params.parent_id} if params.parent_id else {}
    )
    new = params.build(DocumentCreate, _DESCRIPTION, **basics)
    replaced = params.optional("replace", values.content_id)
    async with files.stored(ctx.runtime, incoming) as file:
        if replaced is None:
            named_id = await workspaces.named_or_shared(ctx, params)
            async with given_or_private(ctx, named_id) as workspace_id:
                return await service.create(ctx, workspace_id, new, file)
        # The blank fields of an upload form must not wipe what the document has.
        wanted = DocumentUpdate(**{name: value for name, value in new.given().items() if value})
        if params.workspace_id is None:
            document = ItemReference("document", replaced, None)
            return await in_any_workspace_showing(ctx, document, service.update, wanted, file)
        return await service.update(ctx, params.workspace_id, replaced, wanted, file)
