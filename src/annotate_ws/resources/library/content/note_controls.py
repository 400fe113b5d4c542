"""A document's rules for its notes. The permission table checks who may annotate it."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, Field

from annotate_ws.kit.errors import Forbidden
from annotate_ws.kit.schemas import Input, omitted
from annotate_ws.kit.text import Email

Visibility = Annotated[
    Literal["shared", "private", "feedback"],
    Field(
        description="`private` is for its author alone; `feedback` also for the document's owner "
        "or, if it is the owner's answer, for the person answered."
    ),
]

_Addresses = Annotated[list[Email], AfterValidator(lambda emails: list(dict.fromkeys(emails)))]

_CLOSED = "Nobody may add or edit notes."
_ALLOWED = "Unless it is empty, only these addresses may add or edit notes."
_DENIED = "These addresses may not add or edit notes."
_DEFAULT = "The visibility of a new note that names none."
_VISIBILITY_CHANGE = "Whether annotators may choose another visibility than the default."
_NEW_TAGS = "Whether notes may have other tags than the document's `note_tags`."
_CONTACTS = "Whether annotators join the contacts of the document's owner."


class NoteControls(BaseModel):
    closed_for_comments: bool = Field(False, description=_CLOSED)
    allowed_annotators: list[str] = Field(default_factory=list, description=_ALLOWED)
    denied_annotators: list[str] = Field(default_factory=list, description=_DENIED)
    default_note_visibility: Visibility = Field("shared", description=_DEFAULT)
    allow_note_visibility_change: bool = Field(True, description=_VISIBILITY_CHANGE)
    allow_new_note_tags: bool = Field(True, description=_NEW_TAGS)
    add_to_contacts: bool = Field(False, description=_CONTACTS)


class NoteControlChanges(Input):
    closed_for_comments: bool = omitted(_CLOSED)
    allowed_annotators: _Addresses = omitted(_ALLOWED)
    denied_annotators: _Addresses = omitted(_DENIED)
    default_note_visibility: Visibility = omitted(_DEFAULT)
    allow_note_visibility_change: bool = omitted(_VISIBILITY_CHANGE)
    allow_new_note_tags: bool = omitted(_NEW_TAGS)
    add_to_contacts: bool = omitted(_CONTACTS)


def check_visibility(controls: NoteControls, chosen: Visibility, usual: Visibility) -> None:
    """Refuse a note's visibility if the document does not let annotators choose it.

    `usual` is the visibility that the note would have if none were chosen, and is always allowed.
    """
    default = controls.default_note_visibility
    if not controls.allow_note_visibility_change and chosen not in (default, usual):
        cause = f"visibility: the document allows no other than {default}"
        raise Forbidden(cause, "note_visibility_fixed")


def check_tags(controls: NoteControls, tags: list[str], known: list[str]) -> None:
    if not controls.allow_new_note_tags and not set(tags) <= set(known):
        raise Forbidden("tags: the document allows only its own note tags", "note_tags_fixed")


def loosens(before: NoteControls, after: NoteControls) -> bool:
    """Whether the new controls allow anything that the old ones did not."""
    was_allowed, allowed = set(before.allowed_annotators), set(after.allowed_annotators)
    has_new_default = after.default_note_visibility != before.default_note_visibility
    return any(
        (
            before.closed_for_comments and not after.closed_for_comments,
            was_allowed and not (allowed and allowed <= was_allowed),
            not set(before.denied_annotators) <= set(after.denied_annotators),
            not before.allow_note_visibility_change
            and (after.allow_note_visibility_change or has_new_default),
            not before.allow_new_note_tags and after.allow_new_note_tags,
        )
    )
