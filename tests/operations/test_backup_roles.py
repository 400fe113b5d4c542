"""Backups on a database that is locked down, shared with other programs, or old."""

import json
import secrets
import zipfile
from urllib.parse import urlsplit

import asyncpg
import pytest
from alembic.script import ScriptDirectory

from annotate_ws.config import Settings
from annotate_ws.kit.errors import StartupError
from annotate_ws.operations.backup import archive, required_tables, service
from annotate_ws.operations.backup.repository import tables
from annotate_ws.storage.db import migrate
from tests.support.postgres import Postgres
from tests.support.typed import body, workspace_of


def with_options(url, **options):
    """The server takes these as settings of the session."""
    query = "&".join(f"{name}={value}" for name, value in options.items())
    return f"{url}{'&' if urlsplit(url).query else '?'}{query}"


async def values(url, query):
    connection = await asyncpg.connect(url)
    try:
        return [row[0] for row in await connection.fetch(query)]
    finally:
        await connection.close()


async def restore(settings, url, path, **options):
    with archive.reading(path) as source:
        return await service.restore(settings, url, source, **options)


@pytest.fixture
def settings(tmp_path):
    return Settings(_env_file=None, data_dir=tmp_path / "data")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "backup.zip"


@pytest.fixture
async def role(postgres):
    name = f"role_{secrets.token_hex(6)}"
    await postgres.execute(f"CREATE ROLE {name} ROLE current_user")
    yield name
    await postgres.execute(f"DROP ROLE {name}")


@pytest.fixture
async def db(postgres, template_url, role):
    """A migrated database, all of which `role` may read."""
    async with postgres.database(template_url) as url:
        await Postgres(url).execute(
            f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}",
            f"GRANT SELECT ON ALL SEQUENCES IN SCHEMA public TO {role}",
            "INSERT INTO accounts (email, sig) VALUES ('a@example.com', 'a')",
        )
        yield Postgres(url)


@pytest.fixture
async def empty_url(postgres, role):
    async with postgres.database() as url:
        yield url


async def test_a_role_that_cannot_read_everything_gets_no_backup(db, role, settings, file):
    url = with_options(db.url, role=role)
    for spoil, cause, mend in [
        ("REVOKE SELECT ON notes FROM {}", "needs SELECT on notes$", ""),
        ("GRANT SELECT (id) ON notes TO {}", "SELECT on notes$", "GRANT SELECT ON notes TO {}"),
        (
            "REVOKE SELECT ON accounts_id_seq FROM {}",
            "needs SELECT on accounts_id_seq$",
            "GRANT USAGE ON accounts_id_seq TO {}",
        ),
        (
            "ALTER TABLE accounts ENABLE ROW LEVEL SECURITY",
            "may hide rows of accounts",
            "ALTER ROLE {} BYPASSRLS",
        ),
        ("ALTER TABLE mails RENAME TO m", "lacks mails on", "ALTER TABLE m RENAME TO mails"),
        ("ALTER TABLE mails RENAME body TO b", "mails.body", "ALTER TABLE mails RENAME b TO body"),
    ]:
        await db.execute(spoil.format(role))
        with pytest.raises(StartupError, match=cause):
            await service.back_up(settings, url, file)
        assert list(file.parent.glob("backup*")) == []
        await db.execute(mend.format(role) or "SELECT")
    assert await service.back_up(settings, url, file) == ((0, 0), [])


async def test_other_programs_neither_spoil_a_backup_nor_are_touched_by_a_restore(
    db, role, settings, file, empty_url
):
    await db.execute(f"""
        CREATE SCHEMA {role} AUTHORIZATION {role};  -- Now first on its search path.
        CREATE SCHEMA elsewhere; ALTER TABLE accounts SET SCHEMA elsewhere;
        GRANT USAGE ON SCHEMA elsewhere TO {role};
        CREATE TABLE payroll (id serial);
        CREATE TABLE "odd ""sales" (day int) PARTITION BY RANGE (day);
        CREATE TABLE early PARTITION OF "odd ""sales" DEFAULT;
        INSERT INTO early VALUES (7); GRANT SELECT ON "odd ""sales" TO {role};
    """)
    url = with_options(db.url, role=role, search_path=f"{role},public,elsewhere")
    assert (await service.back_up(settings, url, file)).unread_tables == ["payroll"]
    with zipfile.ZipFile(file) as saved:
        assert saved.read('tables/odd "sales') == b"7\n"

    await Postgres(empty_url).execute('CREATE TABLE "odd ""sales" (day int)')
    assert (await restore(settings, empty_url, file)).foreign_tables == ['odd "sales']
    assert await values(empty_url, 'SELECT day FROM "odd ""sales"') == []
    assert await values(empty_url, "SELECT email FROM accounts") == ["a@example.com"]


