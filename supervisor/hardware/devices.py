"""The drivers of one cell."""

from collections.abc import Mapping
from dataclasses import dataclass

from drivers.protocols import Arm, Station


@dataclass(frozen=True, slots=True)
class Hardware:
    arm: Arm
    stations: Mapping[str, Station]
    """One for each machine of the cell."""
    simulated: bool
