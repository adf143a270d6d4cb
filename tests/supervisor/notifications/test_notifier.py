"""When people are told, and what: on a whole supervisor in virtual time."""

import asyncio
from contextlib import asynccontextmanager
from datetime import timedelta

import pytest

from supervisor.cell.file import sicp
from supervisor.cell.lab import Lab
from supervisor.notifications import outbox
from supervisor.notifications.notifier import Notifier
from supervisor.state.cell_events import (
    AlarmAcknowledged,
    AlarmCleared,
    AlarmRaised,
    CellPaused,
)
from supervisor.state.sample import Registration
from tests.supervisor.rig import Rig, in_virtual_time


class Phone:
    def __init__(self, clock, refuses=0):
        self.clock, self.refuses, self.messages, self.times = clock, refuses, [], []

    def send(self, message):
        if self.refuses:
            self.refuses -= 1
            return "it was refused"
        self.messages.append(message)
        self.times.append(self.clock.now())

    @property
    def first_lines(self):
        return [message.body.partition("\n")[0].partition(" (")[0] for message in self.messages]


@pytest.fixture(autouse=True)
def _no_threads(monkeypatch):
    async def at_once(address, message):
        return address.send(message)

    monkeypatch.setattr(outbox, "in_a_thread", at_once)


@asynccontextmanager
async def telling(rig, *phones):
    notifier = Notifier(rig.cell, rig.journal, phones, simulated=True)
    running = asyncio.create_task(notifier.run())
    yield notifier
    assert running.cancel()


def fault():
    return AlarmRaised("arm_fault", "", "The arm has a fault")


@in_virtual_time
async def test_a_fault_is_repeated_ever_less_often_until_it_is_acknowledged(tmp_path):
    async with Rig(tmp_path) as rig, telling(rig, phone := Phone(rig.clock)):
        await rig.journal.record(fault())
        await rig.clock.sleep(2000)
        assert [round(time / 60) for time in phone.times] == [0, 10, 30]
        await rig.journal.record(AlarmAcknowledged(1))
        await rig.clock.sleep(4000)
        await rig.start()
        await rig.clock.sleep(200)
    still = "Still unanswered: The arm has a fault"
    assert phone.first_lines == ["The arm has a fault", still, still, "Over: The arm has a fault"]
    assert [message.level for message in phone.messages] == ["failure"] * 3 + ["success"]
    assert "emergency stop" in phone.messages[0].body
    assert phone.messages[0].title.endswith("(simulated)")


@in_virtual_time
async def test_a_burst_is_one_message_with_the_fault_first_and_warnings_are_told_once(tmp_path):
    async with Rig(tmp_path) as rig, telling(rig, phone := Phone(rig.clock)):
        for number in range(30):
            await rig.journal.record(AlarmRaised("sample_failed", f"S{number}", "It has failed"))
            await rig.clock.sleep(0.05)
        await rig.journal.record(fault())
        await rig.clock.sleep(700)
    burst, repeat = phone.messages
    assert burst.body.startswith("The arm has a fault")
    assert burst.body.count("It has failed") == 9 and "And 21 more" in burst.body
    assert "It has failed" not in repeat.body


@in_virtual_time
async def test_a_trickle_of_warnings_is_gathered_but_a_fault_does_not_wait(tmp_path):
    async with Rig(tmp_path) as rig, telling(rig, phone := Phone(rig.clock)):
        for number in range(4):
            await rig.journal.record(AlarmRaised("sample_failed", f"S{number}", "It has failed"))
            await rig.clock.sleep(20)
        assert len(phone.messages) == 1
        await rig.journal.record(fault())
        await rig.clock.sleep(5)
    assert phone.messages[1].body.count("It has failed") == 3


@in_virtual_time
async def test_an_address_that_fails_gets_all_later_and_no_other_gets_it_twice(tmp_path):
    async with Rig(tmp_path) as rig:
        good, bad = Phone(rig.clock), Phone(rig.clock, refuses=6)
        async with telling(rig, good, bad):
            await rig.journal.record(fault())
            await rig.clock.sleep(30)
            await rig.journal.record(AlarmCleared("arm_fault"))
            await rig.clock.sleep(400)
    assert good.first_lines == ["The arm has a fault", "Over: The arm has a fault"]
    assert bad.first_lines == ["Over by now: The arm has a fault"]


@in_virtual_time
async def test_a_restart_with_a_bottle_open_is_told_at_once_and_a_pause_after_a_minute(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "pump")
        await rig.restart()
        async with telling(rig, phone := Phone(rig.clock)):
            await rig.clock.sleep(5)
            assert phone.first_lines == ["The cell is stopped, and these bottles are open: acid1."]
            await rig.start()
            await rig.clock.sleep(140)
            await rig.journal.record(CellPaused())
            await rig.clock.sleep(55)
            assert [message.level for message in phone.messages] == ["failure", "success"]
            await rig.clock.sleep(15)
            assert phone.first_lines[2] == phone.first_lines[0]


@in_virtual_time
async def test_a_supervisor_that_stops_with_a_bottle_open_says_so(tmp_path):
    async with Rig(tmp_path) as rig, telling(rig, phone := Phone(rig.clock)) as notifier:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "pump")
        await rig.supervisor.come_to_rest()
        await notifier.last_word()
    assert "open: acid1" in phone.messages[0].body


@in_virtual_time
async def test_a_sample_that_will_be_late_is_told_before_it_is(tmp_path):
    async with Rig(tmp_path) as rig, telling(rig, phone := Phone(rig.clock)):
        due = rig.clock.wall() + timedelta(seconds=300)
        await rig.supervisor.register({1: Registration("L-1", "acid", 1, due=due)}, "test")
        await rig.start()
        await rig.finish()
    [message] = phone.messages
    assert message.level == "warning" and "L-1" in message.body and phone.times[0] < 300


@in_virtual_time
async def test_people_are_told_in_the_language_of_the_lab(tmp_path):
    cell = sicp().model_copy(update={"lab": Lab(zone="Europe/Brussels", locale="fr_BE")})
    english = "The arm has a fault: the controller does not answer"
    async with Rig(tmp_path, cell=cell) as rig, telling(rig, phone := Phone(rig.clock)):
        await rig.journal.record(AlarmRaised("arm_fault", "", english))
        await rig.clock.sleep(700)
    french = "Le bras est en défaut\xa0: le contrôleur ne répond pas"
    assert phone.first_lines == [french, f"Toujours sans réponse\xa0: {french}"]
    assert phone.messages[0].title.endswith("la cellule demande une intervention (simulation)")
    assert "\n\nVérifiez l’alimentation du bras" in phone.messages[0].body


@in_virtual_time
async def test_a_day_without_trouble_tells_nobody(tmp_path):
    async with Rig(tmp_path) as rig, telling(rig, phone := Phone(rig.clock)):
        await rig.register("acid", "dense")
        await rig.clock.sleep(100)
        await rig.start()
        await rig.finish()
    assert phone.messages == []
