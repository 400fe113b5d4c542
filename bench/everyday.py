"""Five pieces of everyday work, in small workspaces, and a turn of one contender at one of them."""

import json
import random
from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol

from bench.clients import listed
from bench.data import Place, Store
from bench.load import Call, Load, drive, require, send

WORKSPACES = 16
SIZE = 20
# Past this, wrk starts on its list again, which calls that are for a single use do not bear.
_MOST_CALLS_A_SECOND = 6400

# How many in ten calls are of each kind.
FOLDERS, GET, DOCUMENTS = {"folders": 10}, {"get": 10}, {"documents": 10}
RENAME = {"rename": 10}
MIX = {"folders": 4, "documents": 3, "get": 2, "rename": 1}

Work = dict[str, int]


class Face(Protocol):
    def folders(self, place: Place) -> Call: ...
    def documents(self, place: Place) -> Call: ...
    def get(self, place: Place) -> Call: ...
    def rename(self, place: Place) -> Call: ...


def furnish(store: Store) -> list[Place]:
    places = store.places(WORKSPACES, folders=SIZE)
    for place in places:
        store.documents(place, SIZE, inside=range(SIZE))
    return places


@dataclass(frozen=True)
class Contender:
    face: Face
    places: list[Place]
    # Where its writes are counted, if it records events.
    store: Store | None
    skips: Collection[Work] = ()

    def turn(self, work: Work, seconds: int) -> Load:
        before = self._checked_names()
        run = self.store.drive if self.store else drive
        load = run(self._calls(work, seconds), seconds)
        if "rename" in work:
            require(self._checked_names() != before, "the lists do not show the renames")
        return load

    def _calls(self, work: Work, seconds: int) -> list[Call]:
        """Every contender gets them in the same order, which has no rhythm."""

        def repeated(kind: str, place: Place, count: int) -> list[Call]:
            def made() -> Call:
                call: Call = getattr(self.face, kind)(place)
                return call._replace(kind=kind)

            call = made()
            return [made() if call.is_single_use else call for _ in range(count)]

        each = _MOST_CALLS_A_SECOND * seconds // (10 * len(self.places))
        calls = [
            call
            for kind, tenths in work.items()
            for place in self.places
            for call in repeated(kind, place, tenths * each)
        ]
        random.Random(0).shuffle(calls)
        return calls

    def _checked_names(self) -> list[list[str]]:
        """Of each place's folders, once its lists are seen to hold what they should."""
        names = []
        for place in self.places:
            folders, documents = send(self.face.folders(place)), send(self.face.documents(place))
            wanted = sorted(place.folder(number) for number in range(SIZE))
            found = sorted(each.replace("/", "_") for each in listed(folders.body, "id"))
            require(found == wanted, f"a wrong list of folders: {found}")
            require(_count(documents.body) == SIZE, "a wrong list of documents")
            names.append(listed(folders.body, "name"))
        return names


def _count(body: bytes) -> int:
    documents = json.loads(body)
    return len(documents["items"] if isinstance(documents, dict) else documents[0])
