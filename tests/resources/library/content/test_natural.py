import random
from itertools import pairwise

from alembic.script import ScriptDirectory

from annotate_ws.kit.folding import fold
from annotate_ws.kit.natural import MAX_KEY_BYTES, natural_key
from annotate_ws.storage.db import migrate

ASCENDING = [
    *["_drafts", "~old", "0", "00a", "2", "9" * 9, "1" + "0" * 9, "9" * 99, "1" + "0" * 99],
    *["Apple", "apple", "apple pie", "apple.txt", "apple2", "apples", "Éclair", "eclipse"],
    *["Folder 01", "Folder 1", "folder 2", "Folder \u0663", "Folder \uff14", "Folder 009"],
    *["Folder 10", "Folder \u0967\u0967", "Folder A", "Łódź", "v1.2", "v1.10", "Zebra"],
    *["कल", "कुल", "第2章", "第10章"],
]
# Folding makes eighteen letters of this one.
SWELLING = "\ufdfa" * 255


def test_names_come_as_people_expect():
    for earlier, later in pairwise(ASCENDING):
        assert natural_key(earlier) < natural_key(later), (earlier, later)


def test_numbers_of_any_length_go_by_value():
    draw = random.Random(1)
    numbers = [draw.randrange(10 ** draw.randint(1, 200)) for _ in range(500)]
    names = {f"n{'0' * draw.randrange(3)}{number}x": number for number in numbers}
    assert [names[name] for name in sorted(names, key=natural_key)] == sorted(names.values())


def test_a_key_is_cut_between_characters():
    for name in (SWELLING, "a" + SWELLING, "\U0001f600" * 500):
        assert MAX_KEY_BYTES - 4 < len(natural_key(name).encode()) <= MAX_KEY_BYTES


def test_the_migration_makes_the_same_keys():
    migration = ScriptDirectory.from_config(migrate.alembic_config()).get_revision("0008").module
    for name in (*ASCENDING, SWELLING):
        assert migration._natural_key(name, fold(name)) == natural_key(name)
