"""Runs migrations on the connection that `annotate_ws.storage.db.migrate` hands over."""

from alembic import context
from sqlmodel import SQLModel

import annotate_ws.storage.db.tables  # noqa: F401 - fills the metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=SQLModel.metadata,
    compare_server_default=True,
)
with context.begin_transaction():
    context.run_migrations()
