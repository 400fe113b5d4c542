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
    """A workspace or account cannot be imported. The arguments are the causes, one line each."""


@dataclass
class Person:
    account: AccountCreate
    # The address of the head of this account's tenant. None means the signer.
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
    """The source's accounts, by address, and its workspaces."""

    # The address whose key signs the calls to the source.
    signer: str
    people: dict[str, Person] = field(default_factory=dict)
    workspaces: list[ListedWorkspace] = field(default_factory=list)
    # The addresses that the source lets the signer act as.
    readable: set[str] = field(default_factory=set)
    # By document id, the accounts whose `listDocuments.php` shows it when called with no `ws`: as
    # their own, or as shared with them.
    listers: dict[str, set[str]] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)


class SeenNote(NamedTuple):
    """A note, or an answer to one, with the addresses of those to whom the source showed it."""

    id: int | None
    # The id of the note that this one answers, if any.
    opener_id: int | None
    # The note as the source's JSON has it.
    reply: Json
    seen_by: set[str]


@dataclass
class Replies:
    """A server's legacy API replies about one workspace, keyed by legacy id."""

    # None for a private workspace that has no id at the source.
    details: Json | None
    folders: dict[str, Json]
    documents: dict[str, Json]
    top_ids: list[str]
    notes: dict[str, list[SeenNote]] = field(default_factory=dict)
    losses: list[str] = field(default_factory=list)
    # The ids of top-level items that were left out because they are shared from elsewhere.
    foreign: list[str] = field(default_factory=list)


@dataclass
class Findings:
    """The problems with one workspace. A fault prevents its import. A loss is only reported."""

    faults: list[str] = field(default_factory=list)
    losses: Counter[str] = field(default_factory=Counter)
    # The (kind, key) pairs already reported as lost, which the comparison skips.
    lost_keys: set[tuple[str, str]] = field(default_factory=set)

    @contextmanager
    def checking(self, what: str) -> Iterator[None]:
        """Record an error in the block as a fault of `what`, and continue after the block."""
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
    """The rows to store for one workspace. They name accounts by address, not yet by id."""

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
