"""The names by which a webhook can choose its events."""

import re
from typing import get_args

from annotate_ws.resources.feed.events.schemas import EventType

_CHANGES = ("created", "updated", "deleted")
_ARRIVALS = ("restored", "copied", "moved_in")
_OF_CONTENT = (*_ARRIVALS, "trashed", "moved_out", "given")
_EXACT = {
    "folder": _OF_CONTENT,
    "document": (*_OF_CONTENT, "hidden", "shown", "file_restored", "file_version_deleted"),
    "note": _ARRIVALS,
    "share": _CHANGES,
    "master.doctag": _CHANGES,
    "master.doctype": _CHANGES,
    "mirror": ("updated", "deleted"),
    "trash": ("given", "purged"),
    "quota": ("updated",),
    "address": ("changed",),
    "account": ("erased",),
}

KNOWN = {*get_args(EventType), *(f"{kind}.{what}" for kind in _EXACT for what in _EXACT[kind])}


def known_type(name: str) -> str:
    if name not in KNOWN:
        # Only what is shaped like a type is safe to quote back.
        quoted = name if re.fullmatch(r"[A-Za-z_.*]{1,64}", name) else "this"
        raise ValueError(f"{quoted} is not the type or exact_type of any event")
    return name
