"""The quickest `[arm]` settings that a trial has proved."""

import json

from drivers.rapl.settings import Evidence
from supervisor.commissioning.findings import Finding

# `repeat` is last: as the only sign it is held all the way, and may shut HALT out.
PREFERRED: tuple[Evidence, ...] = ("status", "position", "repeat")


def offer(proved: frozenset[Evidence], *, errors_show: bool, takes_whole_lines: bool) -> Finding:
    confirm = [next(sign for sign in PREFERRED if sign in proved)]
    if not errors_show and confirm != ["repeat"]:
        confirm.append("repeat")  # An arm stopped by an error that does not show is sent on.
    settings = {"confirm": confirm, "pace_by_echo": not takes_whole_lines}
    lines = "".join(f"\n    {key} = {json.dumps(value)}" for key, value in settings.items())
    return Finding("settings", "ok", f"the quickest that this trial has proved, for [arm]:{lines}")
