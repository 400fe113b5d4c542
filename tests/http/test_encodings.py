"""A body or a part is decoded, or refused with the name of its encoding."""

import gzip

import pytest

from tests.support.typed import body, refusal, workspace_of
from tests.web.visitor import sign_in

MULTIPART = {"Content-Type": "multipart/form-data; boundary=b"}
FORM = "application/x-www-form-urlencoded"


def form(name, header, content=b"JVBERg==", filename="a.pdf"):
    disposition = f'Content-Disposition: form-data; name="{name}"; filename="{filename}"'
    head = f"--b\r\n{disposition}\r\n{header}\r\n\r\n".encode()
    return {"content": head + content + b"\r\n--b--\r\n", "headers": MULTIPART}


@pytest.mark.parametrize(
    "header",
    [
        "Content-Transfer-Encoding: base64",
        "Content-Transfer-Encoding: quoted-printable",
        "Content-Encoding: gzip",
    ],
)
async def test_an_encoded_part_is_refused_on_every_face(server, owner, ws, header):
    named, visitor = header.replace(":", ""), await sign_in(server, owner)
    async with server.unchanged():
        for field in ("file", "description"):
            typed = await owner.api.post(f"/workspaces/{ws}/documents", **form(field, header))
            assert refusal(typed) == (415, "unsupported_encoding")
            assert named in typed.json()["detail"]
        upload = form("Filedata", header)
        legacy = await owner.legacy.request("POST", "uploadDocument.php", {"ws": ws}, **upload)
        assert legacy.text.startswith(f"ERR {named} ")
        page = await visitor.http.post(f"/web/workspaces/{ws}/documents", **form("file", header))
        assert (page.status_code, named in page.text) == (415, True)


@pytest.mark.parametrize("coding", ["binary", "8BIT", "7bit"])
async def test_a_part_that_is_labelled_as_unencoded_is_stored(owner, ws, coding):
    sent = form("file", f"Content-Transfer-Encoding: {coding}", filename="=?utf-8?Q?=C3=A9_1?=")
    made = body(await owner.api.post(f"/workspaces/{ws}/documents", **sent), 201)
    assert made["name"] == "é 1"
    file = workspace_of(owner, ws) / "documents" / made["id"] / "file"
    assert (await file.get()).content == b"JVBERg=="


async def test_a_compressed_body_is_refused(server, owner):
    sent = {"content": gzip.compress(b"sig=new"), "headers": {"Content-Encoding": "gzip"}}
    async with server.unchanged():
        typed = await owner.api.post("/workspaces", **sent)
        legacy = await owner.legacy.request("POST", "updateAccount.php", {}, **sent)
    assert refusal(typed) == (415, "unsupported_encoding")
    assert typed.headers["accept-encoding"] == "identity"
    assert legacy.text.startswith("ERR Content-Encoding gzip ")


async def test_a_charset_in_place_of_a_coding_does_no_harm(owner):
    headers = {"Content-Encoding": "UTF-8"}
    made = await owner.api.post("/workspaces", json={"name": "é"}, headers=headers)
    assert body(made, 201)["name"] == "é"


@pytest.mark.parametrize(
    ("name", "written_in", "label"),
    [
        ("Café", "latin-1", "ISO-8859-1"),
        ("Café", "utf-8", "ISO-8859-1"),
        ("Café", "utf-16", "UTF-16"),
        ("研究", "shift_jis", "Shift_JIS"),
        ("研究", "iso-2022-jp", "iso-2022-jp"),
        ("研究", "utf-8", "utf8mb4"),
    ],
)
async def test_json_is_read_in_its_charset(owner, name, written_in, label):
    content = f'{{"name": "{name}"}}'.encode(written_in)
    headers = {"Content-Type": f"application/json; charset={label}"}
    made = await owner.api.post("/workspaces", content=content, headers=headers)
    assert body(made, 201)["name"] == name


@pytest.mark.parametrize(
    ("media_type", "content", "named"),
    [
        (f"{FORM}; charset=x-unheard", b"sig=%E9", "x-unheard"),
        (f"{FORM}; charset=Shift_JIS", b"sig=%E9", "shift_jis"),
        (FORM, b"_charset_=x-unheard&sig=%E9", "x-unheard"),
        ("application/json", b'{"sig": "new"}', "JSON"),
        ("text/xml", b"<sig>new</sig>", "XML"),
        ("multipart/mixed; boundary=b", b"--b\r\n\r\nnew\r\n--b--", "multipart"),
    ],
)
async def test_a_form_that_cannot_be_read_is_refused(server, owner, media_type, content, named):
    sent = {"content": content, "headers": {"Content-Type": media_type}}
    async with server.unchanged():
        reply = await owner.legacy.request("POST", "updateAccount.php", {}, **sent)
    assert reply.text.startswith("ERR ")
    assert named in reply.text
