"""Invitations whose mail the release has sent, and one whose mail it still has queued."""

import re
from collections.abc import Callable, Iterable
from email import message_from_bytes, policy

import httpx

from guard.api_client import ApiClient
from guard.assertions import CheckFailed, require, wait_until
from guard.calls import ANONYMOUS, LEGACY, Call, User
from guard.seed.base import WORKSPACE_NAME, SeedData
from guard.seed.project import NAME, READER, Project
from guard.seed.upgrade import UpgradeCheck, Upgraded
from guard.stubs.mail_server import DEFERRED_RECIPIENT, MailServer

_MEMBER, _GUEST, _ACCEPTED = "newcomer@example.com", "visitor@example.com", "accepted@example.com"


def seed_sent_invitations(project: Project, mail: MailServer) -> UpgradeCheck:
    api, owner = project.api, project.owner
    for email in (_MEMBER, _ACCEPTED):
        api.create(owner, f"{project.path}/members", email=email, role_id=READER)
    project.add_share(
        folder_id=project.guest_folder, email=_GUEST, send_invitation=True, message="Welcome"
    )
    member_link, guest_link, used_link = (
        _link_in(_wait_for_mail(lambda: mail.messages, email))
        for email in (_MEMBER, _GUEST, _ACCEPTED)
    )
    session = _accept(api, used_link)
    _ask_for_new_link(api, _MEMBER)
    wait_until(lambda: len(_bodies(mail.messages, _MEMBER)) == 2, "no new link was mailed")

    def check(upgraded: Upgraded) -> None:
        api = upgraded.api
        _require_page(api, session, used_link, NAME)
        _require_page(api, _accept(api, member_link), member_link, NAME)
        _require_page(api, _accept(api, guest_link), guest_link, "Handouts")
        reused = api.send(_button_press(used_link))
        require("Set-Cookie" not in reused.headers, "an invitation's link worked a second time")
        _ask_for_new_link(api, _ACCEPTED)
        new_link = _link_in(_wait_for_mail(lambda: _written_mail(upgraded), _ACCEPTED))
        _require_page(api, _accept(api, new_link), new_link, NAME)

    return check


def seed_queued_invitation(api: ApiClient, seed: SeedData, *, has_link: bool) -> UpgradeCheck:
    """`has_link` says whether the release's invitations sign their recipient in."""
    fields = {"email": DEFERRED_RECIPIENT, "role_id": READER, "send_invitation": True}
    api.create(seed.users.tenant, f"{seed.workspace}/members", **fields)

    def check(upgraded: Upgraded) -> None:
        body = _wait_for_mail(lambda: _written_mail(upgraded), DEFERRED_RECIPIENT)
        if has_link:
            link = _link_in(body)
            _require_page(upgraded.api, _accept(upgraded.api, link), link, WORKSPACE_NAME)

    return check


def _written_mail(upgraded: Upgraded) -> list[bytes]:
    return [file.read_bytes() for file in upgraded.data.glob("mail/*.eml")]


def _bodies(messages: Iterable[bytes], recipient: str) -> list[str]:
    parsed = (message_from_bytes(message, policy=policy.default) for message in messages)
    return [message.get_content() for message in parsed if message["To"] == recipient]


def _wait_for_mail(messages: Callable[[], Iterable[bytes]], recipient: str) -> str:
    wait_until(lambda: _bodies(messages(), recipient), f"the mail to {recipient} was not sent")
    return _bodies(messages(), recipient)[0]


def _link_in(body: str) -> httpx.URL:
    if not (found := re.search(r"http://\S+[?&]code=\S+", body)):
        raise CheckFailed(f"an invitation has no sign-in link:\n{body}")
    return httpx.URL(found[0])


def _button_press(link: httpx.URL) -> Call:
    return Call(ANONYMOUS, "POST", link.path, body={"data": {"code": link.params["code"]}})


def _accept(api: ApiClient, link: httpx.URL) -> User:
    api.send_ok(Call(ANONYMOUS, "GET", link.path, dict(link.params)))
    return User.with_cookie("an invited person", api.send_ok(_button_press(link)))


def _ask_for_new_link(api: ApiClient, email: str) -> None:
    api.send_ok(Call(ANONYMOUS, "POST", "/sign-in/new-link", body={"data": {"email": email}}))


def _require_page(api: ApiClient, user: User, link: httpx.URL, text: str) -> None:
    """Open the page that the link leads to."""
    query = dict(link.params.remove("code"))
    page = api.send_ok(Call(user, "GET", f"{LEGACY}/documents.php", query))
    require(text in page.text, f"the page of an invited person does not show {text}")
