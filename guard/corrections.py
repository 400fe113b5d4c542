"""The intended differences from a release: fixes to its wrong replies or its wrong openapi.json."""

from typing import NamedTuple

from guard.comparison import Correction

CORRECTIONS = [
    Correction(
        "2b332db",
        r"GET \S+/events(\?\S+)? as (a member|a viewown member|another tenant)",
        r"body\.items(\..+)?",
        "The feed showed a member events from before they joined.",
    ),
    Correction(
        "2b332db",
        r"GET \S+/apiGetFolderTags\.php\S+ as .+",
        "body",
        "With no tags, the reply lacked the line end that the vendor's has.",
    ),
    Correction(
        "2b332db",
        r"POST \S+/documents with Idempotency-Key as a tenant",
        "status",
        "In an archived workspace, a retried upload was refused instead of replayed.",
    ),
]


class OpenApiCorrection(NamedTuple):
    """A mistake in a release's openapi.json. `problem` is the line that the check prints."""

    release: str
    problem: str
    reason: str


OPENAPI_CORRECTIONS = [
    OpenApiCorrection(
        "2b332db",
        'NoteCreate.visibility: default changed from "shared" to nothing',
        "A reply to a feedback note defaulted to shared, which published the thread. A client that "
        "sends `shared` still gets it.",
    ),
    *(
        OpenApiCorrection(
            "2b332db",
            f'{field}: format changed from nothing to "int64"',
            "Go and Java clients read it into 32 bits, which it can exceed. Replies are the same.",
        )
        for field in (
            "Document.size",
            "Event.revision",
            "FolderTree.revision",
            "WorkspaceDetails.revision",
        )
    ),
]


def uncorrected(release: str, problems: list[str]) -> list[str]:
    """The problems that no correction matches, and the corrections that match none."""
    named = [each.problem for each in OPENAPI_CORRECTIONS if each.release == release]
    return [problem for problem in problems if problem not in named] + [
        f"this correction matches nothing: {problem}"
        for problem in named
        if problem not in problems
    ]
