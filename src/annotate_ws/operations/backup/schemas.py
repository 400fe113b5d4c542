from datetime import datetime
from typing import Literal, NamedTuple

from pydantic import BaseModel


class Manifest(BaseModel):
    """The contents of a backup. A restore migrates to `migration` before it loads the tables."""

    format: Literal[1]
    created_at: datetime
    migration: str
    columns_by_table: dict[str, list[str]]
    sequences: dict[str, int]


class Totals(NamedTuple):
    workspaces: int
    documents: int


class Saved(NamedTuple):
    totals: Totals
    # Tables of another program, in the service's schema, that the role may not read in full.
    unread_tables: list[str]


class Restored(NamedTuple):
    totals: Totals
    # Tables of another program in the service's schema. A backup has their rows but not their
    # definitions, so they are not restored.
    foreign_tables: list[str]
    # Tables and columns that the backup should have held.
    lacking: list[str]
