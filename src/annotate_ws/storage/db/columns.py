"""Shorthand for the kinds of column that the tables repeat."""

from typing import Any

from sqlalchemy import (
    Boolean,
    Column,
    DateTime,
    ForeignKey,
    ForeignKeyConstraint,
    Identity,
    Integer,
    Text,
    func,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlmodel import Field, SQLModel

SQLModel.metadata.naming_convention = {
    "pk": "%(table_name)s_pk",
    "fk": "%(table_name)s_%(column_0_N_name)s_fk",
    "uq": "%(table_name)s_%(column_0_N_name)s_key",
    "ix": "%(table_name)s_%(column_0_N_name)s_ix",
    "ck": "%(table_name)s_%(constraint_name)s",
}

# Compared by code point, so that every database locale gives the same order.
SORTED_TEXT = Text(collation="C")
TIME = DateTime(timezone=True)


def column(*definition: Any, nullable: bool = False, **options: Any) -> Any:
    return Field(default=None, sa_column=Column(*definition, nullable=nullable, **options))


def serial_key(start: int = 1) -> Any:
    return column(Integer, Identity(start=start), primary_key=True)


def workspace_key() -> Any:
    """The `workspace_id` part of a primary key. The row is deleted with its workspace."""
    return column(ForeignKey("workspaces.id", ondelete="CASCADE"), primary_key=True)


def local_key() -> Any:
    """An integer part of a primary key, whose value the application supplies."""
    return column(Integer, primary_key=True, autoincrement=False)


def counter(start: int) -> Any:
    return column(Integer, server_default=str(start))


def switch(*, on: bool = False) -> Any:
    return column(Boolean, server_default="true" if on else "false")


def optional_text() -> Any:
    """Text that defaults to the empty string, and is never null."""
    return column(Text, server_default="")


def text_list() -> Any:
    return column(ARRAY(Text), server_default="{}")


def json_object() -> Any:
    return column(JSONB, server_default="{}")


def timestamp(**options: Any) -> Any:
    return column(TIME, server_default=func.now(), **options)


def refers(column_name: str, table: str, **options: Any) -> ForeignKeyConstraint:
    """A foreign key that includes `workspace_id`, and so cannot point into another workspace."""
    return ForeignKeyConstraint(
        ["workspace_id", column_name], [f"{table}.workspace_id", f"{table}.id"], **options
    )
