"""The indexes that lists of folders and documents are read from. None holds trashed rows."""

from sqlalchemy import Index, TextClause, text

_LIVE = "trashed_with IS NULL"

# Each is always true, and a query states one to be let into that index alone. Else the planner,
# when it expects few rows, may read them all from a shallower index and sort them.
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

# Not in a folder of its owner's.
IS_ROOT = "(parent_owner_id IS DISTINCT FROM owner_id)"
HAS_LABELS = "(cardinality(tags) + cardinality(doctag_ids) > 0)"
# The limit on a tag's length can be raised past what an index entry holds. The cast cuts them.
AS_TAG_KEYS = "::character varying(255)[]"
# Stands for the workspace in a filter's index, so that a query for that index fits no other.
WORKSPACE_APART = "(- workspace_id)"


def folder_or_top(parent: str) -> str:
    """The top level counts as one more folder, so that it needs no indexes of its own."""
    return f"coalesce({parent}, '')"


def order_indexes(table: str, parent: str, *filters: str) -> list[Index]:
    """For each order, one across the workspace and one within each folder.

    Each ends with what lists are filtered by, so that a scan skips other rows unfetched.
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
    """Writes to a document with no doctype, tag or doctag pass these by."""
    return [
        _filter_index("documents_of_doctype", "doctype_id", only="doctype_id IS NOT NULL"),
        Index(
            "documents_with_label",
            *(text("(ARRAY[workspace_id])"), text(f"(tags{AS_TAG_KEYS})"), "doctag_ids"),
            postgresql_using="gin",
            # Else every look-up would read a list of recent entries from end to end.
            postgresql_with={"fastupdate": "off"},
            postgresql_where=text(f"{_LIVE} AND {HAS_LABELS}"),
        ),
    ]


def _filter_index(name: str, *columns: str | TextClause, only: str = "true") -> Index:
    where = text(f"{_LIVE} AND {WORKSPACE_APART} IS NOT NULL AND {only}")
    return Index(name, text(WORKSPACE_APART), *columns, postgresql_where=where)
