"""Seeded fuzzing of the legacy parameters: the parser alone, then every call over HTTP."""

import random
from collections import Counter
from urllib.parse import parse_qsl, quote_from_bytes, urlencode

from hypothesis import given, seed, settings
from hypothesis import strategies as st

from annotate_ws.http.transport.fields import Form
from annotate_ws.legacy.calls import CALLS
from tests.resilience.invariants import breaches
from tests.support.legacy import reply_text
from tests.support.typed import one_of_everything

ODDITIES = [
    *(
        b"",
        b" ",
        b"\0",
        b"\r\n",
        b"%",
        b"%u00e9",
        b"%%00",
        b"+",
        b"&",
        b"=",
        b",",
        b"/",
        b"'",
        b'"',
    ),
    *(b"\xff", b"\x81", b"\xed\xa0\x80", b"\xef\xbb\xbf", b"\xcc\x81", b"\xe2\x80\xa8", b"\\"),
    *(b"-1", b"0", b"1e9", b"2147483648", b"9" * 5000, "\u0663".encode(), b"NaN", b"null", b"top"),
    *(
        b"[]",
        b"{}",
        b"[[",
        b'{"id": {}}',
        b'{"name": 1e400}',
        b"\\ud800",
        b"[::",
        b"//",
        b"\xc4\xb0",
    ),
]
CHARSETS = ["", "", "", "", "utf-8", "utf-16", "utf-7", "shift_jis", "rot13", "utf-32", "x" * 300]


def test_well_formed_forms_read_as_the_standard_library_reads_them(effort):
    texts = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"))
    names = texts.filter(lambda name: name != "_charset_")  # Which says how to read the others.

    @seed(5)
    @settings(max_examples=effort(quick=100, long=10_000), database=None, deadline=None)
    @given(st.lists(st.tuples(names, texts), max_size=4))
    def check(pairs):
        form, encoded = Form(), urlencode(pairs)
        form.add_urlencoded(encoded.encode())
        read = {name: form.text(name) for name in form.names()}
        assert read == dict(parse_qsl(encoded, keep_blank_values=True))

    check()


def mutated(chance: random.Random, data: bytes) -> bytes:
    at, oddity = chance.randint(0, len(data)), chance.choice(ODDITIES)
    return chance.choice(
        [oddity, data[:at], data[:at] + oddity + data[at:], data[:at] + chance.randbytes(2)]
    )


def plausible(chance: random.Random, ids: dict) -> dict[str, bytes]:
    """Every parameter of every call, so that each call finds its own among them."""
    date, code = ids["document_id"].split("_")
    folder = ids["folder_id"].replace("_", "/")
    texts = "name about n t title authors notes tags desc x_own firstname sig notetext subject"
    fields = dict.fromkeys(texts.split(), "text") | {
        **dict.fromkeys(["roleid", "listall", "withmeta", "withnotes", "licensed", "noemail"], 1),
        "ws": ids["workspace_id"],
        "f": folder,
        "p": "",
        "d": date,
        "c": code,
        "gid": "",
        "userid": 2,
        "userids": "2",
        "from": "2020_01",
        "to": "2999_01",
        "mirror": "",
        "loc": "documents.php",
        "errloc": "",
        "fmt": "",
        "replace": "",
        "visibility": "shared",
        "email": f"fuzz{chance.randrange(99)}@example.com",
        "action": chance.choice(["add", "add", "update", "update", "setrole", "delete"]),
        "setting": chance.choice(["groups", "roles", "doctypes", "doctags", "info", "settings"]),
        "json": '{"id": 1, "name": "a", "members": [1], "upload": 1, "color": "#aabbcc", '
        '"customFields": [{"name": "b", "type": "date"}], "own": {"c": [1.5]}}',
    }
    return {name: str(value).encode() for name, value in fields.items()}


def encoded(chance: random.Random, fields: dict[str, bytes], multipart: bool) -> dict:
    if multipart:
        media_type = "multipart/form-data; boundary=edge"
        part = b'--edge\r\nContent-Disposition: form-data; name="%b"%b\r\n\r\n%b\r\n'
        parts = [part % (name.encode(), b"", value) for name, value in fields.items()]
        parts.append(part % (b"Filedata", b'; filename="%b"' % fields["name"], b"%PDF"))
        content = b"".join(parts) + b"--edge--\r\n"
    else:
        media_type = "application/x-www-form-urlencoded"
        content = "&".join(f"{k}={quote_from_bytes(v)}" for k, v in fields.items()).encode()
    if charset := chance.choice(CHARSETS):
        media_type += f"; charset={charset}" * (chance.random() < 0.3)
    content = mutated(chance, content) if chance.random() < 0.1 else content
    return {"content": content, "headers": {"Content-Type": media_type}}


async def test_mutated_calls_get_an_answer_and_leave_the_data_sound(make_server, effort):
    server = await make_server(log_level="warning")
    assert server.settings.upload_url_hosts == [], "a made-up URL must never be fetched"
    chance, answers = random.Random(5), Counter()
    for _ in range(effort(quick=12, long=600)):
        owner = await server.user()
        ids = await one_of_everything(owner)
        for script in chance.choices(list(CALLS), k=100):
            fields = plausible(chance, ids)
            for name in chance.sample(list(fields), chance.randrange(1, 12)):
                fields[name] = mutated(chance, fields[name])
            options = encoded(
                chance, fields, script == "uploadDocument.php" or chance.random() < 0.2
            )
            reply = await owner.legacy.request("POST", script, **options)
            answers[reply.status_code != 302 and reply_text(reply).startswith("ERR ")] += 1
    print(f"{answers.total()} calls, {answers[True]} of them refused")
    assert min(answers[True], answers[False]) > answers.total() / 5
    assert await breaches(server) == {}
