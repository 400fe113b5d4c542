import email
import email.policy
from email.header import decode_header, make_header
from email.utils import parseaddr

import pytest
from pydantic import ValidationError

from annotate_ws.config import Settings
from annotate_ws.kit.mailboxes import Mailbox
from tests.support.typed import workspace_of
from tests.support.waiting import eventually

HEADERS = {"From", "To", "Subject", "Date", "Message-ID", "Auto-Submitted"}
MIME_HEADERS = {"Content-Type", "Content-Transfer-Encoding", "MIME-Version"}
RETRIED = "SELECT FROM mails WHERE attempts > 1"


def parse(content):
    return email.message_from_string(content.decode(), policy=email.policy.default)


async def invite(server, address="jill@example.com", workspace="Plans"):
    owner = await server.user()
    ws = await owner.legacy.create_workspace(workspace)
    await owner.legacy.add_member(ws, address, firstname="Jill")
    return owner, ws


async def received(smtp):
    await eventually(smtp.inbox.qsize)
    return smtp.inbox.get_nowait()


@pytest.mark.parametrize("security", ["starttls", "tls", "none"])
async def test_an_invitation_arrives(make_server, smtp, security):
    await smtp.start(security)
    site = "https://annotate.example.com"
    server = await make_server(**smtp.settings, smtp_security=security, public_url=site)
    owner, ws = await invite(server)
    envelope = await received(smtp)
    message = parse(envelope.content)
    assert envelope.rcpt_tos == [message["To"]] == ["jill@example.com"]
    assert message["Subject"] == "You have been added to Plans"
    for text in ("Hello Jill,", owner.email, "User", f"{site}/annotate/php/documents.php?ws={ws}"):
        assert text in message.get_content()


async def test_a_message_waits_for_a_server_that_is_down(make_server, smtp):
    server = await make_server(**smtp.settings)
    await invite(server)
    await eventually(lambda: server.sql(RETRIED))
    await smtp.start()
    assert (await received(smtp)).rcpt_tos == ["jill@example.com"]
    await eventually(lambda: server.sql("SELECT WHERE NOT EXISTS (SELECT FROM mails)"))
    assert smtp.inbox.empty()


@pytest.mark.parametrize(
    ("security", "fault"),
    [
        ("starttls", {"smtp_password": "wrong-password"}),
        ("starttls", {"smtp_ca_file": None}),
        ("none", {}),
    ],
    ids=["wrong login", "untrusted certificate", "no STARTTLS on offer"],
)
async def test_a_bad_setup_sends_nothing_and_loses_nothing(
    make_server, smtp, capfd, security, fault
):
    await smtp.start(security)
    server = await make_server(**smtp.settings | fault)
    await invite(server)
    await eventually(lambda: server.sql(RETRIED))
    assert smtp.inbox.empty()
    log = capfd.readouterr().err
    assert "mail not delivered" in log
    assert "-password" not in log


async def test_a_refused_recipient_holds_up_no_other_and_is_given_up(make_server, smtp):
    smtp.refused.add("gone@example.com")
    await smtp.start()
    server = await make_server(**smtp.settings)
    await invite(server, "gone@example.com")
    await invite(server)
    assert (await received(smtp)).rcpt_tos == ["jill@example.com"]
    age = """UPDATE mails SET due_at = now(), created_at = now() - interval '4 days'
             WHERE recipient = 'gone@example.com' RETURNING id"""
    assert await server.sql(age)
    await eventually(lambda: server.sql("SELECT WHERE NOT EXISTS (SELECT FROM mails)"))


@pytest.mark.parametrize("name", ["=?utf-8?q?x=0D=0ABcc:_spy@example.com?=", "Café " * 50 + "ü"])
async def test_a_name_stays_text(make_server, smtp, name):
    await smtp.start()
    await invite(await make_server(**smtp.settings), "zoë@example.com", name)
    envelope = await received(smtp)
    message = parse(envelope.content)
    assert envelope.rcpt_tos == [message["To"]] == ["zoë@example.com"]
    assert set(message) == HEADERS | MIME_HEADERS
    assert message["Subject"] == f"You have been added to {name}"
    assert name in message.get_content()


