"""What a page says of the form that led to it."""

from typing import NamedTuple

from annotate_ws.kit.errors import Refusal
from annotate_ws.web.visit import Visit

# A redirect names one of these, so that a link cannot put words of its own on the page.
_CONFIRMATIONS = {
    "created": "Folder created.",
    "renamed": "Folder renamed.",
    "moved": "Folder moved.",
    "uploaded": "Document uploaded.",
    "uploaded-all": "Documents uploaded.",
    "document-renamed": "Document renamed.",
    "document-moved": "Document moved.",
    "tagged": "Tags saved.",
    "replaced": "File replaced.",
    "file-restored": "Earlier file restored.",
    "restored": "Restored.",
    "purged": "Deleted for good.",
    "add": "Shared.",
    "change": "Share changed.",
    "end": "Share ended.",
    "restrict": "Folder restricted.",
    "lift": "Restriction lifted.",
    "note-saved": "Note saved.",
    "note-deleted": "Note deleted.",
    "member-added": "Member added.",
    "role-changed": "Role changed.",
    "names-saved": "Names saved.",
    "member-removed": "Member removed.",
    "hide_roster": "Member list hidden.",
    "show_roster": "Member list shown.",
}


class Failure(NamedTuple):
    """A refused form, to be shown again with what was typed into it."""

    form: str
    refusal: Refusal
    submitted: dict[str, str]


def confirmation(visit: Visit) -> str | None:
    return _CONFIRMATIONS.get(visit.param("done"))
