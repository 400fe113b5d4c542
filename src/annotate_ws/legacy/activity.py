"""listActivity.php."""

from typing import Any

from annotate_ws.core.context import Context
from annotate_ws.http.transport.json import dump_between
from annotate_ws.legacy.params import Params
from annotate_ws.resources.queries.activity import service
from annotate_ws.resources.queries.activity.service import Activity, NoteActivity


async def list_all(ctx: Context, params: Params) -> bytes:
    found = await service.list_all(ctx, of_everyone=params.is_on("allusers"))
    return await dump_between(b"[", found, lambda some: [_write(each) for each in some], b"]")


def _write(activity: Activity) -> dict[str, Any]:
    return {"email": activity.email, "notes": [_write_note(each) for each in activity.notes]}


def _write_note(noted: NoteActivity) -> dict[str, str]:
    day, code = noted.document_id.split("_")
    return {
        "date": f"{noted.at:%Y-%m-%d %H:%M:%S}",
        "d": day,
        "c": code,
        "gid": str(noted.note_id),
        "type": "reply" if noted.is_reply else "note",
    }
