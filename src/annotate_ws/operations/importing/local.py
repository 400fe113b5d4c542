"""Reading an imported workspace through this server's own legacy handlers, for the comparison."""

from typing import Any

import orjson
from starlette.requests import Request

from annotate_ws.core.auth.caller import OPERATOR, Caller, Identity
from annotate_ws.core.context import Context, Runtime
from annotate_ws.legacy import notes, values
from annotate_ws.legacy.calls import CALLS
from annotate_ws.legacy.params import Params
from annotate_ws.operations.importing import reading, repository, threads
from annotate_ws.operations.importing.schemas import Replies
from annotate_ws.resources.library.notes.schemas import Note
from annotate_ws.storage.db.connection import parse
from annotate_ws.storage.db.rows.workspaces import WorkspaceRow


async def replies(runtime: Runtime, workspace: WorkspaceRow) -> Replies:
    """Return the replies that the owner would get, plus the notes that only others can see."""
    owner = Identity(workspace["owner_id"], workspace["owner"], False, False, None)
    ctx = Context(runtime, Caller(OPERATOR.signer, owner, OPERATOR.credential), "legacy")

    async def call(script: str, *switches: str) -> Any:
        params = Params(Request({"type": "http"}))
        params.add("ws", str(workspace["id"]).encode())
        for name in switches:
            params.add(name, b"1")
        reply = await CALLS[script].handle(ctx, params)
        assert isinstance(reply, bytes)
        return orjson.loads(reply)

    details = await call("apiGetWorkspaceDetails.php", "listall")
    folders, top_ids = reading.folders_by_id(await call("listFolders.php"))
    documents = reading.documents_by_id(await call("listDocuments.php", "withmeta", "withnotes"))
    async with runtime.database.transaction() as db:
        unshared = await repository.unshared_notes(db, workspace["master_id"] or workspace["id"])
    for row in unshared:
        if document := documents.get(values.legacy_id(row["document_id"])):
            document["notes"] += notes.write_all([parse(Note, row)])
    collector = threads.NoteCollector()
    collector.add(owner.email, documents)
    return Replies(details, folders, documents, top_ids, collector.numbered())
