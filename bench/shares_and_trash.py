"""Small workspaces that have shares, a restricted folder and things in the trash."""

from dataclasses import replace

from bench import everyday
from bench.clients import Typed
from bench.data import Place, Store
from bench.load import Call, send

_VIEWER_ROLE = 2


class LivedIn:
    """The owner renames. A plain member reads, and sees as much as there is in the other places."""

    def __init__(self, store: Store, typed: Typed) -> None:
        self._store, self._typed = store, typed
        self.places = everyday.furnish(store)
        (member, self._token), (guest, _) = store.user(), store.user()
        for place in self.places:
            self._divide(place, member, guest)

    def folders(self, place: Place) -> Call:
        return self._typed.folders(replace(place, token=self._token))

    def documents(self, place: Place) -> Call:
        return self._typed.documents(replace(place, token=self._token))

    def get(self, place: Place) -> Call:
        return self._typed.get(replace(place, token=self._token))

    def rename(self, place: Place) -> Call:
        return self._typed.rename(place)

    def _divide(self, place: Place, member: str, guest: str) -> None:
        def call(method: str, path: str, **fields: object) -> None:
            send(self._typed.call(place, method, path, **fields))

        restricted, trashed = self._store.folders(place, 2)
        *_, loose = self._store.documents(place, 5, inside=[restricted, trashed] * 2 + [0])
        call("POST", "/members", email=member, role_id=_VIEWER_ROLE)
        call("PATCH", f"/folders/{place.folder(restricted)}", restricted=True)
        terms = {"email": guest, "role_id": _VIEWER_ROLE, "send_invitation": False}
        for number in (2, restricted):
            call("POST", "/shares", folder_id=place.folder(number), **terms)
        call("POST", "/shares", document_id=place.document(0), **terms)
        call("POST", f"/folders/{place.folder(trashed)}/trash")
        call("POST", f"/documents/{place.document(loose)}/trash")
