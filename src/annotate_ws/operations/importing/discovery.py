"""Finding the source's accounts and workspaces."""

from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

from annotate_ws.kit.errors import Refusal, StartupError
from annotate_ws.legacy import values
from annotate_ws.legacy.accounts import PROFILE
from annotate_ws.legacy.params import build
from annotate_ws.operations.importing import php, reading
from annotate_ws.operations.importing.report import printable
from annotate_ws.operations.importing.schemas import Json, Listed, NotCarried, Person, Survey
from annotate_ws.operations.importing.source import Refused, Source, for_each
from annotate_ws.resources.identity.accounts.schemas import AccountCreate

_ACCOUNTS_TO_A_LINE = 100


async def take(source: Source, say: Callable[[str], None]) -> Survey:
    survey = Survey(php.email(source.user))
    try:
        users = await source.ask("listUsers.php", survey.signer, _users)
    except NotCarried as error:
        raise StartupError(printable(f"cannot read the source: {error}")) from None
    for address, licensed in users.items():
        try:
            email = php.email(address)
        except ValueError as error:
            survey.faults.append(f"account {address}: {error}")
        else:
            survey.people[email] = Person(AccountCreate(email=email, licensed=licensed))
    survey.people.setdefault(survey.signer, Person(AccountCreate(email=survey.signer)))
    try:
        _note(survey, await source.ask("apiListAllWorkspaces.php", survey.signer, php.objects))
    except Refused as refusal:
        survey.losses.append(f"workspaces that none of these accounts lists ({refusal})")
    except NotCarried as error:
        survey.faults.append(f"the list of all workspaces: {error}")
    survey.readable = set(survey.people)
    visited = count(1)

    async def visit(email: str) -> None:
        await _visit(source, survey, email)
        if (number := next(visited)) % _ACCOUNTS_TO_A_LINE == 0:
            say(f"  accounts: {number} of {len(survey.people)}")

    await for_each(list(survey.people), visit)
    # A master is older than its mirrors, and so comes first.
    survey.workspaces = sorted(
        set(survey.workspaces), key=lambda each: (each.id is None, each.id or 0, each.owner)
    )
    return survey


def _users(reply: Any) -> dict[str, bool]:
    lists = values.mapping(reply)
    if not lists.keys() & {"members", "annotators"}:
        raise KeyError("members")
    return {
        values.text(each.get("email") if isinstance(each, dict) else each): kind == "members"
        for kind in ("annotators", "members")
        for each in php.array(lists.get(kind))
    }


def _joined(reply: Any) -> tuple[list[Json], list[Json], bool]:
    lists = values.mapping(reply)
    own, others = php.objects(lists["own"]), php.objects(lists.get("others"))
    return own, others, values.switch(lists.get("hasprivate"))


def _note(survey: Survey, infos: list[Json], owner: str | None = None) -> None:
    for info in infos:
        try:
            listed = Listed(php.kept_id(info.get("id")), php.email(info.get("owner", owner)))
        except ValueError as error:
            survey.faults.append(f"workspace {info.get('id')}: its id or owner: {error}")
        else:
            survey.workspaces.append(listed)


async def _visit(source: Source, survey: Survey, email: str) -> None:
    try:
        own, others, has_private = await source.ask("apiListWorkspaces.php", email, _joined)
        _note(survey, own, email)
        _note(survey, [info for info in others if "owner" in info])
        details = await _note_private(source, survey, email) if has_private else None
        await _note_documents(source, survey, email)
        await _note_tenant(source, survey, email)
        await _note_contacts(source, survey, email)
        if own and not details:
            with suppress(NotCarried):  # That workspace will be reported.
                details = await reading.details(source, email, own[0].get("id"), may_lack=True)
        _note_names(survey.people[email], details or {})
    except NotCarried as error:
        if isinstance(error, Refused) and error.is_about_account:
            survey.readable.discard(email)
            survey.people[email].suspended = "suspended" in error.reply
        survey.faults.append(f"account {email}, with any workspace that only it lists: {error}")


async def _note_private(source: Source, survey: Survey, email: str) -> Json | None:
    try:
        details = await reading.details(source, email, None, may_lack=True)
    except Refused:
        survey.workspaces.append(Listed(None, email, private=True))
        return None
    try:
        workspace_id = php.kept_id(details["info"].get("id") or 0) or None
    except ValueError:
        workspace_id = None
    survey.workspaces.append(Listed(workspace_id, email, private=True))
    return details


async def _note_documents(source: Source, survey: Survey, email: str) -> None:
    with suppress(Refused):  # It has nothing outside workspaces.
        listed = await source.ask(
            "listDocuments.php", email, reading.documents_by_id, may_lack=True
        )
        for document_id in listed:
            survey.listers.setdefault(document_id, set()).add(email)


async def _note_tenant(source: Source, survey: Survey, email: str) -> None:
    if email == survey.signer:
        return
    with suppress(Refused):  # It administers nobody.
        users = await source.ask("listUsers.php", email, _users, may_lack=True)
        managed = {address.strip().lower() for address in users} & survey.people.keys()
        if survey.signer not in managed and len(managed) > 1 and email in managed:
            for each in managed:
                survey.people[each].head = email


async def _note_contacts(source: Source, survey: Survey, email: str) -> None:
    try:
        contacts = await source.ask("apiGetContacts.php", email, php.array, may_lack=True)
    except Refused:
        survey.losses.append("contacts, where the source refuses apiGetContacts.php")
        return
    for each in contacts:
        try:
            address = php.email(each.get("email") if isinstance(each, dict) else each)
        except ValueError:
            survey.losses.append(f"a contact of {email} that is not an address")
        else:
            survey.people[email].contacts.append(address)


def _note_names(person: Person, details: Json) -> None:
    """No call gives an account's names, but its own workspace was made with them."""
    with suppress(ValueError, Refusal):  # That workspace will be reported.
        for user in php.objects(details.get("users")):
            if php.email(user.get("email")) == person.account.email:
                person.account = build(AccountCreate, PROFILE, user, **person.account.given())
