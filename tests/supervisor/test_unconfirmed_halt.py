"""An arm that may still be moving when the cell has stopped."""

from drivers.protocols import ArmError
from drivers.simulated.arm import SimulatedArm
from tests.supervisor.rig import Rig, in_virtual_time


async def unanswered(arm):
    raise ArmError("no answer to HALT")


@in_virtual_time
async def test_the_operator_s_halt_alarms_if_it_is_not_confirmed(tmp_path, monkeypatch):
    monkeypatch.setattr(SimulatedArm, "halt", unanswered)
    async with Rig(tmp_path) as rig:
        await rig.start()
        await rig.supervisor.executor.halt("operator")
        assert "Use the emergency stop" in rig.state.alarm("arm_fault").message


@in_virtual_time
async def test_so_does_the_halt_after_a_fault_and_the_fault_is_still_told(tmp_path, monkeypatch):
    monkeypatch.setattr(SimulatedArm, "halt", unanswered)
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        rig.world.faults.fail_arm(1, "during", "carry")
        await rig.start()
        await rig.until(lambda state: not state.running)
        await rig.clock.sleep(1)
        message = rig.state.alarm("arm_fault").message
        assert "Use the emergency stop" in message
        assert "a simulated fault during carry" in message
