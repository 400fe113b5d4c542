"""Each table's row type matches the table, and classifies every column."""

from datetime import datetime
from types import NoneType
from typing import Annotated, Any, Literal, TypedDict, get_args, get_origin

import pytest
from sqlalchemy import ARRAY, Column, Integer, MetaData, Table, Text
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import SQLModel

import annotate_ws.storage.db.tables  # noqa: F401 - fills the metadata
from annotate_ws.storage.db.rows.content import FolderRow
from annotate_ws.storage.db.rows.declaration import (
    CLONE,
    CLONE_WITH_MEMBERS,
    COPY,
    EXPORT,
    NO_ADDRESS,
    ROW_TYPES,
    Address,
    NameBeside,
    carried,
    column_names,
    columns,
)
from annotate_ws.storage.db.rows.workspaces import WorkspaceRow
from tests.support.row_types import faults_of

TABLES = SQLModel.metadata.tables
WITHOUT_TEXT = {int, bool, datetime, list[int]}


def without_none(hint):
    parts = get_args(hint)
    if NoneType not in parts:
        return hint
    [other] = set(parts) - {NoneType}
    return other


def types_for(sql_type):
    if isinstance(sql_type, ARRAY):
        return {list[each] for each in types_for(sql_type.item_type)}
    if isinstance(sql_type, JSONB):
        return {dict[str, Any], list[dict[str, Any]]}
    return {getattr(sql_type, "impl", sql_type).python_type}


def mismatches(row_type, table):
    declared = {column.name: column.type for column in columns(row_type)}
    found = [f"{name}: is not in the table" for name in declared.keys() - table.columns.keys()]
    for column in table.columns:
        if (hint := declared.get(column.name)) is None:
            found.append(f"{column.name}: add it to {row_type.__name__}")
            continue
        bare = without_none(hint)
        if (bare is not hint) != column.nullable:
            found.append(f"{column.name}: must allow None exactly if the column is nullable")
        if (str if get_origin(bare) is Literal else bare) not in types_for(column.type):
            found.append(f"{column.name}: {bare} is not the type of {column.type}")
    return found


def unclassified(row_type):
    found, names = [], column_names(row_type)
    for column in columns(row_type):
        if column.carry is None:
            found.append(f"{column.name}: say what carries it, or NOT_CARRIED")
        if column.holds is None and without_none(column.type) not in WITHOUT_TEXT:
            found.append(f"{column.name}: say Address(...), or NO_ADDRESS")
        if isinstance(column.holds, Address | NameBeside):
            others = set(vars(column.holds).values()) - {None, *names}
            found += [f"{column.name}: there is no column {other}" for other in others]
    return found


def test_each_table_has_one_row_type():
    assert ROW_TYPES.keys() == TABLES.keys(), "declare it in storage/db/rows/, with @of_table"


@pytest.mark.parametrize("table", ROW_TYPES)
def test_a_row_type_has_the_columns_of_its_table(table):
    assert mismatches(ROW_TYPES[table], TABLES[table]) == []


@pytest.mark.parametrize("table", ROW_TYPES)
def test_every_column_is_classified(table):
    assert not (faults := unclassified(ROW_TYPES[table])), "\n".join(faults)


def test_a_column_that_is_missing_or_mistyped_is_noticed():
    class Wrong(TypedDict):
        workspace_id: int | None
        id: str
        name: str
        colour: str

    types = {"workspace_id": Integer, "id": Integer, "name": Text, "color": Text}
    table = Table("tags", MetaData(), *(Column(*each, nullable=False) for each in types.items()))
    assert mismatches(Wrong, table) == [
        "colour: is not in the table",
        "workspace_id: must allow None exactly if the column is nullable",
        "id: <class 'str'> is not the type of INTEGER",
        "color: add it to Wrong",
    ]


def test_an_unclassified_column_is_noticed():
    class Careless(TypedDict):
        name: Annotated[str, NO_ADDRESS, CLONE]
        position: int
        reviewer: Annotated[str | None, EXPORT]
        watchers: Annotated[list[str], Address()]
        owner: Annotated[str, Address(account="owner_id"), EXPORT]

    assert unclassified(Careless) == [
        "position: say what carries it, or NOT_CARRIED",
        "reviewer: say Address(...), or NO_ADDRESS",
        "watchers: say what carries it, or NOT_CARRIED",
        "owner: there is no column owner_id",
    ]


def test_no_mark_is_on_a_table_where_it_would_be_ignored():
    copied = {table for table, row_type in ROW_TYPES.items() if carried(row_type, COPY)}
    assert copied == {"folders", "documents"}, "teach library/transfers/ to copy the table"
    for table, row_type in ROW_TYPES.items():
        ways = [way for way in (CLONE, CLONE_WITH_MEMBERS) if carried(row_type, way)]
        if ways and table != "workspaces":
            assert len(ways) == 1, f"the rows of {table} are cloned always or with members"
            assert "workspace_id" in column_names(row_type), table


def test_the_counter_of_a_cloned_table_is_cloned_with_it():
    """Otherwise the clone would give out ids that it already has."""
    counters = {column.name: column.carry for column in columns(WorkspaceRow)}
    checked = []
    for table, row_type in ROW_TYPES.items():
        counter = f"last_{table.removesuffix('s')}_id"
        for way in (CLONE, CLONE_WITH_MEMBERS):
            if counter in counters and "id" in carried(row_type, way):
                assert counters[counter] & way, f"mark {counter} as {way.name} too"
                checked.append(table)
    assert {"roles", "groups"} <= set(checked)


def test_a_fetched_row_that_does_not_fit_its_type_is_noticed():
    faults = faults_of(FolderRow, {"id": 1, "parent_id": None, "tags": [2]})
    assert "FolderRow.id is 1, not <class 'str'>" in faults
    assert "FolderRow.tags is [2], not list[str]" in faults
    assert "FolderRow.name is missing" in faults
    assert not [fault for fault in faults if "parent_id" in fault or "terms" in fault]
