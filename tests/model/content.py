"""Folders, documents and notes, as the model keeps them."""

from dataclasses import dataclass, field

from tests.model.people import Account

VISIBILITIES = ["private", "feedback", "shared"]
# Of those who see a document, the ones who see a note on it. None is all of them.
Readers = frozenset[Account] | None


@dataclass(eq=False)
class Thing:
    kind: str
    name: str
    owner: Account = field(repr=False)
    parent: "Thing | None" = field(repr=False)
    file: str = field(default="", repr=False)
    restricted: bool = False
    id: str = ""
    notes: list["Note"] = field(default_factory=list, repr=False)

    @property
    def code(self) -> str:
        """The part of the id that both APIs spell alike."""
        return self.id.partition("_")[2]

    def lineage(self) -> list["Thing"]:
        return [self, *(self.parent.lineage() if self.parent else ())]

    def walls(self) -> set["Thing"]:
        return {each for each in self.lineage() if each.restricted}

    def open_to(self) -> list["Thing"]:
        """Itself, and the ancestors whose shares get through to it."""
        return [self, *(self.parent.open_to() if self.parent and not self.restricted else ())]


@dataclass(eq=False)
class Note:
    document: Thing = field(repr=False)
    text: str
    author: Account = field(repr=False)
    visibility: str | None
    opener: "Note | None" = field(default=None, repr=False)
    # The partner in the feedback that this answered.
    addressee: Account | None = field(default=None, repr=False)
    editor: Account | None = field(default=None, repr=False)
    id: int = 0

    @property
    def key(self) -> str:
        return f"{self.document.id}/{self.id}"

    @property
    def partner(self) -> Account:
        """Feedback passes between the document's owner and this one person."""
        if self.author != self.document.owner:
            return self.author
        return self.addressee or (self.opener or self).author

    @property
    def readers(self) -> Readers:
        thread = self.opener.readers if self.opener else None
        if self.visibility == "shared":
            return thread
        circle = {self.author}
        if self.visibility == "feedback":
            circle |= {self.document.owner, self.partner}
        return frozenset(circle if thread is None else circle & thread)

    def mark_edit(self, by: Account) -> None:
        if by != self.author:
            self.editor = by


def is_among(account: Account, readers: Readers) -> bool:
    return readers is None or account in readers


def reaches_further(readers: Readers, than: Readers) -> bool:
    return than is not None and (readers is None or not readers <= than)


def id_of(thing: Thing | Note | None):
    return thing and thing.id
