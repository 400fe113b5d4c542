"""Which differences between two replies are reported, and which are allowed."""

from io import BytesIO
from zipfile import ZipFile, ZipInfo

import httpx
import pytest

from guard.comparison import Correction, Difference, differences, unexplained

FOLDER = {"id": 1, "name": "A", "open": True, "tags": ["x", "y"], "extra": {}, "next_cursor": "c"}


def reply(body=FOLDER, status=200, **headers):
    return httpx.Response(status, json=body, headers=headers)


def places(old, new):
    return [difference.place for difference in differences("GET /x", old, new)]


def test_new_keys_and_another_form_of_cursor_are_no_difference():
    new = FOLDER | {"colour": "red", "next_cursor": "d"}
    assert places(reply({"items": [FOLDER]}), reply({"items": [new], "total": 1})) == []


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"name": "B"}, ["body.name"]),
        ({"id": "1"}, ["body.id"]),
        ({"id": 1.0}, ["body.id"]),
        ({"open": 1}, ["body.open"]),
        ({"tags": ["x"]}, ["body.tags"]),
        ({"tags": ["x", "y", "z"]}, ["body.tags"]),
        ({"tags": ["y", "x"]}, ["body.tags.0", "body.tags.1"]),
        ({"extra": {"ours": 1}}, ["body.extra"]),
        ({"next_cursor": None}, ["body.next_cursor"]),
    ],
)
def test_a_changed_value_is_a_difference(change, expected):
    assert places(reply(), reply(FOLDER | change)) == expected


def test_a_lost_key_status_or_header_is_a_difference():
    assert places(reply({"a": None}), reply({})) == ["body.a"]
    assert places(reply(), reply(status=404)) == ["status"]
    assert places(reply(**{"Idempotency-Replayed": "true"}), reply()) == ["Idempotency-Replayed"]


def test_text_and_files_are_compared_byte_for_byte():
    assert places(httpx.Response(200, text="OK 1"), httpx.Response(200, text="OK 1\n")) == ["body"]
    file = {"Content-Disposition": "attachment"}
    assert places(reply({}, **file), reply({"new": 1}, **file)) == ["body"]


def zip_reply(content, year):
    with ZipFile(buffer := BytesIO(), "w") as archive:
        archive.writestr(ZipInfo("a.txt", (year, 1, 1, 0, 0, 0)), content)
    headers = {"Content-Disposition": 'attachment; filename="folder.zip"'}
    return httpx.Response(200, content=buffer.getvalue(), headers=headers)


def test_zips_are_compared_by_their_entries_and_not_their_dates():
    assert places(zip_reply("a", 2020), zip_reply("a", 2021)) == []
    assert places(zip_reply("a", 2020), zip_reply("b", 2020)) == ["body.0.1"]


def test_only_a_digest_may_change_and_only_with_its_body():
    grown = FOLDER | {"colour": "red"}
    assert places(reply(ETag='"ab"'), reply(grown, ETag='"cd"')) == []
    assert places(reply(ETag='"ab"'), reply(ETag='"cd"')) == ["ETag"]
    assert places(reply(ETag='"ab"'), reply(grown)) == ["ETag"]
    assert places(reply(ETag='"3"'), reply(grown, ETag='"4"')) == ["ETag"]


def test_a_correction_allows_only_what_it_matches_and_must_match_something():
    name, size = (Difference("GET /x as a member", f"body.{key}", "") for key in ("name", "size"))
    correction = Correction("abc", r"GET /x as .*", r"body\.name", "It was cut short.")
    assert unexplained([name], [correction]) == []
    assert unexplained([name, size], [correction]) == [str(size)]
    assert unexplained([], [correction]) == [f"this correction matches nothing: {correction}"]
