"""What a route is given: the supervisor, and the bearer of a token with the role that it needs."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from supervisor.roles import Role
from supervisor.service import Supervisor
from supervisor.store.tokens import Bearer, bearer_of


async def _supervisor(request: Request) -> Supervisor:
    supervisor: Supervisor = request.app.state.supervisor
    return supervisor


Service = Annotated[Supervisor, Depends(_supervisor)]
_Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def _with_role(role: Role) -> Callable[..., Awaitable[Bearer]]:
    async def admit(supervisor: Service, credentials: _Credentials) -> Bearer:
        token = credentials.credentials if credentials else ""
        bearer = await supervisor.database.read(partial(bearer_of, token=token))
        if bearer is None:
            message = "send a valid token, as `Authorization: Bearer TOKEN`"
            raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})
        if not bearer.role.includes(role):
            raise HTTPException(403, f"this needs the role {role}, and the token is {bearer.role}")
        return bearer

    return admit


Viewer = Annotated[Bearer, Depends(_with_role(Role.VIEWER))]
Lims = Annotated[Bearer, Depends(_with_role(Role.LIMS))]
Operator = Annotated[Bearer, Depends(_with_role(Role.OPERATOR))]
Admin = Annotated[Bearer, Depends(_with_role(Role.ADMIN))]
