"""Routes that give and take away access."""

import asyncio
from functools import partial

from fastapi import APIRouter
from pydantic import BaseModel, Field
from sqlalchemy import Connection

from supervisor.api.access import Admin, Service, Viewer
from supervisor.api.bodies import Body, Number, Page, StrictRoute
from supervisor.roles import Role
from supervisor.store import tokens
from supervisor.store.tokens import Bearer

router = APIRouter(tags=["access"], route_class=StrictRoute)


class Me(BaseModel):
    name: str
    role: Role


class NewToken(Body):
    name: str = Field(
        min_length=1, max_length=64, description="The event log shows it", examples=["lims"]
    )
    role: Role = Field(examples=["lims"])


class CreatedToken(Me):
    id: int
    token: str = Field(description="It cannot be shown again")


@router.get("/me")
async def who_am_i(bearer: Viewer) -> Me:
    """The name and role of the token."""
    return Me(name=bearer.name, role=bearer.role)


@router.get("/tokens")
async def list_tokens(supervisor: Service, _: Admin) -> Page[Bearer]:
    """All of them, the revoked ones too, without their secrets."""
    return Page[Bearer](items=await supervisor.database.browse(tokens.list_tokens), next=None)


@router.post("/tokens", status_code=201)
async def create_token(body: NewToken, supervisor: Service, bearer: Admin) -> CreatedToken:
    """Several may share a name, so that a new one can be put in place before the old one goes."""

    def create(connection: Connection) -> CreatedToken:
        token = tokens.create_token(connection, body.name, body.role, bearer.name)
        created = tokens.bearer_of(connection, token)
        assert created
        return CreatedToken(id=created.id, name=created.name, role=created.role, token=token)

    return await supervisor.administer(create)


@router.delete("/tokens/{id}")
async def revoke_token(number: Number, supervisor: Service, bearer: Admin) -> Bearer:
    """From this answer on the token is refused. Its streams end within two seconds."""
    revoke = partial(tokens.revoke_token, number=number, actor=bearer.name)
    revoked = await supervisor.administer(revoke)
    await asyncio.sleep(tokens.TRUST_SECONDS)
    return revoked
