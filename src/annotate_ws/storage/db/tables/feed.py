"""The indexes that find the events of a reader who sees little. None holds a mirror's copies."""

from sqlalchemy import Index, text

from annotate_ws.storage.db.tables.orders import WORKSPACE_APART

OF_OWN_CONTENT = "source_id = workspace_id"
FOR_ADMINS = """(
    type IN ('mirror.attached', 'mirror.detached', 'workspace.cloned')
    OR coalesce(exact_type, '') ~ '^(share|trash)[.]'
)"""
FOR_MEMBERS = f"source_id IS NULL AND NOT {FOR_ADMINS}"
# These two are spelled as PostgreSQL prints them. For a note, the item is its document.
ITEM_ID = "split_part(resource_id, '/'::text, 1)"
FOLDERS_ABOVE = "(trail[2:] || former_trail[2:])"
# Its last part is always true, and keeps other queries out of that index.
HAS_ITEM = f"{OF_OWN_CONTENT} AND length(resource_id) >= 0"
HAS_TRAIL = f"{OF_OWN_CONTENT} AND trail IS NOT NULL"


def reader_indexes() -> list[Index]:
    def index(name: str, only: str, *columns: str) -> Index:
        where = text(f"{only} AND {WORKSPACE_APART} IS NOT NULL")
        return Index(name, text(WORKSPACE_APART), *columns, "revision", postgresql_where=where)

    return [
        index("events_for_members", FOR_MEMBERS),
        index("events_of_owner", OF_OWN_CONTENT, "owner_id"),
        Index("events_of_item", text(ITEM_ID), "revision", postgresql_where=text(HAS_ITEM)),
        Index(
            "events_below_folder",
            text(FOLDERS_ABOVE),
            postgresql_using="gin",
            # Else every look-up would read a list of recent entries from end to end.
            postgresql_with={"fastupdate": "off"},
            postgresql_where=text(HAS_TRAIL),
        ),
    ]
