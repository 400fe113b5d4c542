"""What passes between the steps of an import."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from annotate_ws.kit.errors import Refusal
from annotate_ws.resources.identity.accounts.schemas import AccountCreate

Json = dict[str, Any]


class ImportFailure(Exception):
    """Its arguments are the causes, one line each."""


@dataclass
class Person:
    account: AccountCreate
    # The head of its tenant, if that is not whoever signs.
    head: str | None = None
    suspended: bool = False
    contacts: list[str] = field(default_factory=list)


class ListedWorkspace(NamedTuple):
    """A workspace of the source. A private one may have no id there."""

    id: int | None
    owner: str
    private: bool = False

    def __str__(self) -> str:
        number = "" if self.id is None else f" {self.id}"
        return (
            f"private workspace{number} of {self.owner}" if self.private else f"workspace{number}"
        )


@dataclass
class Inventory:
    signer: str
    people: dict[str, Person] = field(default_factory=dict)
    workspaces: list[ListedWorkspace] = field(default_factory=list)
    # Those that the source lets us act as.
    readable: set[str] = field(default_factory=set)
    # For each document, the accounts that list it as their own or as shared with them.
    listers: dict[str, set[str]] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)


class SeenNote(NamedTuple):
    id: int | None
    opener_id: int | None
    reply: Json
    seen_by: set[str]


@dataclass
class Replies:
    """What a server says of one workspace, in its own words, by legacy id."""

    details: Json | None
    folders: dict[str, Json]
    documents: dict[str, Json]
    top_ids: list[str]
    notes: dict[str, list[SeenNote]] = field(default_factory=dict)
    losses: list[str] = field(default_factory=list)
    # The ids that were left out as shared from elsewhere, without those below them.
    foreign: list[str] = field(default_factory=list)


@dataclass
class Findings:
    """A fault keeps a workspace out. A loss is only listed."""

    faults: list[str] = field(default_factory=list)
    losses: Counter[str] = field(default_factory=Counter)
    # Keys whose loss is listed, so that the comparison need not list it again.
    lost_keys: set[tuple[str, str]] = field(default_factory=set)

    @contextmanager
    def checking(self, what: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, Refusal) as error:
            self.faults.append(f"{what}: {error}")
        except KeyError as error:
            self.faults.append(f"{what}: has no {error.args[0]}")

    def lose_key(self, kind: str, key: str, cause: str = "has no place here") -> None:
        self.lost_keys.add((kind, key))
        self.losses[f"the {kind} key `{key}` {cause}"] += 1

    def lose_other_keys(self, kind: str, reply: Json, known: frozenset[str]) -> None:
        for key in sorted(reply.keys() - known):
            self.lose_key(kind, key)


@dataclass
class Plan:
    """The rows of one workspace. They name accounts by address, as these have no ids yet."""

    workspace: Json = field(default_factory=dict)
    settings: Json = field(default_factory=dict)
    roles: list[Json] = field(default_factory=list)
    members: list[Json] = field(default_factory=list)
    groups: list[Json] = field(default_factory=list)
    group_members: list[Json] = field(default_factory=list)
    doctypes: list[Json] = field(default_factory=list)
    doctags: list[Json] = field(default_factory=list)
    # Parents come before their children, and notes before their replies.
    folders: list[Json] = field(default_factory=list)
    documents: list[Json] = field(default_factory=list)
    notes: list[Json] = field(default_factory=list)
    shares: list[Json] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)

    @property
    def content_ids(self) -> list[str]:
        return [row["id"] for row in (*self.folders, *self.documents)]
