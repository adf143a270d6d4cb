"""What can go wrong, and what the operator should do about it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

AlarmKind = Literal[
    "arm_fault",
    "store_fault",
    "cell_unverified",
    "no_plan",
    "station_silent",
    "task_overdue",
    "task_failed",
    "open_too_long",
    "sample_failed",
    "no_density",
    "no_result",
    "implausible_result",
    "window_missed",
    "solver_fault",
    "waiting_to_load",
    "lane_full",
    "late",
]

STATION_ALARMS: frozenset[AlarmKind] = frozenset({"station_silent", "task_overdue", "task_failed"})
"""While one stands, the station gets no bottle."""

WARNINGS: frozenset[AlarmKind] = frozenset(
    {
        "open_too_long",
        "sample_failed",
        "no_density",
        "no_result",
        "implausible_result",
        "window_missed",
        "solver_fault",
        "waiting_to_load",
        "late",
    }
)
"""They stop nothing, and go when acknowledged. Other alarms stand until their cause has gone."""

ADVICE: dict[AlarmKind, str] = {
    "arm_fault": "Check the arm's power, its emergency stop and the serial cable. "
    "If a move was interrupted, say where the bottle is. Then start the cell.",
    "store_fault": "Free some space on the disk of the data folder, or have the disk repaired. If "
    "a move was interrupted, say where the bottle is. Then start the cell.",
    "cell_unverified": "Compare the rack, the stations, the cap holders and the gripper with the "
    "list. Correct any difference, and confirm. Then start the cell.",
    "no_plan": "Put stations back in service, or take out by hand the bottles that this alarm "
    "names.",
    "station_silent": "Check the station's power and its network or serial cable. "
    "Work goes on by itself once it answers.",
    "task_overdue": "Look at the station. If it is only slow, wait. If it has stopped, retry the "
    "task or take the bottle out by hand. You can also give up the task, unless it is uncapping "
    "or recapping.",
    "task_failed": "Fix the problem at the station, and retry the task. Or take the bottle out by "
    "hand. You can also give up the task, unless it is uncapping or recapping. If the station is "
    "empty, put it back in service once it is repaired.",
    "open_too_long": "If the cell is paused, start it or close the bottle. Check whether the "
    "result can still be trusted.",
    "sample_failed": "Take the bottle from its lane, and run the sample again if it is still "
    "needed.",
    "no_density": "Check the densimeter, and run the sample again to measure it.",
    "no_result": "Check the station, and run the sample again to measure it.",
    "implausible_result": "Check the station. If its own display shows another figure, check the "
    "word order, scale and format of its result in the cell file. Then run the sample again.",
    "window_missed": "Check whether the sample's results can still be trusted. They will show "
    "that it stayed too long.",
    "late": "If this alarm names a cause, fix it. Or make the sample more urgent, or tell whoever "
    "is waiting for its result.",
    "waiting_to_load": "Put them in the rack, or cancel those that will not come.",
    "lane_full": "Take its bottles away, and mark the lane as emptied. Until then, other bottles "
    "for this lane wait in the rack.",
    "solver_fault": "The cell goes on with its last checked plan. "
    "If this comes back, send the log to whoever maintains the supervisor.",
}


@dataclass(frozen=True, slots=True)
class Alarm:
    id: int
    kind: AlarmKind
    subject: str
    """The station or sample that it is about, if any. Kind and subject name one alarm at most."""
    message: str
    raised_at: datetime
    acknowledged: bool = False
    time: float = 0.0
    """When it was raised, in cell time."""
