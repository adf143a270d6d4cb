"""The text of STATUS, W2 and a listing, laid out as seen on RAPL-II 2.60."""

from collections.abc import Sequence

from drivers.emulator.servos import Servos
from drivers.emulator.switches import Switches


def status(servos: Servos, switches: Switches, speed: int, last_error: str) -> list[str]:
    count = 7 if switches.seventh_axis else 6

    def axes(name: str, flag: bool) -> str:
        return f"{name:13}" + " ".join("Y" if flag else "N" for _ in range(count))

    inches = "INCH UNITS" if switches.other_wording else "ENGLISH UNITS"
    busy = servos.under_way if switches.done_row == "late" else servos.moving
    end = "\x15" if switches.status_naks else "."
    homed = [] if switches.other_wording else ["CONTROLLER IS HOMED"]
    return [
        "RAPL-II Version 2.60     A465 Robot",
        f"LAST ERROR CODE: {last_error}{end if last_error else ''}",
        f"SPEED (% OF FULL) : {speed:+6}",
        "MAX LINEAR SPEED: +990.6000",
        "CURRENT PROGRAM EXECUTING:",
        f"[00]AUTOEXEC#00005 :019-LINE NOT FOUND{end}",
        "JOINT LIMIT CHECK IS OFF",
        *(homed if switches.homed else ["CONTROLLER IS NOT HOMED"]),
        "TOOL TRANSFORM",
        f"NULL      {_figures([0] * 6)}",
        "GRIPPER TYPE:  SERVO",
        "AXIS#        " + " ".join(str(axis + 1) for axis in range(count)),
        axes("LOCK", False),
        axes("DONE", not (switches.done_row and busy)),
        axes("LIMP", not servos.powered),
        axes("HOMED", switches.homed),
        "REQUESTED ROBOT CONFIG : UPRIGHT/REACH FORWARD/ELBOW UP/WRIST FREE",
        "CURRENT ROBOT CONFIG : UPRIGHT/REACH FORWARD/ELBOW UP/WRIST FREE",
        "MANUAL MODE STATUS IS OFF",
        "METRIC UNITS" if switches.units == "mm" else inches,
    ]


def position(servos: Servos, switches: Switches) -> list[str]:
    track, waist, shoulder = servos.pulses if switches.w2_follows else (0, 0, 0)
    pulses = [waist, shoulder, 0, 0, 0, *([0] if switches.seventh_axis else []), track]
    joints = [count / 10_000 for count in pulses]
    return [
        "",
        "CURRENT ACTUAL POSITION :",
        "NAME       AX#1/6      AX#2/7      AX#3/8      AX#4        AX#5",
        "PULSES   " + " ".join(f"{count:+011}" for count in pulses[:5]),
        "         " + " ".join(f"{count:+011}" for count in pulses[5:]),
        "NAME       JT#1/6    JT#2/7    JT#3/8    JT#4      JT#5",
        f"JOINTS   {_figures(joints[:5])}",
        f"         {_figures(joints[5:])}",
        f"WORLD     {_figures([joints[-1], *joints[:2], 0, 90, 0])}",
    ]


def listing(names: Sequence[str], switches: Switches) -> list[str]:
    if switches.other_wording:
        return [f"{number + 1:3} {name}" for number, name in enumerate(names)]
    return [f"{name:10}{_figures([0] * 6)}" for name in names]


def _figures(values: Sequence[float]) -> str:
    return " ".join(f"{value:+09.4f}" for value in values)
