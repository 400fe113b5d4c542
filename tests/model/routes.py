"""The plain reads of both APIs, each with what the model expects of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from tests.model.content import Thing
from tests.model.faces import LegacyFace, TypedFace, naming, slashed
from tests.model.people import Caller
from tests.model.rights import Reasons, reasons
from tests.model.world import Space


@dataclass
class Read:
    # A typed path, in which `{}` stands for each of `ids`, or a legacy script.
    route: str
    ids: tuple = ()
    query: dict = field(default_factory=dict)
    why_not: Reasons = field(default_factory=set)
    # Markers that the reply must hold, and more that it may hold beside the caller's view.
    shows: list[str] = field(default_factory=list)
    may_show: list[str] = field(default_factory=list)

    @property
    def face(self):
        return LegacyFace if self.route.endswith(".php") else TypedFace

    @property
    def name(self) -> str:
        return " ".join([self.route, *self.query])


def of_workspace(space: Space, caller: Caller) -> Iterator[Read]:
    guest = space.for_members(caller)
    not_admin = guest or space.lacking(caller, "adminws")
    mirrors = [mirror.name for mirror in space.mirrors]
    addresses = [member.account.email for member in space.members.values()]
    yield Read("", why_not=guest, shows=[space.name])
    yield Read("members", why_not=guest, shows=addresses)
    yield Read("groups", why_not=guest, shows=[group.name for group in space.groups.values()])
    yield Read("folders", shows=_names(space, caller, "folder"))
    yield Read("access", why_not=guest, shows=[caller.actor.email])
    yield Read("grants", why_not=not_admin, shows=[space.owner.email])
    yield Read("mirrors", why_not=not_admin, shows=mirrors, may_show=mirrors)


def of_thing(space: Space, caller: Caller, thing: Thing) -> Iterator[Read]:
    hidden = reasons(not_found=not space.sees(caller, thing))
    not_admin = space.for_members(caller) or space.lacking(caller, "adminws")
    things, ids = f"{thing.kind}s", (thing.id,)
    yield Read(things, query={"name": thing.name}, shows=[] if hidden else [thing.code])
    yield Read(things + "/{}", ids, why_not=hidden, shows=[thing.name])
    yield Read(things + "/{}/access", ids, why_not=hidden)
    yield Read(things + "/{}/grants", ids, why_not=not_admin or hidden)
    yield Read("shares", query={f"{thing.kind}_id": thing.id}, why_not=hidden)
    more = _of_folder if thing.kind == "folder" else _of_document
    yield from more(space, caller, thing, hidden)


def _of_folder(space: Space, caller: Caller, folder: Thing, hidden: Reasons) -> Iterator[Read]:
    folders, documents = (_names(space, caller, kind, folder) for kind in ("folder", "document"))
    yield Read("folders/{}/path", (folder.id,), why_not=hidden, shows=[folder.name])
    yield Read("folders", query={"parent_id": folder.id}, why_not=hidden, shows=folders)
    yield Read("documents", query={"folder_id": folder.id}, why_not=hidden, shows=documents)
    yield Read("listDocuments.php", query={"p": slashed(folder)}, why_not=hidden, shows=documents)
    yield Read("apiGetFolderTags.php", query=naming(folder), why_not=hidden)


def _of_document(space: Space, caller: Caller, document: Thing, hidden: Reasons) -> Iterator[Read]:
    ids, file = (document.id,), [document.file]
    texts = [note.text for note in document.notes if space.sees_note(caller, note)]
    no_file = hidden or space.lacking(caller, "downloaddocs", document)
    yield Read("documents/{}/file", ids, why_not=no_file, shows=file, may_show=file)
    yield Read("documents/{}/notes", ids, why_not=hidden, shows=texts)
    yield Read("listNotes.php", query=naming(document), why_not=hidden, shows=texts)
    for note in document.notes[-3:]:
        unseen = reasons(not_found=not space.sees_note(caller, note))
        yield Read("documents/{}/notes/{}", (*ids, note.id), why_not=unseen, shows=[note.text])


def _names(space: Space, caller: Caller, kind: str, within: Thing | None = None) -> list[str]:
    return [
        thing.name
        for thing in space.home.things
        if thing.kind == kind and within in (None, thing.parent) and space.sees(caller, thing)
    ]
