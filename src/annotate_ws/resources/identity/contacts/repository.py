from annotate_ws.storage.db.connection import Connection


async def of_account(db: Connection, account_id: int) -> list[str]:
    select = "SELECT email FROM contacts WHERE account_id = $1 ORDER BY email"
    return await db.column(select, account_id)


async def add(db: Connection, account_id: int, emails: list[str]) -> None:
    """Add contacts. Does nothing if the account is deleted, as a document's owner may be."""
    # In order, so that two calls cannot deadlock.
    insert = """
        INSERT INTO contacts (account_id, email)
        SELECT id, email
        FROM (SELECT id FROM accounts WHERE id = $1 FOR KEY SHARE) account, unnest($2::text[]) email
        ORDER BY email ON CONFLICT DO NOTHING
    """
    await db.run(insert, account_id, emails)


async def remove(db: Connection, account_id: int, emails: list[str]) -> None:
    delete = "DELETE FROM contacts WHERE account_id = $1 AND email = ANY($2)"
    await db.run(delete, account_id, emails)
