"""The indexes that lists of folders and documents are read from. None holds trashed rows."""

from sqlalchemy import Index, text

_LIVE = "trashed_with IS NULL"

# Always true. A query states one to be let into that order's index within folders. Otherwise the
# planner, which expects a folder to be small, may read all of it from another index and sort it.
IN_ORDER = {
    "name": "name >= ''",
    "natural_key": "natural_key >= ''",
    "created_at": "created_at >= '-infinity'",
}


def folder_or_top(parent: str) -> str:
    """The top level counts as one more folder, so that it needs no indexes of its own."""
    return f"coalesce({parent}, '')"


def order_indexes(table: str, parent: str) -> list[Index]:
    """For each order, one across the workspace and one within each folder."""
    indexes = []
    for key, in_order in IN_ORDER.items():
        across = "workspace_id", key, "id"
        within = "workspace_id", text(folder_or_top(parent)), key, "id"
        admitted = text(f"{_LIVE} AND {in_order}")
        indexes += [
            Index(f"{table}_by_{key}", *across, postgresql_where=text(_LIVE)),
            Index(f"{table}_in_folder_by_{key}", *within, postgresql_where=admitted),
        ]
    return indexes


def owned_roots(table: str) -> Index:
    """Few things are not in a folder of their owner's, so most writes pass this index by."""
    is_root = text(f"parent_owner_id IS DISTINCT FROM owner_id AND {_LIVE}")
    columns = "owner_id", "workspace_id", "name", "id"
    return Index(f"{table}_owned_roots", *columns, postgresql_where=is_root)
