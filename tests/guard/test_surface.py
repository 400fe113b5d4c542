"""The `surface` check reports what was removed or changed."""

from guard import surface


def test_a_lost_flag_or_a_changed_default_is_reported():
    released = {"the flag --a": "", "the setting B": "default 1", "the module c": ""}
    current = {"the setting B": "default 2", "the module c": "", "the module d": ""}
    assert list(surface.removed_or_changed(released, current)) == [
        "the flag --a is gone",
        "the setting B has changed from (default 1) to (default 2)",
    ]


def tree_with(folder, **migrations):
    (folder / "alembic/versions").mkdir(parents=True)
    for name, text in migrations.items():
        (folder / f"alembic/versions/{name}.py").write_text(text)
    return folder


def test_an_edited_or_missing_migration_is_reported(tmp_path):
    released = tree_with(tmp_path / "old", a="1", b="2", c="3")
    current = tree_with(tmp_path / "new", a="1", b="2 ", d="4")
    assert list(surface.edited_migrations(released, current)) == [
        f"the released migration alembic/versions/{name}.py is edited or gone" for name in "bc"
    ]
