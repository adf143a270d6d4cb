"""What a route is given: the supervisor, and the bearer of a token with the role that it needs."""

from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request, Security
from fastapi.openapi.models import HTTPBearer
from fastapi.security.base import SecurityBase

from supervisor.roles import Role
from supervisor.service import Supervisor
from supervisor.store.tokens import Bearer


async def _supervisor(request: Request) -> Supervisor:
    supervisor: Supervisor = request.app.state.supervisor
    return supervisor


class _WithRole(SecurityBase):
    """Admission has found whose token it is."""

    scheme_name = "token"
    model = HTTPBearer(description="Made by `a465 token create`. Each route names its least role.")

    def __init__(self, role: Role) -> None:
        self._role = role

    async def __call__(self, request: Request) -> Bearer:
        bearer: Bearer = request.state.bearer
        if not bearer.role.includes(self._role):
            message = f"this needs the role {self._role}, and the token is {bearer.role}"
            raise HTTPException(403, message)
        return bearer


def _needs(role: Role) -> Any:
    return Security(_WithRole(role), scopes=[role.value])


Service = Annotated[Supervisor, Depends(_supervisor)]
Viewer = Annotated[Bearer, _needs(Role.VIEWER)]
Lims = Annotated[Bearer, _needs(Role.LIMS)]
Operator = Annotated[Bearer, _needs(Role.OPERATOR)]
Admin = Annotated[Bearer, _needs(Role.ADMIN)]
