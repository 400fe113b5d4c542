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


def folder_or_top(parent: str) -> str:
    """The top level counts as one more folder, so that it needs no indexes of its own."""
    return f"coalesce({parent}, '')"


def order_indexes(table: str, parent: str) -> list[Index]:
    """For each order, one across the workspace and one within each folder."""

    def index(name: str, admitted: str, *columns: str | TextClause) -> Index:
        where = text(f"{_LIVE} AND {admitted}")
        return Index(f"{table}_{name}", "workspace_id", *columns, "id", postgresql_where=where)

    folder = folder_or_top(parent)
    return [
        *(index(f"by_{key}", on, key) for key, on in ACROSS_WORKSPACE.items()),
        *(index(f"in_folder_by_{key}", on, text(folder), key) for key, on in WITHIN_FOLDER.items()),
    ]


def owned_roots(table: str) -> Index:
    """Few things are not in a folder of their owner's, so most writes pass this index by."""
    is_root = text(f"parent_owner_id IS DISTINCT FROM owner_id AND {_LIVE}")
    columns = "owner_id", "workspace_id", "name", "id"
    return Index(f"{table}_owned_roots", *columns, postgresql_where=is_root)
