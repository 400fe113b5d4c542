import asyncpg

from annotate_ws.storage.db import migrate

# Account 1 lives, and account 2 was deleted. Each added one of everything.
_BEFORE = """
    INSERT INTO accounts (id, email, sig) OVERRIDING SYSTEM VALUE VALUES (1, 'a@example.com', 'a');
    INSERT INTO workspaces (id, name, owner_id, owner, last_member_id, last_role_id)
    OVERRIDING SYSTEM VALUE VALUES (1, 'Plans', 1, 'a@example.com', 1, 2);
    INSERT INTO folders (workspace_id, id, name, folded_name, owner_id, owner)
    SELECT 1, n, 'a', 'a', n, 'a@example.com' FROM generate_series(1, 2) n;
    INSERT INTO documents (
        workspace_id, id, name, folded_name, file_key, content_type, size, sha256, owner_id, owner)
    SELECT 1, n, 'a', 'a', n, 'text/plain', 0, '', n, 'a@example.com' FROM generate_series(1, 2) n;
    INSERT INTO notes (workspace_id, document_id, id, text, visibility, author_id, author)
    SELECT 1, '1', n, '', 'shared', n, 'a@example.com' FROM generate_series(1, 2) n;
"""


async def test_what_an_account_deleted_before_the_upgrade_added_is_marked(postgres):
    async with postgres.database() as url:
        await migrate.upgrade(url, "0005")
        async with asyncpg.create_pool(url, min_size=0, max_size=1) as db:
            await db.execute(_BEFORE)
            await migrate.upgrade(url)
            for table, who in (("folders", "owner"), ("documents", "owner"), ("notes", "author")):
                rows = await db.fetch(f"SELECT {who}_id, {who}_deleted FROM {table}")
                assert dict(map(tuple, rows)) == {1: False, 2: True}
