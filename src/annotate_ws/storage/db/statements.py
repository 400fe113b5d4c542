"""Single-row statements, built from the SQLModel tables and compiled once for each shape."""

from functools import lru_cache
from typing import Any

from sqlalchemy import ClauseElement, ColumnElement, Table, literal_column
from sqlalchemy.dialects import postgresql
from sqlmodel import SQLModel

Model = type[SQLModel]
Columns = tuple[str, ...]

_compiled_once = lru_cache(maxsize=1024)


@_compiled_once
def select(model: Model, key: Columns) -> str:
    table = _table(model)
    return _sql(table.select().where(*_matching(table, key)))


@_compiled_once
def select_page(model: Model) -> str:
    table = _table(model)
    rows = table.select().where(table.c.workspace_id == _slot(1), table.c.id > _slot(2))
    return _sql(rows.order_by(table.c.id).limit(_slot(3)))


@_compiled_once
def insert(model: Model, columns: Columns) -> str:
    table = _table(model)
    return _sql(table.insert().values(_slots(columns)).returning(table))


@_compiled_once
def update(model: Model, key: Columns, columns: Columns) -> str:
    table = _table(model)
    values = _slots(columns, after=len(key)) | {"version": table.c.version + literal_column("1")}
    return _sql(table.update().where(*_matching(table, key)).values(values).returning(table))


@_compiled_once
def delete(model: Model, key: Columns) -> str:
    table = _table(model)
    return _sql(table.delete().where(*_matching(table, key)))


def _table(model: Model) -> Table:
    return SQLModel.metadata.tables[str(model.__tablename__)]


def _slot(number: int) -> ColumnElement[Any]:
    return literal_column(f"${number}")


def _slots(columns: Columns, after: int = 0) -> dict[str, ColumnElement[Any]]:
    return {name: _slot(number) for number, name in enumerate(columns, after + 1)}


def _matching(table: Table, key: Columns) -> list[ColumnElement[bool]]:
    return [table.c[name] == slot for name, slot in _slots(key).items()]


def _sql(statement: ClauseElement) -> str:
    return str(statement.compile(dialect=postgresql.dialect()))  # type: ignore[no-untyped-call]
