"""How long each fault stood. Many events end one in passing, so the log does not tell."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, insert, select

from supervisor.state.alarm import WARNINGS, Alarm
from supervisor.store import schema


class Fault(NamedTuple):
    kind: str
    subject: str
    raised: float
    cleared: float


def as_faults(alarms: Iterable[Alarm], cleared: datetime) -> list[Fault]:
    return [
        Fault(alarm.kind, alarm.subject, alarm.raised_at.timestamp(), cleared.timestamp())
        for alarm in alarms
        if alarm.kind not in WARNINGS
    ]


def save_faults(connection: Connection, faults: list[Fault]) -> None:
    if faults:
        connection.execute(insert(schema.past_faults), [fault._asdict() for fault in faults])


def faults_between(connection: Connection, since: float, before: float) -> list[Fault]:
    columns = schema.past_faults.c
    query = select(*(columns[name] for name in Fault._fields))
    rows = connection.execute(query.where(columns.cleared > since, columns.raised < before))
    return [Fault(*row) for row in rows]
