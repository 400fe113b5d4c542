"""Add note controls, and the point from which each member may read the feed's history."""

import re
import unicodedata
from contextlib import suppress

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

# How much a role's flags let one see: nothing, the workspace, one's own content, all content.
_SIGHT = """
    CASE WHEN {0} ? 'adminws' THEN 3 WHEN NOT {0} ? 'accessws' THEN 0
         WHEN {0} ? 'viewall' THEN 3 WHEN {0} ? 'viewown' THEN 2 ELSE 1 END
"""
_FLAGS_THEN = """(
    SELECT coalesce(jsonb_agg(key), '[]') FROM jsonb_each(resource->'flags') WHERE value = 'true'
)"""

# The latest of: joining, moving to a role that sees more, and one's role coming to see more.
_SIGHT_SINCE = f"""
    WITH sights AS (
        SELECT workspace_id, id, {_SIGHT.format("to_jsonb(flags)")} AS sight FROM roles
    ), member_steps AS (
        SELECT e.workspace_id, resource_id::int AS id, revision, type, sight,
               lag(coalesce(sight, 0)) OVER (
                   PARTITION BY e.workspace_id, resource_id ORDER BY revision) AS before
        FROM events e LEFT JOIN sights
          ON sights.workspace_id = e.workspace_id AND to_jsonb(sights.id) = resource->'role_id'
        WHERE type IN ('member.added', 'member.updated')
    ), role_steps AS (
        SELECT *, lag(sight) OVER (PARTITION BY workspace_id, id ORDER BY revision) AS before
        FROM (SELECT workspace_id, resource_id::int AS id, revision,
                     {_SIGHT.format("flags")} AS sight
              FROM events, LATERAL {_FLAGS_THEN} held (flags)
              WHERE type IN ('role.created', 'role.updated')) steps
    ), widenings AS (
        SELECT workspace_id, id, revision FROM member_steps
        WHERE type = 'member.added' OR sight > before
        UNION ALL
        SELECT m.workspace_id, m.id, revision
        FROM role_steps r JOIN members m ON m.workspace_id = r.workspace_id AND m.role_id = r.id
        WHERE sight > before
    )
    UPDATE members SET sight_since = latest.revision - 1
    FROM (SELECT workspace_id, id, max(revision) AS revision FROM widenings GROUP BY 1, 2) latest
    WHERE members.workspace_id = latest.workspace_id AND members.id = latest.id
"""


def upgrade() -> None:
    _bound_history()
    _mark_former_owners()
    _control_notes()
    _fold_names_again()


def _bound_history() -> None:
    op.add_column(
        "members", sa.Column("sight_since", sa.BigInteger(), server_default="0", nullable=False)
    )
    op.add_column("events", sa.Column("exact_type", sa.Text(), nullable=True))
    op.execute(_SIGHT_SINCE)


# The folding of names as this release has it, frozen.
_ACCENTS = re.compile(
    "["
    "\u0300-\u0337\u0339-\u036f\u0483-\u0489\u1ab0-\u1aff\u1dc0-\u1dff\ufe20-\ufe2f"
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7"  # Hebrew points
    "\u0610-\u061a\u0640\u064b-\u065f\u0670\u0730-\u074a"  # Arabic and Syriac vowels, tatweel
    "\u00ad\u200b-\u200f\ufe00-\ufe0f"  # What does not show at all
    "]"
)
_LATIN_AND_CYRILLIC = (*range(0xC0, 0x530), *range(0x1D00, 0x1F00), *range(0x2C60, 0x2C80))
_SPELLED_OUT = {"\u0131": "i", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "\u0671": "\u0627"}


def _plain_letters() -> dict[int, str]:
    plain = {ord(letter): spelling for letter, spelling in _SPELLED_OUT.items()}
    for code in _LATIN_AND_CYRILLIC:
        base, _, mark = unicodedata.name(chr(code), "").partition(" WITH ")
        if mark:
            with suppress(KeyError):
                plain[code] = unicodedata.lookup(base)
    return plain


_PLAIN_LETTERS = _plain_letters()
_FOLDING_BATCH = 2000


def _fold(name: str) -> str:
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", name))
    return unicodedata.normalize("NFC", bare.casefold().translate(_PLAIN_LETTERS))


def _fold_names_again() -> None:
    """Searches now ignore accents. A name in ASCII folds as it did."""
    connection = op.get_bind()
    for table in ("folders", "documents"):
        select = sa.text(f"""
            SELECT id, name FROM {table} WHERE id > :after AND octet_length(name) > length(name)
            ORDER BY id LIMIT {_FOLDING_BATCH}
        """)
        update = sa.text(f"""
            UPDATE {table} SET folded_name = :folded WHERE id = :id AND folded_name <> :folded
        """)
        after = ""
        while rows := connection.execute(select, {"after": after}).all():
            connection.execute(update, [{"id": row.id, "folded": _fold(row.name)} for row in rows])
            after = rows[-1].id


def _control_notes() -> None:
    for table, name, kind, default in (
        ("documents", "closed_for_comments", sa.Boolean(), "false"),
        ("documents", "allowed_annotators", sa.ARRAY(sa.Text()), "{}"),
        ("documents", "denied_annotators", sa.ARRAY(sa.Text()), "{}"),
        ("documents", "default_note_visibility", sa.Text(), "shared"),
        ("documents", "allow_note_visibility_change", sa.Boolean(), "true"),
        ("documents", "allow_new_note_tags", sa.Boolean(), "true"),
        ("documents", "add_to_contacts", sa.Boolean(), "false"),
        ("notes", "border", sa.Text(), ""),
        ("notes", "drawing", sa.Text(), ""),
    ):
        op.add_column(table, sa.Column(name, kind, server_default=default, nullable=False))
    op.add_column("notes", sa.Column("addressee_id", sa.Integer(), nullable=True))
    op.add_column("notes", sa.Column("edited_by", sa.Text(), nullable=True))
    op.create_table(
        "contacts",
        sa.Column("account_id", sa.Integer(), nullable=False),
        sa.Column("email", sa.Text(collation="C"), nullable=False),
        sa.ForeignKeyConstraint(
            ["account_id"], ["accounts.id"], name="contacts_account_id_fk", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("account_id", "email", name="contacts_pk"),
    )


def _mark_former_owners() -> None:
    for table, who in (("folders", "owner"), ("documents", "owner"), ("notes", "author")):
        op.add_column(
            table, sa.Column(f"{who}_deleted", sa.Boolean(), server_default="false", nullable=False)
        )
        op.execute(
            f"""UPDATE {table} SET {who}_deleted = true
                WHERE NOT EXISTS (SELECT FROM accounts WHERE accounts.id = {who}_id)"""
        )
