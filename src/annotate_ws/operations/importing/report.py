"""The report of an import: what was imported, what failed, and what was lost."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum

from annotate_ws.operations.importing.schemas import Findings, Inventory, ListedWorkspace

_NEVER_SHOWN = (
    "passwords, API keys, tokens, sessions and who is a server admin",
    "the typed API's ids of accounts, and the names and sig of one that owns no workspace",
    "the trash, earlier files, the change feed, invitations, quotas and webhooks",
    "a document's doctype, with its bans on downloads and notes, and its field values and doctags",
    "the keys of a document's extra that do not start with x_",
    "a file's content type, which is taken from its name here",
    "a document's shares with groups, and the ids and givers of its other shares",
    "the switches hide_roster and delete_to_trash",
    "private notes of people who no longer see their document",
    "that a workspace is a mirror, if it shows no folder or document",
)


class State(StrEnum):
    IMPORTED = "imported"
    READY = "would be imported"
    SKIPPED = "imported before"
    CONFLICT = "conflict"
    FAILED = "not carried"


@dataclass
class Outcome:
    listed: ListedWorkspace
    state: State = State.FAILED
    summary: str = ""
    causes: list[str] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)

    def lines(self) -> Iterator[str]:
        yield f"{self.listed}: {self.state}" + (f" ({self.summary})" if self.summary else "")
        yield from (f"  {cause}" for cause in self.causes)
        yield from (f"  differs: {difference}" for difference in self.differences)
        for loss, count in self.findings.losses.items():
            yield f"  not kept: {loss}" + (f" ({count} times)" if count > 1 else "")


@dataclass
class Report:
    inventory: Inventory
    is_dry_run: bool
    existing_accounts: int = 0
    account_differences: list[str] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        has_problems = any(each.causes or each.differences for each in self.outcomes)
        return not (has_problems or self.inventory.faults)

    def lines(self) -> Iterator[str]:
        return map(printable, self._lines())

    def _lines(self) -> Iterator[str]:
        inventory, existing = self.inventory, self.existing_accounts
        new_state = State.READY if self.is_dry_run else State.IMPORTED
        new = f"{len(inventory.people) - existing} {new_state}"
        yield f"Accounts: {new}, {existing} here already and left as they are."
        yield from (f"  not kept: {difference}" for difference in self.account_differences)
        yield from (f"{State.FAILED}: {fault}" for fault in sorted(set(inventory.faults)))
        for outcome in self.outcomes:
            yield from outcome.lines()
        yield "Not carried, since the source's legacy API does not show it:"
        yield from (f"  {loss}" for loss in (*_NEVER_SHOWN, *sorted(set(inventory.losses))))
        counts = Counter(each.state for each in self.outcomes)
        totals = ", ".join(f"{counts[state]} {state}" for state in State if counts[state])
        differing = sum(bool(each.differences) for each in self.outcomes)
        yield f"Workspaces: {totals or 'none'}. With differences: {differing}."
        if self.is_dry_run:
            yield "This was a dry run: nothing was written."


def printable(text: str) -> str:
    """Escape unprintable characters.

    Text from the source could otherwise move the terminal's cursor, start a line or reverse the
    writing direction.
    """
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
