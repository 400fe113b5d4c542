"""Fetching the candidates of a search. Whether the caller sees them is not decided here.

A needle is the substring that a row's `terms` contain if the row has a word (`kit/terms.py`). Every
query for candidates takes these parameters, from `CandidateQuery.arguments`:

    $1      the needles
    $2      the needles as LIKE patterns
    $3, $4  the name and id to read after
    $5      the maximum number of rows
    $6      the ids of the workspaces to which the bounds apply
    $7      the caller's account id
    $8      the ids of the items in the bounds

Further parameters are listed beside each query. `OFFSET 0` stops PostgreSQL from merging a subquery
into the outer query, and so holds it to the intended index.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypedDict

from annotate_ws.kit.terms import OVERLONG, Word
from annotate_ws.resources.library.content.repository.items import (
    DOCUMENTS,
    FOLDERS,
    AnyTable,
    SomeContent,
    Table,
)
from annotate_ws.resources.library.content.repository.lists import hide_from_planner
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.tables.content import SEARCH_KEYS, served_columns
from annotate_ws.storage.db.tables.orders import (
    ACROSS_WORKSPACE,
    NEGATED_WORKSPACE_ID,
    WITHIN_FOLDER,
    folder_or_top,
)

TOP_LEVEL = ""
_SAMPLE_SIZE = 50

_WORKSPACES = """
    SELECT id, coalesce(master_id, id) AS content_id FROM workspaces WHERE id = ANY(ARRAY(
        SELECT workspace_id FROM members WHERE account_id = $1
        UNION SELECT workspace_id FROM shares WHERE account_id = $1
        UNION SELECT id FROM workspaces WHERE owner_id = $1 AND private))
    ORDER BY id
"""


class Position(TypedDict):
    """A folder's or document's position in the order of a search."""

    name: str
    id: str
    workspace_id: int


class CandidateRow(Position):
    # The needles that the item lacks itself, and so has only in its notes.
    lacking: list[str]


class SearchedWorkspace(TypedDict):
    id: int
    content_id: int


class Bounds(NamedTuple):
    """Limits a search, in the workspaces `content_ids`, to what the caller might see.

    That is the account's own items, the items `item_ids`, and their children.
    """

    content_ids: list[int]
    account_id: int
    # If `TOP_LEVEL` is among them, the items that have no parent are included too.
    item_ids: list[str]


class CandidateQuery(NamedTuple):
    """A request for the next items, by name and id, that have all the words.

    Words in any of a document's notes count, even in those that are hidden from the caller.
    """

    words: list[Word]
    after: Sequence[str]
    limit: int
    bounds: Bounds

    @property
    def arguments(self) -> tuple[object, ...]:
        """`$1` to `$8` of each query for candidates."""
        needles = [word.needle for word in self.words]
        # A needle has only letters, marks, digits and a space, so none is a wildcard.
        patterns = [f"%{needle}%" for needle in needles]
        return needles, patterns, *self.after, self.limit, *self.bounds


_LACKING = "ARRAY(SELECT needle FROM unnest($1::text[]) needle WHERE strpos(terms, needle) = 0)"
_HAS_ALL = "terms LIKE ALL($2::text[])"
# Each word is in the document `candidate` itself, or in one of its notes.
_HAS_ALL_WITH_NOTES = f"""({_HAS_ALL} OR last_note_id > 0 AND NOT EXISTS (
    SELECT FROM unnest($2::text[]) pattern WHERE candidate.terms NOT LIKE pattern AND NOT EXISTS (
        SELECT FROM notes WHERE workspace_id = candidate.workspace_id AND document_id = candidate.id
                            AND terms LIKE pattern OFFSET 0)))
