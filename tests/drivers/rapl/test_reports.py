"""STATUS and W2, as seen on RAPL-II 2.60."""

import pytest

from drivers.rapl.controller import Controller
from drivers.rapl.reports import read_position, read_status
from drivers.rapl.settings import ArmSettings

STATUS = """\
RAPL-II Version 2.60     G3000 Robot
LAST ERROR CODE: 012-COMMAND ERROR.
SPEED (% OF FULL) :    +50
MAX LINEAR SPEED: +990.6000
CURRENT PROGRAM EXECUTING:
[00]AUTOEXEC#00005 :019-LINE NOT FOUND.
JOINT LIMIT CHECK IS OFF
CONTROLLER IS NOT HOMED
TOOL TRANSFORM
NULL      +000.0000 +000.0000 +000.0000 +000.0000 +000.0000 +000.0000
GRIPPER TYPE:  SERVO
AXIS#        1 2 3 4 5 6
LOCK         N N N N N N
DONE         Y Y Y Y Y Y
LIMP         Y Y Y Y Y Y
HOMED        N N N N N N
REQUESTED ROBOT CONFIG : UPRIGHT/REACH FORWARD/ELBOW UP/WRIST FREE
CURRENT ROBOT CONFIG : UPRIGHT/REACH FORWARD/ELBOW DOWN/WRIST FREE
MANUAL MODE STATUS IS OFF
METRIC UNITS."""
W2 = """\
CURRENT ACTUAL POSITION :
NAME       AX#1/6      AX#2/7      AX#3/8      AX#4        AX#5
PULSES   -0000000001 -0000000001 -0000000001 -0000000001 -0000000001
         -0000000114
NAME       JT#1/6    JT#2/7    JT#3/8    JT#4      JT#5
JOINTS   +000.0150 +000.0150 +000.0150 +000.0071 +000.0036
         +000.8126
WORLD     +000.0198 +000.0149 -076.1849 +000.0000 +089.9964 +000.8198"""
FIT = (
    STATUS.replace("CONTROLLER IS NOT HOMED\n", "")
    .replace("HOMED        N N N N N N", "HOMED        Y Y Y Y Y Y")
    .replace("LIMP         Y Y Y Y Y Y", "LIMP         N N N N N N")
)


def objections(text, **settings):
    return "; ".join(Controller(ArmSettings(port="-", **settings)).objections(read_status(text)))


def test_status_is_read_by_row_name():
    status = read_status(STATUS)
    assert (status.last_error, status.speed, status.units) == ("012-COMMAND ERROR.", 50, "mm")
    assert (status.done, status.limp, status.homed) == ((True,) * 6, (True,) * 6, (False,) * 6)
    assert read_status("\n".join(reversed(STATUS.splitlines()))) == status


def test_the_position_goes_on_over_two_lines():
    assert read_position(W2) == (-1, -1, -1, -1, -1, -114)


@pytest.mark.parametrize("done", ["", "DONE         Y Y Y Y Y", "DONE         Y Y ? Y Y Y"])
def test_a_damaged_done_row_is_not_taken_for_rest(done):
    with pytest.raises(ValueError, match="row"):
        read_status(STATUS.replace("DONE         Y Y Y Y Y Y", done))


@pytest.mark.parametrize(
    ("text", "settings", "objection"),
    [
        (STATUS, {}, "it is not homed; an axis is limp"),
        (FIT.replace("STATUS IS OFF", "STATUS IS ON"), {}, "manual mode"),
        (FIT.replace("METRIC", "OTHER"), {}, "set arm.units"),
        (FIT, {"units": "inch"}, "measures in mm, but arm.units is inch"),
        (FIT, {"axes": 7}, "6 axes"),
    ],
)
def test_an_unfit_arm_is_named_as_such(text, settings, objection):
    assert objection in objections(text, **settings)


def test_unknown_wording_can_be_made_up_for_by_settings():
    assert objections(FIT) == ""
    assert objections(FIT.replace("METRIC", "OTHER"), units="inch") == ""
    assert objections(FIT.replace("LIMP         N", "LIMP         Y"), refuse_limp=False) == ""
