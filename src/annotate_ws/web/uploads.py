"""Uploading files as new documents: all of them, or none."""

from collections.abc import Iterator
from contextlib import AsyncExitStack, contextmanager

from starlette.responses import Response

from annotate_ws.core.files import service as files
from annotate_ws.http.transport.fields import Form
from annotate_ws.kit.errors import Invalid, Refusal
from annotate_ws.resources.library.documents import service
from annotate_ws.resources.library.documents.schemas import DocumentCreate
from annotate_ws.storage.files.upload import Upload
from annotate_ws.web import browse, links
from annotate_ws.web.feedback import Failure
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit, build

# Each upload holds a file open until the request ends.
MAX_FILES = 50


async def upload(visit: Visit) -> Response:
    workspace_id, folder_id = visit.workspace_id, visit.folder_id()
    submitted: dict[str, str] = {}
    try:
        await service.check_may_upload(visit.ctx, workspace_id)
        async with visit.form("file", MAX_FILES) as form:
            submitted |= {name: form.text(name) or "" for name in ("description", "tags")}
            await _add_all(visit, chosen(form), submitted)
    except Refusal as refusal:
        return await browse.show_failure(visit, Failure("upload", refusal, submitted))
    done = "uploaded" if len(form.uploads) == 1 else "uploaded-all"
    return see_other(links.browse(workspace_id, folder_id, done=done))


def chosen(form: Form) -> list[Upload]:
    """Return the uploaded files. An empty file input, which sends a nameless part, is refused."""
    if not form.uploads or not all(each.filename for each in form.uploads):
        raise Invalid("choose a file to upload")
    return form.uploads


async def _add_all(visit: Visit, uploads: list[Upload], submitted: dict[str, str]) -> None:
    ctx, workspace_id = visit.ctx, visit.workspace_id
    common = {
        "folder_id": visit.folder_id(),
        "description": submitted["description"],
        "tags": submitted["tags"].split(","),
    }
    async with AsyncExitStack() as stack:
        ready = []
        for each in uploads:
            with _noting_failed_file(each.filename, submitted):
                new = build(DocumentCreate, name=each.filename, **common)
                file = await stack.enter_async_context(files.stored(ctx.runtime, each))
            ready.append((new, file))
        async with ctx.transaction(writing_to=workspace_id):
            for new, file in ready:
                with _noting_failed_file(new.name, submitted):
                    await service.create(ctx, workspace_id, new, file)


@contextmanager
def _noting_failed_file(filename: str, submitted: dict[str, str]) -> Iterator[None]:
    """On a refusal, add the file's name to `submitted`, since error messages never quote input."""
    try:
        yield
    except Refusal:
        submitted["file"] = filename
        raise
