import pytest

from drivers.protocols import ArmError
from drivers.rapl import commands


def test_commands_are_spelt_as_the_controller_takes_them():
    assert commands.move("RACK01", straight=True).text == "MOVE RACK01,S"
    assert commands.approach("DENS", 100.0, straight=False).text == "APPRO DENS,100"
    assert commands.approach("DENS", 100 / 25.4, straight=True).text == "APPRO DENS,3.94,S"
    assert commands.close_fingers(40).text == "CLOSE 40"


@pytest.mark.parametrize(
    "text",
    [
        *("DEPART -50", "JOG 0,0,5", "JOINT 1,5", "GRIP 10", "READY", "HOME", "HERE A", "W1"),
        *("ALLOC", "MEMWR", "PASSWORD", "XCAL", "XZERO", "@CAL", "SPEED 0", "SPEED 101"),
        *("STATUS\rALLOC", "STATUS\n", "status", ""),
    ],
)
def test_nothing_unguided_or_destructive_can_be_made(text):
    with pytest.raises(ArmError, match="not among"):
        commands.Command(text)


@pytest.mark.parametrize("name", ["", "1A", "rack", "NINELONG1", "A,S", "A\rALLOC", "A\n", "É"])
def test_a_name_is_only_a_name(name):
    with pytest.raises(ArmError, match="not a name"):
        commands.move(name, straight=False)
