"""The dependencies of typed routes: the authenticated caller, and the ids in the path."""

from functools import partial
from typing import Annotated
from urllib.parse import unquote

from fastapi import Depends, Path, Response
from fastapi.routing import APIRoute
from starlette.requests import Request

from annotate_ws.core.auth import service as auth
from annotate_ws.core.auth.caller import Caller
from annotate_ws.core.context import Context, Runtime
from annotate_ws.http.transport.body import BODY_CHECK
from annotate_ws.http.typed.signatures import (
    ACTING_HEADER,
    Signature,
    SignedBody,
    callers_labels,
    read_signature,
)
from annotate_ws.kit.errors import Unauthenticated
from annotate_ws.kit.ids import CONTENT_ID_PATTERN, MAX_ID, id_if_plain

_CONTEXT = "annotate.context"


async def authenticate(request: Request) -> Context:
    """Authenticate by bearer token or signature. The result is cached for the request."""
    ctx: Context | None = request.scope.get(_CONTEXT)
    if ctx is None:
        runtime: Runtime = request.app.state.runtime
        caller = await _caller(runtime, request)
        # An empty header usually comes from an unset variable in the client. Treating it as absent
        # would run the call with the signer's own rights.
        if request.headers.get(ACTING_HEADER) == "":
            raise auth.cannot_act_for()
        ctx = request.scope[_CONTEXT] = Context(runtime, caller, "typed")
    return ctx


async def authenticate_first(request: Request) -> Context:
    """Run `authenticate`, or its entry in `app.dependency_overrides`, before the body is read."""
    if authenticate in request.app.dependency_overrides:
        # An override may have parameters and dependencies of its own, so the framework calls it.
        async def store_context(ctx: Ctx) -> Response:
            request.scope[_CONTEXT] = ctx
            return Response()

        path = request.scope["route"].path
        resolving = APIRoute(path, store_context, dependency_overrides_provider=request.app)
        await resolving.get_route_handler()(request)
    return await authenticate(request)


def workspace_in_path(request: Request) -> int | None:
    return id_if_plain(request.path_params.get("workspace_id", ""))


async def _caller(runtime: Runtime, request: Request) -> Caller:
    acting = unquote(request.headers.get(ACTING_HEADER, "")) or None
    workspace_id = workspace_in_path(request)
    if labels := callers_labels(request):
        return await _first_signer(runtime, request, labels, acting, workspace_id)
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        raise Unauthenticated("send a bearer token or an RFC 9421 signature")
    return await auth.by_token(runtime, token.strip(), acting, workspace_id=workspace_id)


async def _first_signer(
    runtime: Runtime,
    request: Request,
    labels: list[str],
    acting: str | None,
    workspace_id: int | None,
) -> Caller:
    """Return the caller of the first valid signature. If none is valid, raise the first error."""
    refusals = []
    for label in labels:
        try:
            return await _signer(runtime, read_signature(request, label), acting, workspace_id)
        except Unauthenticated as refusal:
            refusals.append(refusal)
    raise refusals[0]


async def _signer(
    runtime: Runtime, signature: Signature, acting: str | None, workspace_id: int | None
) -> Caller:
    caller = await auth.by_signature(
        runtime,
        signer=signature.signer,
        acting=acting,
        signed_at=signature.created,
        signed_with=signature.is_signed_with,
        workspace_id=workspace_id,
    )
    if signature.nonce:
        # The nonce is spent only after the body has matched its digest, so that a copy of the
        # request with a forged body cannot use it up.
        spend = partial(auth.spend_nonce, runtime, caller, signature.nonce, signature.created)
        signature.request.scope[BODY_CHECK] = SignedBody(signature.request, spend)
    return caller


Ctx = Annotated[Context, Depends(authenticate)]
PathId = Annotated[int, Path(ge=0, le=MAX_ID)]
PathContentId = Annotated[str, Path(pattern=CONTENT_ID_PATTERN, examples=["2026-01-31_abc234"])]
