from annotate_ws.core.context import Context
from annotate_ws.resources.identity.contacts import repository
from annotate_ws.resources.identity.contacts.schemas import Contacts


async def list_all(ctx: Context) -> list[str]:
    ctx.caller.require_whole_account()
    async with ctx.transaction(read_only=True) as db:
        return await repository.of_account(db, ctx.caller.actor.id)


async def add(ctx: Context, contacts: Contacts) -> None:
    ctx.caller.require_whole_account()
    async with ctx.transaction() as db:
        await repository.add(db, ctx.caller.actor.id, contacts.emails)


async def remove(ctx: Context, contacts: Contacts) -> None:
    ctx.caller.require_whole_account()
    async with ctx.transaction() as db:
        await repository.remove(db, ctx.caller.actor.id, contacts.emails)
