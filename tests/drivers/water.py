"""The water lab, with changes."""

import tomllib

from supervisor.cell.config import Cell
from supervisor.examples import EXAMPLES


def water_cell(tasks=None, **stations):
    tables = tomllib.loads((EXAMPLES / "water.toml").read_text(encoding="utf-8"))
    tables["tasks"] |= tasks or {}
    for station in tables["stations"]:
        station |= stations.get(station["name"], {})
    return Cell.model_validate(tables | {"arm": {"port": "-"}})
