"""Generates folder and document rows for bulk inserts, with the columns the service derives."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any

from annotate_ws.kit.terms import terms_of
from annotate_ws.resources.library.content.service import name_columns

FIRST_DAY = datetime(2025, 1, 1, tzinfo=UTC)
_TAGS = ["draft"]
_EMPTY_SHA256 = hashlib.sha256().hexdigest()


def folder_id(workspace_id: int, number: int) -> str:
    return f"2026-01-31_{workspace_id}x{number}"


def document_id(workspace_id: int, number: int) -> str:
    return f"2026-01-31_{workspace_id}y{number}"


def label(number: int) -> str:
    """Return eight characters of a hash, so that names do not sort in order of creation."""
    return hashlib.md5(str(number).encode(), usedforsecurity=False).hexdigest()[:8]


def folder_name(number: int) -> str:
    return f"Folder {label(number)}"


def document_name(number: int) -> str:
    return f"Report {label(number)}.pdf"


@dataclass(frozen=True)
class Batch:
    """A run of folders or documents to generate, one for each of `numbers`.

    Parents and owners are assigned round-robin. Creation times are spread evenly over `days` from
    `FIRST_DAY`.
    """

    workspace_id: int
    numbers: range
    name: Callable[[int], str]
    # Folder numbers. None is the top level.
    parents: Sequence[int | None]
    # Pairs of account id and email address.
    owners: Sequence[tuple[int, str]]
    days: int

    def folders(self, folder_owners: dict[str, int]) -> Iterator[dict[str, Any]]:
        """Yield folder rows, and add each to `folder_owners`, a map of folder id to owner id."""
        for number, parent, row in self._rows(folder_owners):
            own_id = folder_id(self.workspace_id, number)
            folder_owners[own_id] = row["owner_id"]
            yield row | {"id": own_id, "parent_id": parent}

    def documents(self, folder_owners: dict[str, int]) -> Iterator[dict[str, Any]]:
        """Yield document rows. No file is stored for them."""
        for number, parent, row in self._rows(folder_owners):
            own_id = document_id(self.workspace_id, number)
            file = {"file_key": own_id, "content_type": "application/pdf", "sha256": _EMPTY_SHA256}
            yield row | file | {"id": own_id, "folder_id": parent, "size": 0}

    def _rows(
        self, folder_owners: Mapping[str, int]
    ) -> Iterator[tuple[int, str | None, dict[str, Any]]]:
        """Yield each item's number, its parent's id, and the columns that both tables have."""
        step = timedelta(days=self.days) / max(len(self.numbers), 1)
        for index, number in enumerate(self.numbers):
            parent_number = self.parents[index % len(self.parents)]
            parent = None if parent_number is None else folder_id(self.workspace_id, parent_number)
            owner_id, owner = self.owners[index % len(self.owners)]
            row = {
                "workspace_id": self.workspace_id,
                "parent_owner_id": parent and folder_owners[parent],
                "owner_id": owner_id,
                "owner": owner,
                "created_at": FIRST_DAY + step * index,
            }
            yield number, parent, row | _derived_columns(self.name(number))


# Cached because large workspaces use the same names, and deriving these columns takes about as
# long as inserting them.
@cache
def _derived_columns(name: str) -> dict[str, Any]:
    values = name_columns(name) | {"tags": _TAGS}
    return values | {"terms": terms_of(values)}
