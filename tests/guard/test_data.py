"""The `data` check reports tables that the seed data leaves empty."""

from zipfile import ZipFile

from guard import data


def test_a_table_that_is_empty_or_not_backed_up_is_reported(tmp_path):
    (migrations := tmp_path / "alembic/versions").mkdir(parents=True)
    (migrations / "a.py").write_text('op.create_table(\n "full")\nop.create_table("left_out")')
    with ZipFile(tmp_path / "backup.zip", "w") as backup:
        backup.writestr("tables/full", "1\n")
        backup.writestr("tables/empty", "")
    assert data.empty_tables(tmp_path, tmp_path / "backup.zip") == ["empty", "left_out"]
