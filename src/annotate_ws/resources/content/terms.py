"""Writing a folder, a document or a note so that its `terms` stay true."""

from typing import Any

from annotate_ws.kit.terms import SEARCHED, terms_of
from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.statements import Model


async def insert(db: Connection, model: Model, **values: Any) -> Row:
    return await db.insert(model, **values | {"terms": terms_of(values)})


async def update(db: Connection, model: Model, changes: dict[str, Any], **key: Any) -> Row:
    if not SEARCHED.isdisjoint(changes) and (before := await db.find(model, **key)):
        changes = changes | {"terms": terms_of(dict(before.items()) | changes)}
    return await db.update(model, changes, **key)
