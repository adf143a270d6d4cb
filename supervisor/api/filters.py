"""The query that picks samples, for the list and for the exports."""

from typing import Literal

from pydantic import BaseModel, Field

from supervisor.api.bodies import Cursor, Limit, Moment
from supervisor.state.sample import SampleState
from supervisor.store.history import Search


class SampleFilter(BaseModel):
    q: str = Field(default="", max_length=256, description="Part of an id, type or name, any case")
    id: list[str] = Field(default=[], max_length=100, description="A whole id; may be repeated")
    state: list[SampleState] = Field(default=[], max_length=100, description="May be repeated")
    type: str = Field(default="", max_length=128, description="The code of a sample type")
    urgency: int | None = Field(default=None, ge=0, le=2)
    since: Moment | None = Field(
        default=None, description="Ended, or if unfinished registered, at or after this time"
    )
    before: Moment | None = Field(default=None, description="Likewise, before this time")
    order: Literal["oldest", "newest"] = Field(default="oldest", description="By registration")

    def search(self) -> Search:
        return Search(
            text=self.q,
            ids=self.id,
            states=self.state,
            type=self.type,
            urgency=self.urgency,
            since=self.since,
            before=self.before,
            newest_first=self.order == "newest",
        )


class SamplePaging(SampleFilter):
    limit: Limit = 100
    cursor: Cursor = Field(default="", description="`next` of the page before")