"""


def _columns(table: AnyTable) -> str:
    common = f"name, id, workspace_id, owner_id, {table.parent}, trashed_with, terms"
    return common + ", last_note_id" * (table is DOCUMENTS)


def _is_eligible(table: AnyTable) -> str:
    """SQL condition: the row is not in the trash, follows the cursor, and is within the bounds."""
    return f"""
        trashed_with IS NULL AND (name, id) > ($3, $4) AND (
            workspace_id <> ALL($6::int[]) OR owner_id = $7 OR id IN (SELECT unnest($8::text[]))
            OR {folder_or_top(table.parent)} IN (SELECT unnest($8::text[])))
    """


def _matching(table: AnyTable, rows: str, *, with_notes: bool = True) -> str:
    """SQL for the candidates among `rows`: those that are eligible and have all the words."""
    has_all = _HAS_ALL_WITH_NOTES if with_notes and table is DOCUMENTS else _HAS_ALL
    return f"""
        SELECT name, id, workspace_id, {_LACKING} AS lacking FROM ({rows}) candidate
        WHERE {has_all} AND {_is_eligible(table)}
    """


def _of_both(select: Callable[[AnyTable], str]) -> str:
    """SQL for the union of a query on folders and the same query on documents."""
    return f"({select(FOLDERS)}) UNION ALL ({select(DOCUMENTS)})"


def _indexed(table: str, columns: str, tsquery: str) -> str:
    """SQL for the rows that match in the word index. `OFFSET 0` rules out any other index."""
    return f"SELECT {columns} FROM {table} WHERE {SEARCH_KEYS} @@ {tsquery}::text::tsquery OFFSET 0"


def _in_order(table: AnyTable, columns: str, after: str) -> str:
    """SQL for one workspace's rows in name order. The outer query supplies `content_id`."""
    return f"""
        SELECT {columns} FROM {table.name} WHERE workspace_id = content_id AND trashed_with IS NULL
        AND {ACROSS_WORKSPACE["name"]} AND (name, id) > ({after}) ORDER BY name, id
    """


def _in_scan(table: AnyTable) -> str:
    rows = f"{_in_order(table, _columns(table), '$3, $4')} LIMIT $10"
    return f"""
        {_matching(table, rows)} AND ($11::text IS NULL OR (name, id) <= ($11, $12))
        ORDER BY name, id LIMIT $5
    """


def _in_bounds(table: AnyTable, columns: str, workspace: str, account: str, items: str) -> str:
    """SQL for one workspace's rows within bounds. The last three arguments are placeholders.

    Owned items, listed items and their children each come from a separate index, so a row may
    appear more than once.
    """
    select = f"SELECT {columns} FROM {table.name} WHERE"
    return f"""
        ({select} {NEGATED_WORKSPACE_ID} = -{workspace}::int AND owner_id = {account}
         AND trashed_with IS NULL OFFSET 0)
        UNION ALL
        SELECT found.* FROM unnest({items}::text[]) item, LATERAL (
            ({select} id = item AND {hide_from_planner(f"workspace_id = {workspace}")} OFFSET 0)
            UNION ALL
            ({select} workspace_id = {workspace} AND {folder_or_top(table.parent)} = item
             AND trashed_with IS NULL AND {WITHIN_FOLDER["name"]} ORDER BY name, id OFFSET 0)
        ) found
    """


def _with_word(table: AnyTable, columns: str, tsquery: str) -> str:
    """SQL for the rows that have a word themselves or in a note. A document may be repeated."""
    itself = _indexed(table.name, columns, tsquery)
    if table is FOLDERS:
        return itself
    return f"""
        ({itself}) UNION ALL
        SELECT found.* FROM ({_indexed("notes", "document_id", tsquery)}) noted,
        LATERAL (SELECT {columns} FROM documents WHERE id = document_id OFFSET 0) found
    """


def _first_among(rows: Callable[[AnyTable], str]) -> str:
    """SQL for the first `$5` distinct candidates among these rows of both tables."""
    found = _of_both(lambda table: _matching(table, rows(table)))
    return f"SELECT DISTINCT ON (name, id) * FROM ({found}) found ORDER BY name, id LIMIT $5"


