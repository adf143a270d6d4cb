"""The exit's lanes as clients see them."""

from pydantic import BaseModel, Field

from supervisor.cell.config import Cell
from supervisor.state.cell import CellState
from supervisor.state.lanes import is_full


class LaneView(BaseModel):
    lane: int
    drawer: int | None = Field(description="Null if the cell file gives no drawers")
    capacity: int | None = Field(description="Null if it is never full")
    count: int = Field(description="Of the bottles that have not been collected")
    full: bool


def lane_views(cell: Cell, state: CellState) -> list[LaneView]:
    return [
        LaneView(
            lane=lane,
            drawer=cell.exit.drawer_of(lane),
            capacity=cell.exit.capacity,
            count=state.in_lanes.get(lane, 0),
            full=is_full(cell, state, lane),
        )
        for lane in range(1, cell.exit.lanes + 1)
    ]
