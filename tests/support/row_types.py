"""Checks that what a query returns is what its row type says, which mypy has to take on trust."""

from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints, is_typeddict

from annotate_ws.storage.db.connection import Connection


def faults_of(row_type, row):
    """The row may have more columns than its type names."""
    found, row = [], dict(row.items())
    for name, expected in _hints(row_type).items():
        if name in row:
            if not is_of_type(row[name], expected):
                found.append(f"{row_type.__name__}.{name} is {row[name]!r:.80}, not {expected}")
        elif name in row_type.__required_keys__:
            found.append(f"{row_type.__name__}.{name} is missing")
    return found


def is_of_type(value, expected):
    origin, parts = get_origin(expected), get_args(expected)
    if expected is Any:
        return True
    if origin is Literal:
        return value in parts
    if origin is UnionType or NoneType in parts:
        return any(is_of_type(value, part) for part in parts)
    if origin is list:
        return isinstance(value, list) and all(is_of_type(each, parts[0]) for each in value[:3])
    return isinstance(value, origin or expected)


def check_every_query(patch):
    """From now on, a query whose first or last row does not fit its type raises."""
    rows, row = Connection.rows, Connection.row

    def check(row_type, found, query):
        if found is not None and is_typeddict(row_type):
            faults = faults_of(row_type, found)
            assert not faults, f"{faults} from {query}"

    async def checked_rows(db, row_type, query, *arguments):
        found = await rows(db, row_type, query, *arguments)
        for each in found[:1] + found[1:][-1:]:
            check(row_type, each, query)
        return found

    async def checked_row(db, row_type, query, *arguments):
        check(row_type, found := await row(db, row_type, query, *arguments), query)
        return found

    patch.setattr(Connection, "rows", checked_rows)
    patch.setattr(Connection, "row", checked_row)


_hints = cache(get_type_hints)
