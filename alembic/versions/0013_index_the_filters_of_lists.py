"""Index the filters of lists."""

from alembic import op

revision = "0013"
down_revision = "0012"

_LIVE = "trashed_with IS NULL"
_IS_ROOT = "(parent_owner_id IS DISTINCT FROM owner_id)"
_APART = f"{_LIVE} AND (- workspace_id) IS NOT NULL"


def upgrade() -> None:
    _add_filters_to_orders("folders", "parent_id")
    _add_filters_to_orders("documents", "folder_id", "created_at", "doctype_id")
    for table in ("folders", "documents"):
        op.drop_index(f"{table}_owned_roots", table)
        op.execute(f"""
            CREATE INDEX {table}_of_owner ON {table} ((- workspace_id), owner_id, {_IS_ROOT})
            WHERE {_APART}
        """)
    op.execute(f"""
        CREATE INDEX documents_of_doctype ON documents ((- workspace_id), doctype_id)
        WHERE {_APART} AND doctype_id IS NOT NULL
    """)
    op.execute(f"""
        CREATE INDEX documents_with_label ON documents
        USING gin ((ARRAY[workspace_id]), (tags::varchar(255)[]), doctag_ids)
        WITH (fastupdate = off)
        WHERE {_LIVE} AND cardinality(tags) + cardinality(doctag_ids) > 0
    """)


def _add_filters_to_orders(table: str, parent: str, *filters: str) -> None:
    for key, across, within in (
        ("name", "length(name) >= 0", "name >= ''"),
        ("natural_key", "length(natural_key) >= 0", "natural_key >= ''"),
        ("created_at", "isfinite(created_at)", "created_at >= '-infinity'"),
    ):
        columns = ", ".join(dict.fromkeys((key, "id", "owner_id", *filters)))
        op.execute(f"DROP INDEX {table}_by_{key}, {table}_in_folder_by_{key}")
        op.execute(f"""
            CREATE INDEX {table}_by_{key} ON {table} (workspace_id, {columns}, {_IS_ROOT})
            WHERE {_LIVE} AND {across}
        """)
        op.execute(f"""
            CREATE INDEX {table}_in_folder_by_{key}
            ON {table} (workspace_id, coalesce({parent}, ''), {columns})
            WHERE {_LIVE} AND {within}
        """)
