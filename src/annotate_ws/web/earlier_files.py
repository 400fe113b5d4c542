"""Downloading and restoring a file that a document had before."""

import re

from starlette.responses import Response

from annotate_ws.kit.errors import NotFound, Refusal
from annotate_ws.kit.ids import MAX_ID
from annotate_ws.resources.library.file_versions import service
from annotate_ws.web import documents, downloads
from annotate_ws.web.edit_conflicts import if_unchanged
from annotate_ws.web.feedback import Failure
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit


async def download(visit: Visit) -> Response:
    file, read = await service.download(visit.ctx, *_file_ids(visit))
    return await downloads.send(visit, read, file.name, file.size, f'"{file.sha256}"')


async def restore(visit: Visit) -> Response:
    async with visit.form() as form:
        try:
            with if_unchanged(visit.ctx, form) as ctx:
                await service.restore(ctx, *_file_ids(visit))
        except Refusal as refusal:
            return await documents.show(visit, Failure("restore", refusal, {}))
    return see_other(documents.address(visit, done="file-restored"))


def _file_ids(visit: Visit) -> tuple[int, str, int]:
    """Return the ids of the workspace, the document and the file version in the URL."""
    number = visit.param("file")
    if not re.fullmatch(r"[0-9]{1,10}", number) or int(number) > MAX_ID:
        raise NotFound("file_version")
    return visit.workspace_id, visit.content_id("document"), int(number)
