"""Which words find a thing."""

from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory

from annotate_ws.storage.db import migrate
from tests.support.typed import Resource, body, invalid_fields, workspace_of

LONG_WORD = "x" * 3000
# Its pairs of characters are too many to index.
LONG_TEXT = "".join(chr(0x4E00 + code) for code in range(20_000))

NAMES = {
    "annual_report-2026.pdf": (
        ["2026 ANNUAL", "rep ann", "annual_report-2026.pdf", "'pdf':* & !(report) \\"],
        ["port", "annual 2027"],
    ),
    "Résumé Straße Łódź": (["resume", "STRASSE", "lodz", "re\u0301sume\u0301"], ["resumes"]),
    "scan1999": (["scan1999", "1999"], ["999"]),
    "東京都の年度報告書": (["京", "書", "京都", "報告 東京", "の年度報"], ["都京", "東京報告"]),
    "北海 海道": (["海道"], ["北海道"]),
    "연간보고서": (["보고", "서"], ["보서"]),
    "รายงานประจำปี": (["งาน", "จำ", "ป"], ["งานปี"]),
}


async def found(user, q, **query):
    return await Resource(user.api, "/search").ids(q=q, **query)


async def test_names(owner, ws):
    for name, (hits, misses) in NAMES.items():
        folder = await (workspace_of(owner, ws) / "folders").create(name=name)
        for q in hits:
            assert await found(owner, q) == [folder["id"]], q
        for q in misses:
            assert await found(owner, q) == [], q


async def test_a_search_needs_a_word(owner):
    search = Resource(owner.api, "/search")
    assert invalid_fields(await search.get()) == ["q"]
    for q in ("", "  ", "-*_", "\u0301", "a\0", "a" * 501):
        assert invalid_fields(await search.get(q=q)) == ["q"]


async def test_words_are_spread_over_fields_and_follow_each_change(owner, ws):
    documents = workspace_of(owner, ws) / "documents"
    made = body(await documents.upload(description="alpha"), 201)
    document, hit = documents / made["id"], [made["id"]]
    await document.update(title="beta", tags=["gamma"])
    await (document / "notes").create(text="delta", subject="zeta")
    await (document / "notes").create(text="", context="theta", tags=["iota"])
    assert await found(owner, "iota theta zeta delta gamma beta alpha report") == hit
    await document.update(name="kappa.pdf")
    await (document / "notes" / 1).update(text="lambda")
    await (document / "notes" / 2).remove()
    assert await found(owner, "kappa lambda zeta gamma beta alpha") == hit
    for gone in ("report", "delta", "iota"):
        assert await found(owner, gone) == []
    await (document / "trash").post()
    assert await found(owner, "kappa") == await found(owner, "lambda") == []
    await (workspace_of(owner, ws) / "trash" / made["id"] / "restore").post()
    assert await found(owner, "kappa lambda") == hit


async def test_a_renamed_folder_and_its_clone(owner, ws):
    place = workspace_of(owner, ws)
    folder = await (place / "folders").create(name="Before", tags=["kept"])
    await (place / "folders" / folder["id"]).update(name="After")
    await (place / "clone").create(name="Clone")
    assert len(await found(owner, "kept after")) == 2
    assert await found(owner, "kept after", workspace_id=ws) == [folder["id"]]
    assert await found(owner, "before") == []


async def test_long_texts_lose_no_word(owner, ws):
    documents = workspace_of(owner, ws) / "documents"
    made = body(await documents.upload(description=f"{LONG_TEXT} omega"), 201)
    await (documents / made["id"] / "notes").create(text=LONG_WORD)
    for q in ("omega", LONG_TEXT[-3:], f"{LONG_TEXT[9]} {LONG_WORD[:400]}"):
        assert await found(owner, q) == [made["id"]]
    for q in ("omicron", LONG_TEXT[:3][::-1], f"{LONG_WORD[:400]}y"):
        assert await found(owner, q) == []


async def test_the_migration_makes_the_same_terms(make_server, monkeypatch):
    server = await make_server()
    owner = await server.user()
    place = workspace_of(owner, await owner.legacy.create_workspace())
    for name in NAMES:
        await (place / "folders").create(name=name, tags=["One", "Två"])
    made = body(await (place / "documents").upload(description=LONG_TEXT), 201)
    for text in (LONG_WORD, "", "a" + "\u0301" * 99 + "b"):
        await (place / "documents" / made["id"] / "notes").create(text=text, subject="Über")
    script = ScriptDirectory.from_config(migrate.alembic_config())
    migration = script.get_revision("0008").module
    monkeypatch.setattr(migration, "_TERMS_BATCH", 2)

    def fill(connection, table):
        with Operations.context(MigrationContext.configure(connection, opts={"script": script})):
            migration._fill_terms(table)

    async with server.unchanged():
        for table in ("folders", "documents", "notes"):
            await server.sql(f"UPDATE {table} SET terms = ''")
            async with migrate.schema_transaction(server.database_url) as connection:
                await connection.run_sync(fill, table)