def _are_fewer(rows: Callable[[AnyTable], str]) -> str:
    """SQL for whether both tables together give fewer than `$1` rows. It counts no further."""
    return f"SELECT count(*) < $1 FROM ({_of_both(rows)} LIMIT $1) found"


def _by_all_words_alone(table: AnyTable) -> str:
    return _matching(table, _indexed(table.name, _columns(table), "$9"), with_notes=False)


# Items that have every word themselves, then documents whose notes supply the words they lack.
# $9: the tsquery for all the words. $10: the tsquery for any of them.
_BY_ALL_WORDS = f"""
    {_of_both(_by_all_words_alone)}
    UNION ALL
    SELECT name, id, workspace_id, lacking FROM (
        SELECT document_id, array_agg(DISTINCT needle) AS needles
        FROM ({_indexed("notes", "document_id, terms", "$10")}) found, unnest($1::text[]) needle
        WHERE strpos(terms, needle) > 0 GROUP BY document_id
    ) noted, LATERAL (
        SELECT name, id, workspace_id, {_LACKING} AS lacking
        FROM documents WHERE id = noted.document_id AND {hide_from_planner(_is_eligible(DOCUMENTS))}
        OFFSET 0
    ) document
    WHERE lacking <> '{{}}' AND lacking <@ needles
    ORDER BY name, id LIMIT $5
"""
# $9: the tsquery for the one word.
_BY_ONE_WORD = _first_among(lambda table: _with_word(table, _columns(table), "$9"))
# Takes only $1: the limit, and $2: the tsquery for the word.
_FEW_WITH_WORD = _are_fewer(lambda table: _with_word(table, "true", "$2"))
# $9: the workspace's id.
_BY_BOUNDS = _first_among(lambda table: _in_bounds(table, _columns(table), "$9", "$7", "$8"))
# Takes only $1: the limit, $2: the workspace's id, $3: the account's id, and $4: the item ids.
_FEW_IN_BOUNDS = _are_fewer(lambda table: _in_bounds(table, "true", "$2", "$3", "$4"))
# $9: the workspaces' ids. $10: how many rows to read of each table in each workspace.
# $11, $12: the name and id at which to stop, from `_SCAN_END`, or NULL.
_SCAN = f"""
    SELECT found.* FROM unnest($9::int[]) content_id, LATERAL ({_of_both(_in_scan)}) found
    ORDER BY name, id LIMIT $5
"""
# The earliest position at which any table of any workspace uses up its scan length. Takes only
# $1: the workspaces' ids, $2 and $3: the name and id to read after, and $4: the scan length.
_SCAN_END = f"""
    SELECT name, id, content_id AS workspace_id FROM unnest($1::int[]) content_id, LATERAL (
        {_of_both(lambda table: _in_order(table, "name, id", "$2, $3") + "OFFSET $4 - 1 LIMIT 1")}
    ) last ORDER BY name, id LIMIT 1
"""
# The 1-based number of the needle that the fewest sampled documents have, the longest on a tie.
# Takes only $1: the workspace's id, and $2: the needles.
_RAREST = f"""
    SELECT number FROM unnest($2::text[]) WITH ORDINALITY asked (needle, number)
    ORDER BY (
        SELECT count(*) FROM (SELECT $1::int AS content_id) here,
        LATERAL ({_in_order(DOCUMENTS, "terms", "'', ''")} LIMIT {_SAMPLE_SIZE}) sample
        WHERE strpos(terms, needle) > 0
    ), length(needle) DESC LIMIT 1
"""


async def workspaces_for(db: Connection, account_id: int) -> list[SearchedWorkspace]:
    """Returns the workspaces that the account might have access to, masters before mirrors."""
    return await db.rows(SearchedWorkspace, _WORKSPACES, account_id)


