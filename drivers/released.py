"""What release 1.0.0 fixed for its one measurement. No other driver knows a measurement by name."""

from collections.abc import Mapping

from drivers.tasks import Task

LIQUID_DENSITIES = (0.99, 1.35)  # g/cm3, from water to strong brine and acid


def is_in_millionths(task: Task) -> bool:
    """Whether its registers hold a whole number of millionths, unless the cell file says not."""
    return _is_density(task)


def likely_range(task: Task) -> tuple[float, float]:
    """Within which the physical model makes up a bottle's figure."""
    assert task.result
    least, most = LIQUID_DENSITIES
    if _is_density(task) and task.result.least <= least and most <= task.result.most:
        return least, most
    return task.result.least, task.result.most


def log_fields(event: Mapping[str, object]) -> dict[str, object]:
    """What an event of the emulator's world.jsonl has besides."""
    if event["event"] != "done":
        return {}
    return {"density": event["value"] if event["action"] == "density" else None}


def _is_density(task: Task) -> bool:
    return task.name == "density" and task.result is not None and task.result.unit == "g/cm3"
