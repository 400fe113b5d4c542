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
from annotate_ws.operations.importing.schemas import (
    ImportFailure,
    Inventory,
    Json,
    ListedWorkspace,
    Person,
)
from annotate_ws.operations.importing.source import Refused, Source, for_each
from annotate_ws.resources.identity.accounts.schemas import AccountCreate

_ACCOUNTS_PER_PROGRESS_LINE = 100


async def discover(source: Source, progress: Callable[[str], None]) -> Inventory:
    inventory = Inventory(php.email(source.user))
    try:
        users = await source.call("listUsers.php", inventory.signer, _users)
    except ImportFailure as error:
        raise StartupError(printable(f"cannot read the source: {error}")) from None
    for address, licensed in users.items():
        try:
            email = php.email(address)
        except ValueError as error:
            inventory.faults.append(f"account {address}: {error}")
        else:
            inventory.people[email] = Person(AccountCreate(email=email, licensed=licensed))
    inventory.people.setdefault(inventory.signer, Person(AccountCreate(email=inventory.signer)))
    try:
        _add_workspaces(
            inventory, await source.call("apiListAllWorkspaces.php", inventory.signer, php.objects)
        )
    except Refused as refusal:
        inventory.losses.append(f"workspaces that none of these accounts lists ({refusal})")
    except ImportFailure as error:
        inventory.faults.append(f"the list of all workspaces: {error}")
    inventory.readable = set(inventory.people)
    visited = count(1)

    async def visit(email: str) -> None:
        await _visit(source, inventory, email)
        if (number := next(visited)) % _ACCOUNTS_PER_PROGRESS_LINE == 0:
            progress(f"  accounts: {number} of {len(inventory.people)}")

    await for_each(list(inventory.people), visit)
    # A master is older than its mirrors, and so comes first.
    inventory.workspaces = sorted(
        set(inventory.workspaces), key=lambda each: (each.id is None, each.id or 0, each.owner)
    )
    return inventory


def _users(reply: Any) -> dict[str, bool]:
    """Parse a reply of `listUsers.php` into a map from address to whether it is licensed."""
    lists = values.mapping(reply)
    if not lists.keys() & {"members", "annotators"}:
        raise KeyError("members")
    return {
        values.text(each.get("email") if isinstance(each, dict) else each): kind == "members"
        for kind in ("annotators", "members")
        for each in php.array(lists.get(kind))
    }


def _workspace_lists(reply: Any) -> tuple[list[Json], list[Json], bool]:
    """Parse a reply of `apiListWorkspaces.php` into its `own`, `others` and `hasprivate`."""
    lists = values.mapping(reply)
    own, others = php.objects(lists["own"]), php.objects(lists.get("others"))
    return own, others, values.switch(lists.get("hasprivate"))


def _add_workspaces(inventory: Inventory, infos: list[Json], owner: str | None = None) -> None:
    for info in infos:
        try:
            listed = ListedWorkspace(
                php.importable_id(info.get("id")), php.email(info.get("owner", owner))
            )
        except ValueError as error:
            inventory.faults.append(f"workspace {info.get('id')}: its id or owner: {error}")
        else:
            inventory.workspaces.append(listed)


async def _visit(source: Source, inventory: Inventory, email: str) -> None:
    """Act as one account, and add its workspaces, tenant, contacts and names to the inventory."""
    try:
        own, others, has_private = await source.call(
            "apiListWorkspaces.php", email, _workspace_lists
        )
        _add_workspaces(inventory, own, email)
        _add_workspaces(inventory, [info for info in others if "owner" in info])
        details = await _add_private_workspace(source, inventory, email) if has_private else None
        await _add_listers(source, inventory, email)
        await _add_tenant(source, inventory, email)
        await _add_contacts(source, inventory, email)
        if own and not details:
            with suppress(ImportFailure):  # Reported when the workspace is imported.
                details = await reading.details(
                    source, email, own[0].get("id"), expect_refusal=True
                )
        _add_names(inventory.people[email], details or {})
    except ImportFailure as error:
        if isinstance(error, Refused) and error.is_about_account:
            inventory.readable.discard(email)
            inventory.people[email].suspended = "suspended" in error.reply
        inventory.faults.append(f"account {email}, with any workspace that only it lists: {error}")


async def _add_private_workspace(source: Source, inventory: Inventory, email: str) -> Json | None:
    """Add the account's private workspace, and return its details if the source gives them."""
    try:
        details = await reading.details(source, email, None, expect_refusal=True)
    except Refused:
        inventory.workspaces.append(ListedWorkspace(None, email, private=True))
        return None
    try:
        workspace_id = php.importable_id(details["info"].get("id") or 0) or None
    except ValueError:
        workspace_id = None
    inventory.workspaces.append(ListedWorkspace(workspace_id, email, private=True))
    return details


async def _add_listers(source: Source, inventory: Inventory, email: str) -> None:
    with suppress(Refused):  # The account has no documents outside workspaces.
        listed = await source.call(
            "listDocuments.php", email, reading.documents_by_id, expect_refusal=True
        )
        for document_id in listed:
            inventory.listers.setdefault(document_id, set()).add(email)


async def _add_tenant(source: Source, inventory: Inventory, email: str) -> None:
    """If the account administers others, and not the signer, record it as their tenant's head."""
    if email == inventory.signer:
        return
    with suppress(Refused):  # The account is not an admin.
        users = await source.call("listUsers.php", email, _users, expect_refusal=True)
        managed = {address.strip().lower() for address in users} & inventory.people.keys()
        if inventory.signer not in managed and len(managed) > 1 and email in managed:
            for each in managed:
                inventory.people[each].head = email


async def _add_contacts(source: Source, inventory: Inventory, email: str) -> None:
    try:
        contacts = await source.call("apiGetContacts.php", email, php.array, expect_refusal=True)
    except Refused:
        inventory.losses.append("contacts, where the source refuses apiGetContacts.php")
        return
    for each in contacts:
        try:
            address = php.email(each.get("email") if isinstance(each, dict) else each)
        except ValueError:
            inventory.losses.append(f"a contact of {email} that is not an address")
        else:
            inventory.people[email].contacts.append(address)


def _add_names(person: Person, details: Json) -> None:
    """Take an account's names from its membership of its own workspace, as no call returns them."""
    with suppress(ValueError, Refusal):  # Reported when the workspace is imported.
        for user in php.objects(details.get("users")):
            if php.email(user.get("email")) == person.account.email:
                person.account = build(AccountCreate, PROFILE, user, **person.account.given())
