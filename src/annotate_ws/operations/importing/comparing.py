"""Comparing the source's replies with this server's, apart from keys that only this one sends."""

import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from annotate_ws.legacy import values
from annotate_ws.operations.importing import php
from annotate_ws.operations.importing.content import DERIVED_META_KEYS, NOTE_IDENTITY_KEYS
from annotate_ws.operations.importing.reading import parent_of
from annotate_ws.operations.importing.schemas import Json, Replies

_LISTS = ("users", "groups", "roles", "doctypes", "doctags")
# Keys that are compared separately, or that are derived from keys that are compared.
_IGNORED_KEYS = {
    "info": {"mirror"},
    "doctags": {"name"},
    "folder": {"meta", "childids", "parentid"},
    "document": {"meta", "notes", "parentid"},
    "document meta": DERIVED_META_KEYS - {"srcsize"},
    "note": NOTE_IDENTITY_KEYS,
}
_SETS = ("tags", "notetags", "members", "allowAnnotationUsers", "denyAnnotationUsers")
_ADDRESSES = ("owner", "email", "author", "editedby", "sharedby", *_SETS[3:])
# If the source leaves one of these blank, this server shows a default. That is not a difference.
_DEFAULTED = ("title", "owner", "created", "date", "visibility", "defaultNoteStatus")
# This server omits these keys unless they are set, so they count even if only it sends them.
_KEYS_OMITTED_IF_UNSET = ("restricted", "shares", "ownerdeleted", "authordeleted")
_LONGEST_QUOTE = 60


def differences(
    theirs: Replies, ours: Replies, lost_keys: set[tuple[str, str]], *, is_mirror: bool
) -> Iterator[str]:
    there, here = _objects_by_kind(theirs), _objects_by_kind(ours)
    for kind, objects in there.items():
        if is_mirror and kind == "note":
            continue  # Its members see only some notes. The master's comparison covers them all.
        skipped = {key for of, key in lost_keys if of == kind}.union(_IGNORED_KEYS.get(kind, ()))
        yield from _differences_of_kind(kind, objects, here[kind], skipped)


def _objects_by_kind(replies: Replies) -> dict[str, Mapping[str, Json]]:
    """Flatten the replies into JSON objects, by kind and then by id."""
    objects: dict[str, Mapping[str, Json]] = {}
    if (details := replies.details) is not None:
        objects = {
            "info": {"": details["info"]},
            "settings": {"": php.mapping(details.get("settings"))},
        }
        for kind in _LISTS:
            listed = php.objects(details.get(kind))
            objects[kind] = {str(values.number(each["id"])): each for each in listed}
    for kind, by_id in (("folder", replies.folders), ("document", replies.documents)):
        objects[kind] = {i: each | {"parent": parent_of(each)} for i, each in by_id.items()}
        objects[f"{kind} meta"] = {i: each["meta"] for i, each in by_id.items()}
    objects["note"] = {
        f"{note.id} of document {document_id}": note.reply | {"answers": note.opener_id}
        for document_id, notes in replies.notes.items()
        for note in notes
    }
    return objects


def _differences_of_kind(
    kind: str, there: Mapping[str, Json], here: Mapping[str, Json], skipped: set[str]
) -> Iterator[str]:
    for name, theirs in there.items():
        if (ours := here.get(name)) is None or ours == theirs:
            continue
        for key in dict.fromkeys((*theirs, *_KEYS_OMITTED_IF_UNSET)):
            if key not in skipped and not _is_same(key, theirs.get(key), ours.get(key)):
                both = f"{_quoted(theirs.get(key))} there and {_quoted(ours.get(key))} here"
                yield f"{kind} {name}".strip() + f": {key} is {both}"
    if not kind.endswith(" meta"):
        yield from (f"{kind} {name}: is only there" for name in there if name not in here)
        yield from (f"{kind} {name}: is only here" for name in here if name not in there)


def _is_same(key: str, theirs: Any, ours: Any) -> bool:
    if key == "srcsize" and (not ours or theirs in (None, "", 0, "0")):
        return True  # The source gives no size, or an empty file replaces a lost one.
    if theirs == ours or (key in _DEFAULTED and theirs in (None, "")):
        return True
    with suppress(ValueError):
        if key in _SETS:
            return _as_set(key, theirs) == _as_set(key, ours)
        if key == "readers":
            return _readers(theirs) == _readers(ours)
        if key in ("created", "date"):
            there, here = php.timestamp(theirs), php.timestamp(ours)
            has_time = len(str(ours)) > len("2026-01-31")
            return there.replace(microsecond=0) == here if has_time else there.date() == here.date()
        if isinstance(ours, dict):
            return all(_is_same(k, value, ours.get(k)) for k, value in php.mapping(theirs).items())
        if isinstance(ours, list):
            pairs = zip(php.array(theirs), ours, strict=True)
            return all(_is_same(key, *pair) for pair in pairs)
        if ours is None:
            return not theirs or theirs == "0"
        if isinstance(ours, int) and ours in (0, 1):
            return values.switch(theirs) == ours
        return _normalised(key, theirs) == _normalised(key, ours)
    return False


def _readers(value: Any) -> set[tuple[str, ...]]:
    keys = ("email", "role", "expires")
    return {tuple(_normalised(key, each.get(key)) for key in keys) for each in php.objects(value)}


def _as_set(key: str, value: Any) -> set[str]:
    return {_normalised(key, each) for each in values.tags(php.joined(value))} - {""}


def _normalised(key: str, value: Any) -> str:
    text = unicodedata.normalize("NFC", values.word(value))
    return text.lower() if key in (*_ADDRESSES, "type", "visibility") else text


def _quoted(value: Any) -> str:
    text = "absent" if value is None else repr(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."
