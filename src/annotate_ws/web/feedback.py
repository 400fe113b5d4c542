"""The confirmation or error that a page shows after a form is submitted."""

from typing import NamedTuple

from annotate_ws.kit.errors import Refusal
from annotate_ws.web.visit import Visit

# A redirect's `done` parameter is a key here, so that a link cannot put its own text on the page.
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
    """A refused form, by name, to be shown again with the values that were submitted."""

    form: str
    refusal: Refusal
    submitted: dict[str, str]


def confirmation(visit: Visit) -> str | None:
    return _CONFIRMATIONS.get(visit.param("done"))
