"""The calls about the acting user's contacts."""

from annotate_ws.core.context import Context
from annotate_ws.http.transport.json import dump
from annotate_ws.kit.errors import Invalid
from annotate_ws.kit.schemas import validated
from annotate_ws.legacy import values
from annotate_ws.legacy.params import Params
from annotate_ws.resources.identity.contacts import service
from annotate_ws.resources.identity.contacts.schemas import Contacts


async def list_all(ctx: Context, _: Params) -> bytes:
    return dump(await service.list_all(ctx))


async def add(ctx: Context, params: Params) -> str:
    await service.add(ctx, _named(params))
    return "OK"


async def remove(ctx: Context, params: Params) -> str:
    await service.remove(ctx, _named(params))
    return "OK"


def _named(params: Params) -> Contacts:
    if not (emails := params.optional("e", values.addresses)):
        raise Invalid("e: is required")
    return validated(Contacts, {"emails": emails}, {"emails": "e"})