async def scan_in_order(
    db: Connection, content_ids: list[int], query: CandidateQuery, length: int
) -> tuple[list[CandidateRow], Position | None]:
    """Scan up to `length` rows of each table in each workspace. Returns (candidates, end).

    `end` is the earliest row at which one of those scans was cut short, and no candidate comes
    after it. It is None if every scan ran out of rows.
    """
    end = await db.row(Position, _SCAN_END, content_ids, *query.after, length)
    last = (end["name"], end["id"]) if end else (None, None)
    return await db.rows(CandidateRow, _SCAN, *query.arguments, content_ids, length, *last), end


async def by_all_words(
    db: Connection, content_ids: list[int], query: CandidateQuery
) -> list[CandidateRow]:
    """Returns the next candidates from the word index, which means sorting all the matches."""
    every, some = (_tsquery(content_ids, query.words, operator) for operator in (" & ", " | "))
    return await db.rows(CandidateRow, _BY_ALL_WORDS, *query.arguments, every, some)


async def by_one_word(
    db: Connection, content_ids: list[int], query: CandidateQuery, word: Word, limit: int
) -> list[CandidateRow] | None:
    """Returns the next candidates among the rows with `word`, or None if `limit` or more have it.

    This avoids reading all the index entries of the other, more common words.
    """
    tsquery = _tsquery(content_ids, [word])
    if not await db.value(_FEW_WITH_WORD, limit, tsquery):
        return None
    return await db.rows(CandidateRow, _BY_ONE_WORD, *query.arguments, tsquery)


async def rarest(db: Connection, content_id: int, words: list[Word]) -> Word:
    """Guess which word is the rarest, from a sample of the workspace's documents."""
    return words[int(await db.value(_RAREST, content_id, [word.needle for word in words])) - 1]


async def fewer_in_bounds(db: Connection, bounds: Bounds, than: int) -> bool:
    """Whether the bounds, which must be of one workspace, hold fewer than `than` rows."""
    [content_id], account_id, item_ids = bounds
    return bool(await db.value(_FEW_IN_BOUNDS, than, content_id, account_id, item_ids))


async def by_bounds(db: Connection, query: CandidateQuery) -> list[CandidateRow]:
    """Returns the next candidates by reading all rows within the bounds of one workspace."""
    return await db.rows(CandidateRow, _BY_BOUNDS, *query.arguments, *query.bounds.content_ids)


async def unrestricted_at_top(db: Connection, content_id: int, limit: int) -> list[str]:
    """Returns the ids of up to `limit` top-level folders that are not restricted."""
    select = f"""
        SELECT id FROM folders WHERE workspace_id = $1 AND {folder_or_top("parent_id")} = ''
        AND trashed_with IS NULL AND {WITHIN_FOLDER["name"]}
        AND {hide_from_planner("NOT restricted")}
        ORDER BY name, id LIMIT $2
    """
    return await db.column(select, content_id, limit)


def _tsquery(content_ids: list[int], words: list[Word], operator: str = " & ") -> str:
    """Returns the index query for these words, joined by `operator`, in any of these workspaces."""
    # Keys are made of letters, marks and digits, so none can end its quotes.
    each = [" & ".join(f"'{key}':*" for key in word.keys) for word in words]
    workspaces = " | ".join(f"'@{content_id}'" for content_id in content_ids)
    return f"({workspaces}) & ({operator.join(each)} | '{OVERLONG}')"


async def items_by_id(
    db: Connection, table: Table[SomeContent], workspace_id: int, ids: list[str]
) -> list[SomeContent]:
    """Returns the rows with these ids that are in the workspace.

    They are looked up by id alone. Given the workspace too, PostgreSQL may read all of it instead.
    """
    select = f"""
        SELECT found.* FROM unnest($2::text[]) wanted, LATERAL (
            SELECT {served_columns(table.name)} FROM {table.name} WHERE id = wanted OFFSET 0
        ) found WHERE workspace_id = $1
    """
    return await db.rows(table.row_type, select, workspace_id, ids)
