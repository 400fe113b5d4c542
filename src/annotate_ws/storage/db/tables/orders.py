"""The indexes that lists of folders and documents are read from. None holds trashed rows.

Each sort order has two indexes, one across the workspace and one within each folder. The filters by
owner, doctype, tag and doctag have indexes of their own.

Many of these could serve the same query, and when the planner expects few rows it may read them all
from a shallower index and sort them. So the query chooses: each index is partial, with a condition
that is always true, and PostgreSQL can use it only for a query that repeats that condition. Queries
import the constants below for this.
"""

from sqlalchemy import Index, TextClause, text

_LIVE = "trashed_with IS NULL"

# By sort column, the always-true condition that selects its index.
ACROSS_WORKSPACE = {
    "name": "length(name) >= 0",
    "natural_key": "length(natural_key) >= 0",
    "created_at": "isfinite(created_at)",
}
WITHIN_FOLDER = {
    "name": "name >= ''",
    "natural_key": "natural_key >= ''",
    "created_at": "created_at >= '-infinity'",
}

# The item is at the top level, or in a folder that someone else owns.
IS_ROOT = "(parent_owner_id IS DISTINCT FROM owner_id)"
HAS_LABELS = "(cardinality(tags) + cardinality(doctag_ids) > 0)"
# The limit on a tag's length can be raised past what an index entry holds, so this truncates tags.
AS_TAG_KEYS = "::character varying(255)[]"
# A filter's index has this in place of `workspace_id`. A query selects the index by comparing this
# with the negated id, and then fits no index on the plain column.
NEGATED_WORKSPACE_ID = "(- workspace_id)"


def folder_or_top(parent: str) -> str:
    """Return SQL for the parent's id, or '' for the top level, so one index covers both."""
    return f"coalesce({parent}, '')"


def order_indexes(table: str, parent: str, *filters: str) -> list[Index]:
    """Return two indexes for each sort order: across the workspace, and within each folder.

    Each ends with the columns that lists filter by, so that a scan can skip rows without fetching
    them from the table.
    """

    def index(name: str, condition: str, *columns: str | TextClause) -> Index:
        where = text(f"{_LIVE} AND {condition}")
        once_each = dict.fromkeys(("workspace_id", *columns))
        return Index(f"{table}_{name}", *once_each, postgresql_where=where)

    folder, root, rest = text(folder_or_top(parent)), text(IS_ROOT), ("id", "owner_id", *filters)
    return [
        *(index(f"by_{key}", on, key, *rest, root) for key, on in ACROSS_WORKSPACE.items()),
        *(
            index(f"in_folder_by_{key}", on, folder, key, *rest)
            for key, on in WITHIN_FOLDER.items()
        ),
    ]


def owner_index(table: str) -> Index:
    return _filter_index(f"{table}_of_owner", "owner_id", text(IS_ROOT))


def classification_indexes() -> list[Index]:
    """Return the indexes by doctype, tag and doctag. A document with none is left out of them."""
    return [
        _filter_index("documents_of_doctype", "doctype_id", only="doctype_id IS NOT NULL"),
        Index(
            "documents_with_label",
            *(text("(ARRAY[workspace_id])"), text(f"(tags{AS_TAG_KEYS})"), "doctag_ids"),
            postgresql_using="gin",
            # Otherwise every look-up would scan GIN's whole list of pending entries.
            postgresql_with={"fastupdate": "off"},
            postgresql_where=text(f"{_LIVE} AND {HAS_LABELS}"),
        ),
    ]


def _filter_index(name: str, *columns: str | TextClause, only: str = "true") -> Index:
    where = text(f"{_LIVE} AND {NEGATED_WORKSPACE_ID} IS NOT NULL AND {only}")
    return Index(name, text(NEGATED_WORKSPACE_ID), *columns, postgresql_where=where)
