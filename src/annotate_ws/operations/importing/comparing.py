"""Where two servers' replies differ. Keys that only this server sends do not count."""

import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from annotate_ws.legacy import values
from annotate_ws.operations.importing import php
from annotate_ws.operations.importing.content import DERIVED_META_KEYS, PLACE_KEYS
from annotate_ws.operations.importing.reading import parent_of
from annotate_ws.operations.importing.schemas import Json, Replies

_LISTS = ("users", "groups", "roles", "doctypes", "doctags")
# Compared as things of their own, or following from what is.
_PASSED_OVER = {
    "info": {"mirror"},
    "doctags": {"name"},
    "folder": {"meta", "childids", "parentid"},
    "document": {"meta", "notes", "parentid"},
    "document meta": DERIVED_META_KEYS - {"srcsize"},
    "note": PLACE_KEYS,
}
_SETS = ("tags", "notetags", "members", "allowAnnotationUsers", "denyAnnotationUsers")
_ADDRESSES = ("owner", "email", "author", "editedby", "sharedby", *_SETS[3:])
# Left blank, these are shown with a default.
_DEFAULTED = ("title", "owner", "created", "date", "visibility", "defaultNoteStatus")
# We leave these out where they are not set, so they count even if only we send them.
_MARKS = ("restricted", "shares", "ownerdeleted", "authordeleted")
_LONGEST_QUOTE = 60


def differences(
    theirs: Replies, ours: Replies, lost_keys: set[tuple[str, str]], *, is_mirror: bool
) -> Iterator[str]:
    there, here = _things(theirs), _things(ours)
    for kind, things in there.items():
        if is_mirror and kind == "note":
            continue  # Its members see only some of them. The master's comparison has them all.
        skipped = {key for of, key in lost_keys if of == kind}.union(_PASSED_OVER.get(kind, ()))
        yield from _between(kind, things, here[kind], skipped)


def _things(replies: Replies) -> dict[str, Mapping[str, Json]]:
    things: dict[str, Mapping[str, Json]] = {}
    if (details := replies.details) is not None:
        things = {
            "info": {"": details["info"]},
            "settings": {"": php.mapping(details.get("settings"))},
        }
        for kind in _LISTS:
            listed = php.objects(details.get(kind))
            things[kind] = {str(values.number(each["id"])): each for each in listed}
    for kind, by_id in (("folder", replies.folders), ("document", replies.documents)):
        things[kind] = {i: each | {"parent": parent_of(each)} for i, each in by_id.items()}
        things[f"{kind} meta"] = {i: each["meta"] for i, each in by_id.items()}
    things["note"] = {
        f"{note.id} of document {document_id}": note.reply | {"answers": note.opener_id}
        for document_id, notes in replies.notes.items()
        for note in notes
    }
    return things


def _between(
    kind: str, there: Mapping[str, Json], here: Mapping[str, Json], skipped: set[str]
) -> Iterator[str]:
    for name, theirs in there.items():
        if (ours := here.get(name)) is None or ours == theirs:
            continue
        for key in dict.fromkeys((*theirs, *_MARKS)):
            if key not in skipped and not _is_same(key, theirs.get(key), ours.get(key)):
                told = f"{_quoted(theirs.get(key))} there and {_quoted(ours.get(key))} here"
                yield f"{kind} {name}".strip() + f": {key} is {told}"
    if not kind.endswith(" meta"):
        yield from (f"{kind} {name}: is only there" for name in there if name not in here)
        yield from (f"{kind} {name}: is only here" for name in here if name not in there)


def _is_same(key: str, theirs: Any, ours: Any) -> bool:
    if key == "srcsize" and (not ours or theirs in (None, "", 0, "0")):
        return True  # The source does not know, or an empty file stands for a lost one.
    if theirs == ours or (key in _DEFAULTED and theirs in (None, "")):
        return True
    with suppress(ValueError):
        if key in _SETS:
            return _as_set(key, theirs) == _as_set(key, ours)
        if key == "readers":
            return _readers(theirs) == _readers(ours)
        if key in ("created", "date"):
            there, here = php.moment(theirs), php.moment(ours)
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
        return _tidied(key, theirs) == _tidied(key, ours)
    return False


def _readers(value: Any) -> set[tuple[str, ...]]:
    keys = ("email", "role", "expires")
    return {tuple(_tidied(key, each.get(key)) for key in keys) for each in php.objects(value)}


def _as_set(key: str, value: Any) -> set[str]:
    return {_tidied(key, each) for each in values.tags(php.joined(value))} - {""}


def _tidied(key: str, value: Any) -> str:
    text = unicodedata.normalize("NFC", values.word(value))
    return text.lower() if key in (*_ADDRESSES, "type", "visibility") else text


def _quoted(value: Any) -> str:
    text = "absent" if value is None else repr(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."
