"""Samples and events as release 1.0 spelt them: read from the store, and published in the log."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from supervisor.cell.released import DENSITY_UNIT
from supervisor.cell.treatment import Treatment
from supervisor.state.event import Event
from supervisor.state.sample import Measurement
from supervisor.state.sample_events import SampleEnded
from supervisor.state.task_events import TaskEnded


def translated_sample(document: Any) -> Any:
    """A stored sample of 1.0 lists the names of its tasks, the cap's among them, and a density."""
    if not isinstance(document, dict) or "density" not in document:
        return document
    names, work = document["todo"], document["work"]
    steps = Treatment.model_validate(document["treatment"]).all_steps
    ended = [a for a in document["attempts"] if a["ended"] and not a["failure"]]
    measured = any(attempt["task"] == "density" for attempt in ended)
    station = document["at"] and document["at"]["station"]
    value = document["density"]
    density = Measurement("density", value, DENSITY_UNIT, valid=value is not None)
    return document | {
        "todo": [asdict(step) for step in steps if step.task in names],
        "work": work and work | {"timed": work["task"] == "cool"},
        "uncapping": document["cap"] is not None and "uncap" in names,
        "served": bool(ended) and ended[-1]["station"] == station,
        "measurements": [asdict(density)] if measured else [],
    }


def density_of(measurements: Iterable[Measurement]) -> float | None:
    """The last that was measured, if it is valid."""
    values = [m.value for m in measurements if (m.task, m.unit) == ("density", DENSITY_UNIT)]
    return values[-1] if values else None


def released_fields(event: Event) -> dict[str, object]:
    """What the event is published with, beside its own fields."""
    match event:
        case TaskEnded(measurement=measurement):
            return {"density": density_of([measurement] if measurement else [])}
        case SampleEnded(measurements=measurements):
            return {"density": density_of(measurements)}
    return {}
