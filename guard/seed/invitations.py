"""Invitations whose mail the release has sent, and one whose mail it still has queued."""

import re
from collections.abc import Callable, Iterable
from email import message_from_bytes, policy

import httpx

from guard.api_client import Site
from guard.assertions import Broken, require, wait_until
from guard.calls import LEGACY, VISITOR, Call, User
from guard.seed.base import WORKSPACE_NAME, Stock
from guard.seed.project import NAME, READER, Project
from guard.seed.upgrade import UpgradeCheck, Upgraded
from guard.stubs.mail_server import DEFERRED_RECIPIENT, MailServer

_MEMBER, _GUEST, _ACCEPTED = "newcomer@example.com", "visitor@example.com", "accepted@example.com"


def seed_sent_invitations(project: Project, mail: MailServer) -> UpgradeCheck:
    site, owner = project.site, project.owner
    for email in (_MEMBER, _ACCEPTED):
        site.create(owner, f"{project.path}/members", email=email, role_id=READER)
    project.add_share(
        folder_id=project.guest_folder, email=_GUEST, send_invitation=True, message="Welcome"
    )
    member_link, guest_link, used_link = (
        _link_in(_wait_for_mail(lambda: mail.messages, email))
        for email in (_MEMBER, _GUEST, _ACCEPTED)
    )
    session = _accept(site, used_link)
    _ask_for_new_link(site, _MEMBER)
    wait_until(lambda: len(_bodies(mail.messages, _MEMBER)) == 2, "no new link was mailed")

    def check(upgraded: Upgraded) -> None:
        site = upgraded.site
        _require_page(site, session, used_link, NAME)
        _require_page(site, _accept(site, member_link), member_link, NAME)
        _require_page(site, _accept(site, guest_link), guest_link, "Handouts")
        reused = site.send(_button_press(used_link))
        require("Set-Cookie" not in reused.headers, "an invitation's link worked a second time")
        _ask_for_new_link(site, _ACCEPTED)
        new_link = _link_in(_wait_for_mail(lambda: _written_mail(upgraded), _ACCEPTED))
        _require_page(site, _accept(site, new_link), new_link, NAME)

    return check


def seed_queued_invitation(site: Site, stock: Stock, *, has_link: bool) -> UpgradeCheck:
    """`has_link` says whether the release's invitations sign their recipient in."""
    fields = {"email": DEFERRED_RECIPIENT, "role_id": READER, "send_invitation": True}
    site.create(stock.cast.tenant, f"{stock.workspace}/members", **fields)

    def check(upgraded: Upgraded) -> None:
        body = _wait_for_mail(lambda: _written_mail(upgraded), DEFERRED_RECIPIENT)
        if has_link:
            link = _link_in(body)
            _require_page(upgraded.site, _accept(upgraded.site, link), link, WORKSPACE_NAME)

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
        raise Broken(f"an invitation has no sign-in link:\n{body}")
    return httpx.URL(found[0])


def _button_press(link: httpx.URL) -> Call:
    return Call(VISITOR, "POST", link.path, body={"data": {"code": link.params["code"]}})


def _accept(site: Site, link: httpx.URL) -> User:
    site.must(Call(VISITOR, "GET", link.path, dict(link.params)))
    return User.with_cookie("an invited person", site.must(_button_press(link)))


def _ask_for_new_link(site: Site, email: str) -> None:
    site.must(Call(VISITOR, "POST", "/sign-in/new-link", body={"data": {"email": email}}))


def _require_page(site: Site, user: User, link: httpx.URL, text: str) -> None:
    """Open the page that the link leads to."""
    query = dict(link.params.remove("code"))
    page = site.must(Call(user, "GET", f"{LEGACY}/documents.php", query))
    require(text in page.text, f"the page of an invited person does not show {text}")