async def test_the_time_limits_of_the_server_are_lifted(db, settings, file, empty_url, monkeypatch):
    limits = """
        SELECT name FROM pg_settings WHERE name IN ('statement_timeout', 'lock_timeout',
            'idle_in_transaction_session_timeout', 'transaction_timeout')
    """
    options = dict.fromkeys(await values(db.url, limits), "5min")
    totals, in_force = tables.totals, []

    async def note_limits(driver):
        in_force.append(await driver.fetch(f"{limits} AND setting <> '0'"))
        return await totals(driver)

    monkeypatch.setattr(tables, "totals", note_limits)
    await service.back_up(settings, with_options(db.url, **options), file)
    await restore(settings, with_options(empty_url, **options), file)
    assert in_force == [[], []]


async def test_an_archive_that_lost_rows_on_the_way_is_not_kept(db, settings, file, monkeypatch):
    async def copy_nothing(*_):
        pass

    monkeypatch.setattr(tables, "copy_out", copy_nothing)
    with pytest.raises(StartupError, match="it has 0 of the 1 rows of accounts"):
        await service.back_up(settings, db.url, file)
    assert list(file.parent.glob("backup*")) == []


async def test_every_migration_is_backed_up_whole(settings, tmp_path, empty_url, postgres):
    history = list(ScriptDirectory.from_config(migrate.alembic_config()).walk_revisions())
    for script in reversed(history):
        await migrate.upgrade(empty_url, script.revision)
        real = await values(empty_url, "SELECT tablename FROM pg_tables WHERE schemaname='public'")
        assert (
            required_tables.needed_at(script.revision).keys()
            == set(real) - required_tables.LEFT_OUT
        )
        await service.back_up(settings, empty_url, tmp_path / script.revision)
    async with postgres.database() as url:
        assert await restore(settings, url, tmp_path / "0001") == ((0, 0), [], [])
        unmoved = "SELECT sequencename FROM pg_sequences WHERE coalesce(last_value, 0) < 1000000"
        assert await values(url, unmoved) == []


async def test_a_backup_that_lacks_a_table_is_restored_only_on_request(
    db, settings, file, empty_url
):
    await db.execute("INSERT INTO accounts (id, email, sig) VALUES (5000000, 'b@example.com', 'b')")
    await service.back_up(settings, db.url, whole := file.with_name("whole"))
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(file, "w") as target:
        manifest = json.loads(source.read(archive.MANIFEST)) | {"sequences": {}}
        del manifest["columns_by_table"]["notes"]
        target.writestr(archive.MANIFEST, json.dumps(manifest))
        for name in set(source.namelist()) - {archive.MANIFEST, "tables/notes"}:
            target.writestr(name, source.read(name))
    with pytest.raises(StartupError, match="the backup lacks notes"):
        await restore(settings, empty_url, file)
    assert (await restore(settings, empty_url, file, allow_incomplete=True)).lacking == ["notes"]
    assert (await values(empty_url, "SELECT nextval('accounts_id_seq')"))[0] > 6_000_000


async def test_a_schema_of_its_own_is_served_and_restored_with_no_id_given_twice(
    postgres, role, empty_url, make_server, file
):
    async def own_schema(url):
        await Postgres(url).execute(f"CREATE SCHEMA annotate AUTHORIZATION {role}")
        return with_options(url, role=role, search_path="annotate")

    async def new_ids(server):
        user, place = await server.user(), workspace_of(owner, ws)
        api = server.api(owner.token)
        made = [
            await api.post("/workspaces", json={"name": "Next"}),
            await api.post(f"{place.path}/members", json={"email": user.email, "role_id": 1}),
            await api.post(f"{place.path}/roles", json={"name": "Next"}),
        ]
        newest = await values(server.database_url, "SELECT max(id) FROM accounts")
        return [body(reply, 201)["id"] for reply in made] + newest

    await migrate.upgrade(url := await own_schema(empty_url))
    first = await make_server(database_url=url)
    owner = await first.user()
    await owner.legacy.upload(ws := await owner.legacy.create_workspace())
    await service.back_up(first.settings, url, file)
    lost = await new_ids(first)
    async with postgres.database() as other:
        restored = await restore(first.settings, url := await own_schema(other), file)
        assert restored == ((1, 1), [], [])
        fresh = await new_ids(await make_server(database_url=url))
        assert [new - old >= 10_000 for new, old in zip(fresh, lost, strict=True)] == [True] * 4
        exposed = "SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace"
        assert await values(empty_url, exposed) == await values(other, exposed) == []
