from annotate_ws.core.access.permissions import Access
from annotate_ws.kit.folding import fold
from annotate_ws.resources.content.schemas import TOP, ContentQuery
from annotate_ws.storage.db.connection import Conditions


def listing(
    access: Access, query: ContentQuery, parent_column: str, parent: str | None
) -> Conditions:
    """The rows of a page that the caller sees. `$1` is the number of rows to fetch."""
    where = Conditions(query.rows)
    where.add("workspace_id = {}", access.content_id)
    if query.cursor:
        where.add("(name, id) > ({}, {})", *query.after_name())
    if query.name:
        where.add("strpos(folded_name, {}) > 0", fold(query.name))
    if (only_owner_id := access.only_owner_id) is not None:
        where.add("owner_id = {}", only_owner_id)
    if parent == TOP and only_owner_id is not None:
        where.add("parent_owner_id IS DISTINCT FROM owner_id")
    elif parent == TOP:
        where.add(f"{parent_column} IS NULL")
    elif parent:
        where.add(f"{parent_column} = {{}}", parent)
    return where
