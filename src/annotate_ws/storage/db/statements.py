"""Single-row statements, built from the SQLModel tables and compiled once for each shape.

Each function returns SQL whose parameters are the values of `key` and then those of `columns`.
"""

from functools import lru_cache
from typing import Any

from sqlalchemy import (
    ClauseElement,
    Column,
    ColumnElement,
    Select,
    Table,
    Text,
    Update,
    cast,
    literal_column,
    null,
    text,
)
from sqlalchemy.dialects import postgresql
from sqlmodel import SQLModel

import annotate_ws.storage.db.tables  # noqa: F401 - fills the metadata
from annotate_ws.storage.db.rows.declaration import RowType, table_name

Columns = tuple[str, ...]

_compiled_once = lru_cache(maxsize=1024)


@_compiled_once
def select(row_type: RowType, key: Columns) -> str:
    table = _table(row_type)
    return _sql(table.select().where(*_matching(table, key)))


@_compiled_once
def select_page(row_type: RowType) -> str:
    """Its parameters are the workspace's id, the id to start after, and the limit."""
    table = _table(row_type)
    rows = table.select().where(table.c.workspace_id == _parameter(1), table.c.id > _parameter(2))
    return _sql(rows.order_by(table.c.id).limit(_parameter(3)))


@_compiled_once
def insert(row_type: RowType, columns: Columns) -> str:
    table = _table(row_type)
    return _sql(table.insert().values(_parameters(columns)).returning(table))


@_compiled_once
def update(row_type: RowType, key: Columns, columns: Columns) -> str:
    return _sql(_update(row_type, key, columns).returning(_table(row_type)))


@_compiled_once
def defaults(row_type: RowType) -> str:
    """Select one row that has each column's default, or NULL where there is none."""

    def default(column: Column[Any]) -> ColumnElement[Any]:
        value = getattr(column.server_default, "arg", null())
        if isinstance(value, str):
            value = literal_column(f"'{value}'")
        return cast(value, Text if isinstance(column.type, Text) else column.type)

    return _sql(Select(*(default(each).label(each.name) for each in _table(row_type).columns)))


@_compiled_once
def insert_if(condition: str, offset: int, row_type: RowType, columns: Columns) -> str:
    """Insert only if `condition` holds, inside a statement with `offset` parameters of its own."""
    values = Select[Any](*_parameters(columns, offset).values()).where(text(condition))
    return _sql(_table(row_type).insert().from_select(columns, values, include_defaults=False))


@_compiled_once
def update_if(
    condition: str, offset: int, row_type: RowType, key: Columns, columns: Columns
) -> str:
    """Update only if `condition` holds, inside a statement with `offset` parameters of its own."""
    return _sql(_update(row_type, key, columns, offset).where(text(condition)))


@_compiled_once
def delete(row_type: RowType, key: Columns) -> str:
    table = _table(row_type)
    return _sql(table.delete().where(*_matching(table, key)))


def _update(row_type: RowType, key: Columns, columns: Columns, offset: int = 0) -> Update:
    table = _table(row_type)
    values = _parameters(columns, offset + len(key)) | {
        "version": table.c.version + literal_column("1")
    }
    return table.update().where(*_matching(table, key, offset)).values(values)


def _table(row_type: RowType) -> Table:
    return SQLModel.metadata.tables[table_name(row_type)]


def _parameter(number: int) -> ColumnElement[Any]:
    return literal_column(f"${number}")


def _parameters(columns: Columns, offset: int = 0) -> dict[str, ColumnElement[Any]]:
    return {name: _parameter(number) for number, name in enumerate(columns, offset + 1)}


def _matching(table: Table, key: Columns, offset: int = 0) -> list[ColumnElement[bool]]:
    return [table.c[name] == value for name, value in _parameters(key, offset).items()]


def _sql(statement: ClauseElement) -> str:
    return str(statement.compile(dialect=postgresql.dialect()))  # type: ignore[no-untyped-call]
