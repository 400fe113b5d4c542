"""The calls about accounts and credentials."""

from annotate_ws import __version__
from annotate_ws.core.context import Context
from annotate_ws.http.transport.json import dump
from annotate_ws.kit.errors import Invalid
from annotate_ws.legacy import values
from annotate_ws.legacy.params import FieldMap, Params
from annotate_ws.resources.identity.accounts import service
from annotate_ws.resources.identity.accounts.schemas import (
    AccountCreate,
    AccountQuery,
    AccountUpdate,
)
from annotate_ws.resources.lifecycle.account_flows import changes, deletion

PROFILE: FieldMap = {
    "first_name": ("firstname", values.text),
    "last_name": ("lastname", values.text),
    "sig": ("sig", values.text),
}
_ACCOUNT: FieldMap = {**PROFILE, "licensed": ("licensed", values.switch)}
_NEW_ACCOUNT: FieldMap = {**_ACCOUNT, "email": ("api-annotateuser", values.address)}


def named_account(ctx: Context, params: Params) -> AccountCreate:
    """Build the account that `api-annotateuser` names, by default the signer. It may not exist."""
    return params.build(AccountCreate, _NEW_ACCOUNT, email=ctx.caller.signer.email)


async def create(ctx: Context, params: Params) -> str:
    # The vendor's samples always send the default, `inittags`, which is safe to ignore.
    if params.optional("tagsfile", values.word) not in (None, "inittags"):
        raise Invalid("tagsfile: is not supported, as note tags belong to folders here")
    await service.create_unless_taken(ctx, named_account(ctx, params))
    return "OK"


async def update(ctx: Context, params: Params) -> str:
    if params.optional("passwd", values.text):
        raise Invalid("passwd: is not supported, as accounts have no passwords here")
    await changes.update(ctx, ctx.caller.actor.id, params.build(AccountUpdate, _ACCOUNT))
    return "OK"


async def delete(ctx: Context, params: Params) -> str:
    if not params.is_on("delete"):
        raise Invalid("delete: must be 1, to confirm")
    await deletion.delete(ctx, ctx.caller.actor.id)
    return "OK"


async def list_all(ctx: Context, params: Params) -> bytes:
    accounts = (await service.page(ctx, AccountQuery().unlimited())).items
    return dump(
        {
            "members": [account.email for account in accounts if account.licensed],
            "annotators": [account.email for account in accounts if not account.licensed],
        }
    )


async def check(ctx: Context, params: Params) -> str:
    """Confirm the signature, which is already verified. `api-annotateuser` need not exist."""
    return "OK"


async def version(ctx: Context, params: Params) -> str:
    return f"OK {__version__}"
