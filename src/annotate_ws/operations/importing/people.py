"""Importing the source's accounts, each into its tenant. An existing account is never changed."""

from annotate_ws.core.context import Runtime
from annotate_ws.kit.errors import StartupError
from annotate_ws.operations.importing import repository
from annotate_ws.operations.importing.report import Report
from annotate_ws.operations.importing.schemas import ImportFailure, Inventory, Plan
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.identity.accounts.schemas import AccountCreate
from annotate_ws.resources.identity.contacts import repository as contacts
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.engine import READ_ONLY
from annotate_ws.storage.db.rows.accounts import AccountRow

# Account ids, keyed by (address, whether the account was deleted).
AccountIds = dict[tuple[str, bool], int]


async def check_existing(runtime: Runtime, report: Report) -> None:
    """Report how existing accounts differ from the source's.

    Raises `StartupError` if new accounts would join the wrong tenant.
    """
    people, heads = report.inventory.people, _heads(report.inventory)
    differences = report.account_differences
    async with runtime.database.transaction(READ_ONLY) as db:
        here = {email: row for email in people if (row := await accounts.find_by_email(db, email))}
        for email, account in here.items():
            if account["licensed"] != people[email].account.licensed:
                differences.append(f"whether {email} is licensed")
            if set(people[email].contacts).difference(await contacts.of_account(db, account["id"])):
                differences.append(f"the contacts of {email}")
    report.existing_accounts = len(here)
    for email, head in heads.items():
        if email in here and not _may_act_for(here.get(head), here[email]):
            differences.append(f"that {head} may act for {email}")
        elif email not in here and head in here and here[head]["created_by_id"]:
            raise StartupError(
                f"{head} is in another's tenant here, which would get its accounts. "
                "Give it a key with `annotate-ws keys create`, and run again."
            )


async def store(runtime: Runtime, inventory: Inventory) -> None:
    heads = _heads(inventory)
    async with runtime.database.transaction() as db:
        for email in sorted(inventory.people, key=lambda email: email in heads):
            person = inventory.people[email]
            head = await _locked_account(db, heads[email]) if email in heads else None
            tenant_id = (head["created_by_id"] or head["id"]) if head else None
            if account := await accounts.insert_unless_taken(db, person.account, tenant_id):
                await contacts.add(db, account["id"], person.contacts)
                if person.suspended:
                    await accounts.update(db, account["id"], {"suspended": True})


async def ids_of(db: Connection, plan: Plan) -> AccountIds:
    """Return the id of every account that the plan names, creating those that are missing.

    A missing one was not listed by the source, so it is not in the signer's tenant there, and joins
    no tenant here.
    """
    named = {
        *((row["email"], False) for row in (*plan.members, *plan.shares) if row["email"]),
        *((row["owner"], row["owner_deleted"]) for row in (*plan.folders, *plan.documents)),
        *((row["author"], row["author_deleted"]) for row in plan.notes),
        *((row["addressee"], False) for row in plan.notes if row.get("addressee")),
    }
    ids = {}
    for email, is_deleted in sorted(named):
        if is_deleted:
            ids[email, True] = await repository.unused_account_id(db)
        else:
            account = await accounts.hold_or_insert(db, AccountCreate(email=email), None)
            ids[email, False] = account["id"]
    return ids


def _heads(inventory: Inventory) -> dict[str, str]:
    """Map each account that is not itself a tenant's head to the address of its head."""
    head_emails = {inventory.signer, *(person.head for person in inventory.people.values())}
    return {
        email: person.head or inventory.signer
        for email, person in inventory.people.items()
        if email not in head_emails
    }


def _may_act_for(head: AccountRow | None, account: AccountRow) -> bool:
    return bool(head and (head["is_server_admin"] or head["id"] == account["created_by_id"]))


async def _locked_account(db: Connection, email: str) -> AccountRow:
    if (account := await accounts.hold_by_email(db, email)) is None:
        raise ImportFailure(f"the account {email} was deleted here during the import")
    return account
