"""The indexes that find events for a reader who sees only a small part of a workspace.

Scanning the feed in order would mostly read events that such a reader may not see. These partial
indexes find events by owner, by item and by ancestor folder, and those that any member may read.
PostgreSQL uses one only if the query repeats its expressions, so queries import the constants
below. `orders.py` explains the conditions that are always true.
"""

from sqlalchemy import Index, text

from annotate_ws.storage.db.tables.orders import NEGATED_WORKSPACE_ID

# An event about the workspace's own content. It excludes copies of a master's events in a mirror.
OF_OWN_CONTENT = "source_id = workspace_id"
# Of the events that are not about content, these are for admins and the rest for all members.
FOR_ADMINS = """(
    type IN ('mirror.attached', 'mirror.detached', 'workspace.cloned')
    OR coalesce(exact_type, '') ~ '^(share|trash)[.]'
)"""
FOR_MEMBERS = f"source_id IS NULL AND NOT {FOR_ADMINS}"
# The id of an event's item (for a note, its document), and that item's ancestors before and after
# the event. Both are spelled as PostgreSQL prints them, so that the schema can be compared with a
# migrated database.
ITEM_ID = "split_part(resource_id, '/'::text, 1)"
FOLDERS_ABOVE = "(trail[2:] || former_trail[2:])"
# The condition of `events_of_item`. Its last part is always true, and keeps other queries off it.
HAS_ITEM = f"{OF_OWN_CONTENT} AND length(resource_id) >= 0"
# The condition of `events_below_folder`: the event has an ancestor path.
HAS_ANCESTOR_PATH = f"{OF_OWN_CONTENT} AND trail IS NOT NULL"


def reader_indexes() -> list[Index]:
    def index(name: str, only: str, *columns: str) -> Index:
        where = text(f"{only} AND {NEGATED_WORKSPACE_ID} IS NOT NULL")
        return Index(name, text(NEGATED_WORKSPACE_ID), *columns, "revision", postgresql_where=where)

    return [
        index("events_for_members", FOR_MEMBERS),
        index("events_of_owner", OF_OWN_CONTENT, "owner_id"),
        Index("events_of_item", text(ITEM_ID), "revision", postgresql_where=text(HAS_ITEM)),
        Index(
            "events_below_folder",
            text(FOLDERS_ABOVE),
            postgresql_using="gin",
            # Otherwise every look-up would scan GIN's whole list of pending entries.
            postgresql_with={"fastupdate": "off"},
            postgresql_where=text(HAS_ANCESTOR_PATH),
        ),
    ]
