"""Fetching the candidates of a search. Whether the caller sees them is not decided here."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from annotate_ws.kit.terms import OVERLONG, Word
from annotate_ws.resources.content.repository import DOCUMENTS, FOLDERS, Table
from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.tables.content import SEARCH_KEYS, served_columns

_WORKSPACES = """
    SELECT id, coalesce(master_id, id) AS content_id FROM workspaces WHERE id = ANY(ARRAY(
        SELECT workspace_id FROM members WHERE account_id = $1
        UNION SELECT workspace_id FROM shares WHERE account_id = $1
        UNION SELECT id FROM workspaces WHERE owner_id = $1 AND private))
    ORDER BY id
"""


class Bounds(NamedTuple):
    """In these workspaces, only the account's own things, these things and their children."""

    content_ids: list[int]
    account_id: int
    item_ids: list[str]


def _indexed(table: str, columns: str, keys: str) -> str:
    """The fence leaves the planner no other index to take."""
    return f"(SELECT {columns} FROM {table} WHERE {SEARCH_KEYS} @@ {keys}::text::tsquery OFFSET 0)"


def _within_bounds(table: Table) -> str:
    return f"""(
        workspace_id <> ALL($7::int[]) OR owner_id = $8 OR id IN (SELECT unnest($9::text[]))
        OR {table.parent} IN (SELECT unnest($9::text[])))
    """


def _matching_alone(table: Table) -> str:
    columns = f"name, id, workspace_id, owner_id, {table.parent}, trashed_with, terms"
    return f"""
        SELECT name, id, workspace_id, '{{}}'::text[] AS lacking
        FROM {_indexed(table.name, columns, "$1")} found
        WHERE trashed_with IS NULL AND (name, id) > ($4, $5) AND {_within_bounds(table)}
          AND NOT EXISTS (SELECT FROM unnest($3::text[]) needle WHERE strpos(terms, needle) = 0)
    """


_MATCHING_WITH_NOTES = f"""
    SELECT name, id, workspace_id, lacking FROM (
        SELECT document_id, array_agg(DISTINCT needle) AS needles
        FROM {_indexed("notes", "document_id, terms", "$2")} found, unnest($3::text[]) needle
        WHERE strpos(terms, needle) > 0 GROUP BY document_id
    ) noted, LATERAL (
        SELECT name, id, workspace_id,
               ARRAY(SELECT needle FROM unnest($3::text[]) needle WHERE strpos(terms, needle) = 0)
               AS lacking
        FROM documents WHERE id = noted.document_id AND trashed_with IS NULL
                         AND {_within_bounds(DOCUMENTS)} OFFSET 0
    ) document
    WHERE lacking <> '{{}}' AND lacking <@ needles AND (name, id) > ($4, $5)
"""

CANDIDATES = f"""
    {_matching_alone(FOLDERS)} UNION ALL {_matching_alone(DOCUMENTS)}
    UNION ALL {_MATCHING_WITH_NOTES}
    ORDER BY name, id LIMIT $6
"""


async def workspaces_for(db: Connection, account_id: int) -> list[Row]:
    """Those in which the account may have a place. A master comes before its mirrors."""
    return await db.rows(_WORKSPACES, account_id)


async def candidates(
    db: Connection,
    content_ids: Iterable[int],
    words: list[Word],
    after: Sequence[str],
    count: int,
    bounds: Bounds,
) -> list[Row]:
    """The next things, by name and id, that have all the words if every note counts.

    `lacking` has the needles that only a document's notes hold.
    """
    return await db.rows(CANDIDATES, *arguments(content_ids, words), *after, count, *bounds)


def arguments(content_ids: Iterable[int], words: list[Word]) -> tuple[str, str, list[str]]:
    """The index's queries for all of the words and for any, and their needles."""
    # Keys are made of letters, marks and digits, so none can end its quotes.
    each = [" & ".join(f"'{key}':*" for key in word.keys) for word in words]
    places = " | ".join(f"'@{content_id}'" for content_id in content_ids)
    every, some = (f"({places}) & ({joint.join(each)} | '{OVERLONG}')" for joint in (" & ", " | "))
    return every, some, [word.needle for word in words]


async def things(db: Connection, table: Table, workspace_id: int, ids: list[str]) -> list[Row]:
    columns = served_columns(table.name)
    select = f"SELECT {columns} FROM {table.name} WHERE workspace_id = $1 AND id = ANY($2)"
    return await db.rows(select, workspace_id, ids)