async def test_only_a_member_added_with_mail_gets_a_file(make_server):
    server = await make_server()
    owner = await server.user()
    ws = await owner.legacy.create_workspace()
    members = workspace_of(owner, ws) / "members"
    add = {"ws": ws, "action": "add", "email": "refused@example.com", "roleid": 1}
    for fault in ({"roleid": 9}, {"firstname": "Jill\r\nBcc: spy@example.com"}):
        await owner.legacy.err("apiUpdateWorkspaceUsers.php", **add | fault)
    await owner.legacy.add_member(ws, "quiet@example.com", noemail=1)
    await members.create(email="silent@example.com", role_id=1, send_invitation=False)
    await members.create(email="jill@example.com", role_id=1)

    await eventually(lambda: server.sql("SELECT WHERE NOT EXISTS (SELECT FROM mails)"))
    [file] = server.settings.mail_dir.iterdir()
    assert (file.suffix, parse(file.read_bytes())["To"]) == (".eml", "jill@example.com")


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("smtp_host", "mail.example.com:587", "ANNOTATE_SMTP_PORT"),
        ("smtp_host", "smtp://mail.example.com", "ANNOTATE_SMTP_PORT"),
        ("smtp_ca_file", __file__, "PEM"),
        ("mail_from", "Docs\r\nBcc: x <docs@example.com>", "control"),
        ("mail_from", "Docs <docs>", "email address"),
    ],
    ids=["port", "scheme", "certificates", "line end", "no address"],
)
def test_a_setting_that_could_never_deliver_is_refused(name, value, cause):
    with pytest.raises(ValidationError, match=cause):
        Settings(_env_file=None, **{name: value})


async def test_a_server_without_smtputf8_gets_punycode_and_the_rest_is_given_up(make_server, smtp):
    await smtp.start(smtputf8=False)
    server = await make_server(**smtp.settings, mail_from="Bücher, Inc. <docs@straße.example>")
    for address in ("zoë@example.com", "anna@ü..example.com", "anna@bücher.example.com"):
        await invite(server, address)
    envelope = await received(smtp)
    message = parse(envelope.content)
    assert envelope.rcpt_tos == [message["To"]] == ["anna@xn--bcher-kva.example.com"]
    [sender] = message["From"].addresses
    assert envelope.mail_from == sender.addr_spec == "docs@xn--strae-oqa.example"
    assert sender.display_name == "Bücher, Inc."
    await eventually(lambda: server.sql("SELECT WHERE NOT EXISTS (SELECT FROM mails)"))
    assert smtp.inbox.empty()


async def test_a_recipient_who_is_put_off_for_ever_is_given_up(make_server, smtp):
    smtp.refused.add("jill@example.com")
    smtp.refusal = "450 Domain not found"
    await smtp.start()
    server = await make_server(**smtp.settings)
    await invite(server)
    await eventually(lambda: server.sql(RETRIED))
    await server.sql("UPDATE mails SET due_at = now(), created_at = now() - interval '31 days'")
    await eventually(lambda: server.sql("SELECT WHERE NOT EXISTS (SELECT FROM mails)"))


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("Docs@example.com", ""),
        ("<docs@example.com>", ""),
        ("Docs <docs@example.com>", "Docs"),
        (r'"Docs, \"A\" <b>" <docs@example.com>', 'Docs, "A" <b>'),
        ("Büro " * 30 + "1 <docs@example.com>", "Büro " * 30 + "1"),
    ],
)
def test_the_sender_may_have_a_name(written, name):
    header = Mailbox.parse(Settings(_env_file=None, mail_from=written).mail_from).as_header()
    read_name, address = parseaddr(header.replace("\n", ""))
    assert (str(make_header(decode_header(read_name))), address) == (name, "docs@example.com")
