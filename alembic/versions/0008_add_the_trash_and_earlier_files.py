"""Add the trash and earlier files."""

import re
import unicodedata
from collections.abc import Callable
from itertools import groupby

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "trash",
        sa.Column("workspace_id", sa.Integer(), nullable=False),
        sa.Column("item_id", sa.Text(collation="C"), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("orphaned", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("trail", sa.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("trashed_by", sa.Text(), nullable=False),
        sa.Column(
            "trashed_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["workspace_id"],
            ["workspaces.id"],
            name=op.f("trash_workspace_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("workspace_id", "item_id", name=op.f("trash_pk")),
    )
    op.create_index(op.f("trash_trashed_at_ix"), "trash", ["trashed_at"], unique=False)
    op.create_table(
        "file_versions",
        sa.Column("workspace_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("document_id", sa.Text(collation="C"), nullable=False),
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("file_key", sa.Text(), nullable=False),
        sa.Column("content_type", sa.Text(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("replaced_by", sa.Text(), nullable=False),
        sa.Column(
            "replaced_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["workspace_id", "document_id"],
            ["documents.workspace_id", "documents.id"],
            name=op.f("file_versions_workspace_id_document_id_fk"),
        ),
        sa.PrimaryKeyConstraint("workspace_id", "document_id", "id", name=op.f("file_versions_pk")),
    )
    op.create_index(op.f("file_versions_file_key_ix"), "file_versions", ["file_key"], unique=False)
    op.add_column(
        "documents",
        sa.Column("last_file_version_id", sa.Integer(), server_default="0", nullable=False),
    )
    op.add_column("documents", sa.Column("trashed_with", sa.Text(collation="C"), nullable=True))
    op.add_column(
        "documents", sa.Column("sealed", sa.Boolean(), server_default="false", nullable=False)
    )
    op.create_index(op.f("documents_file_key_ix"), "documents", ["file_key"], unique=False)
    op.add_column("folders", sa.Column("trashed_with", sa.Text(collation="C"), nullable=True))
    op.add_column(
        "folders", sa.Column("sealed", sa.Boolean(), server_default="false", nullable=False)
    )
    op.add_column(
        "workspaces",
        sa.Column("delete_to_trash", sa.Boolean(), server_default="false", nullable=False),
    )
    _add_search_terms()


# The making of search terms as this release has it, frozen.
_SEARCHED = {
    "folders": ("id", "name"),
    "documents": ("id", "name, title, description"),
    "notes": ("workspace_id, document_id, id", "text, subject, context"),
}
_SEARCH_KEYS = (
    "array_to_tsvector(string_to_array(('@'::text || workspace_id::text) "
    "|| split_part(terms, chr(10), 1), ' '::text))"
)
_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1100-\u11ff\u1780-\u17ff\u3005-\u31ff\u3400-\u9fff"
    "\uac00-\ud7ff\uf900-\ufaff\U00020000-\U0003ffff]"
)
_TERMS_BATCH = 1000


def _add_search_terms() -> None:
    for table in _SEARCHED:
        op.add_column(table, sa.Column("terms", sa.Text(), server_default="", nullable=False))
        _fill_terms(table)
        op.create_index(f"{table}_search", table, [sa.text(_SEARCH_KEYS)], postgresql_using="gin")


def _fill_terms(table: str) -> None:
    fold = op.get_context().script.get_revision("0006").module._fold  # type: ignore[union-attr]
    connection, (key, fields) = op.get_bind(), _SEARCHED[table]
    columns = key.split(", ")
    slots = ", ".join(f":{column}" for column in columns)
    select = f"SELECT {key}, concat_ws(' ', {fields}, array_to_string(tags, ' ')) FROM {table}"
    update = sa.text(f"UPDATE {table} SET terms = :terms WHERE ({key}) = ({slots})")
    where, after = "true", {}
    while rows := connection.execute(
        sa.text(f"{select} WHERE {where} ORDER BY {key} LIMIT {_TERMS_BATCH}"), after
    ).all():
        keys = [dict(zip(columns, row[:-1], strict=True)) for row in rows]
        made = ({"terms": _terms(row[-1], fold)} for row in rows)
        connection.execute(update, [each | terms for each, terms in zip(keys, made, strict=True)])
        where, after = f"({key}) > ({slots})", keys[-1]


def _terms(text: str, fold: Callable[[str], str]) -> str:
    def is_unspaced(character: str) -> bool | None:
        is_of_a_word = unicodedata.category(character)[0] in "LMN"
        return bool(_UNSPACED.match(character)) if is_of_a_word else None

    def line(words: set[str]) -> str:
        return "".join(f" {word}" for word in sorted(words))

    words, keys = set[str](), set[str]()
    folded = fold(re.sub(r"[\W\uff9e\uff9f]{64}", r"\g<0> ", text))
    for unspaced, run in groupby(folded, is_unspaced):
        word = "".join(run)
        if unspaced:
            words.add(word)
            keys.update(word[start : start + 2] for start in range(len(word)))
        elif unspaced is not None:
            words.update(parts := [word, *re.findall(r"\d+|\D+", word)[1:]])
            keys.update(part[:32] for part in parts)
    if len(line(keys).encode()) > 128 * 1024:
        keys = {"*"}
    return f"{line(keys)}\n{line(words - keys)}"
