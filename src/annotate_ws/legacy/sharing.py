"""The calls that share a document or a folder."""

from annotate_ws.core.access.scope import in_any_workspace_showing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Invalid
from annotate_ws.legacy import values
from annotate_ws.legacy.params import FieldMap, Params
from annotate_ws.resources.library.sharing import legacy_sharing

_INVITATION: FieldMap = {"emails": ("e", values.addresses), "message": ("m", values.text)}
_ACCEPTANCE: FieldMap = {"sender": ("s", values.address)}


async def authorize_reader(ctx: Context, params: Params) -> str:
    await legacy_sharing.share_with_actor(ctx, params.document)
    return "OK"


async def invite(ctx: Context, params: Params) -> str:
    if not params.optional("e", values.addresses):
        raise Invalid("e: is required")
    wanted = params.build(legacy_sharing.Invitation, _INVITATION)
    await in_any_workspace_showing(ctx, params.folder, legacy_sharing.invite, wanted)
    return "OK"


async def accept(ctx: Context, params: Params) -> str:
    await legacy_sharing.share_with_actor(
        ctx, params.folder, params.build(legacy_sharing.Acceptance, _ACCEPTANCE).sender
    )
    return "OK"
