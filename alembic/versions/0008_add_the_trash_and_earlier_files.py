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
    _order_lists()
    _add_quotas()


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


# The natural order as this release has it, frozen. The names are folded already.
_NUMBER_OR_SIGN = re.compile(r"(\d+)|[\W_]")
_KEYING_BATCH = 2000


def _ranked(found: re.Match[str]) -> str:
    if not found[1]:
        return f"!{found[0]}" if unicodedata.category(found[0])[0] in "PS" else found[0]
    digits = "".join(str(int(digit)) for digit in found[1]).lstrip("0")
    length = str(len(digits))
    return f"{len(length)}{length}{digits}"


def _natural_key(name: str, folded_name: str) -> str:
    key = f"{_NUMBER_OR_SIGN.sub(_ranked, folded_name)}\x01{name}"
    return key.encode()[:2000].decode(errors="ignore")


def _fill_natural_keys(table: str) -> None:
    connection = op.get_bind()
    select = sa.text(f"""
        SELECT id, name, folded_name FROM {table} WHERE id > :after
        ORDER BY id LIMIT {_KEYING_BATCH}
    """)
    update = sa.text(f"UPDATE {table} SET natural_key = :key WHERE id = :id")
    after = ""
    while rows := connection.execute(select, {"after": after}).all():
        keys = [{"id": row.id, "key": _natural_key(row.name, row.folded_name)} for row in rows]
        connection.execute(update, keys)
        after = rows[-1].id


def _order_lists() -> None:
    live = "trashed_with IS NULL"
    for table, parent in (("folders", "parent_id"), ("documents", "folder_id")):
        for index in ("at_top", "owned_roots", "workspace_id_name_id_ix"):
            op.drop_index(f"{table}_{index}", table)
        op.add_column(table, sa.Column("natural_key", sa.Text(collation="C")))
        _fill_natural_keys(table)
        op.alter_column(table, "natural_key", nullable=False)
        op.execute(f"""
            CREATE INDEX {table}_owned_roots ON {table} (owner_id, workspace_id, name, id)
            WHERE parent_owner_id IS DISTINCT FROM owner_id AND {live}
        """)
        for key, across, within in (
            ("name", "length(name) >= 0", "name >= ''"),
            ("natural_key", "length(natural_key) >= 0", "natural_key >= ''"),
            ("created_at", "isfinite(created_at)", "created_at >= '-infinity'"),
        ):
            op.execute(f"""
                CREATE INDEX {table}_by_{key} ON {table} (workspace_id, {key}, id)
                WHERE {live} AND {across}
            """)
            op.execute(f"""
                CREATE INDEX {table}_in_folder_by_{key}
                ON {table} (workspace_id, coalesce({parent}, ''), {key}, id)
                WHERE {live} AND {within}
            """)


def _add_quotas() -> None:
    for table in ("accounts", "workspaces"):
        op.add_column(table, sa.Column("quota_bytes", sa.BigInteger(), nullable=True))
        op.add_column(
            table, sa.Column("quota_version", sa.Integer(), server_default="1", nullable=False)
        )
    by_folder = op.f("documents_workspace_id_folder_id_ix")
    op.drop_index(by_folder, table_name="documents")
    op.create_index(
        by_folder,
        "documents",
        ["workspace_id", "folder_id"],
        postgresql_include=["size", "trashed_with"],
    )
    op.create_index(
        "file_versions_sizes",
        "file_versions",
        ["workspace_id", "document_id"],
        postgresql_include=["size"],
    )
