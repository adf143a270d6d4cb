"""The whole product, through the real serial and Modbus drivers, against the emulator."""

import random
import subprocess
import time

import pytest

from tests.hil.lab import Lab, wait_for
from tests.ports import free_port

PUMPED, MEASURED, BOTH = "308", "26", "627"


def test_nine_samples_reach_their_lanes_and_their_densities_are_read_back(tmp_path):
    with Lab(tmp_path, speed=60) as lab:
        lab.open()
        lab.post("/cell/start")
        lab.finish()
        lab.assert_all_done()
        assert lab.get(f"/samples/{MEASURED}")["results"]["simulated"]


def test_the_water_lab_runs_with_no_code_of_its_own_and_its_measurements_are_read_back(tmp_path):
    with Lab(tmp_path, speed=300, table="water.csv", cell="example:water", method="greedy") as lab:
        lab.open(["E1", "W1"])
        lab.post("/cell/start")
        lab.finish()
        lab.assert_all_done()
        made = lab.get("/samples/W1")["results"]["measurements"]
        assert [m["unit"] for m in made] == ["uS/cm", "pH", "mmol/l"]


def test_a_density_in_swapped_words_is_invalid_and_the_alarm_says_what_to_check(tmp_path):
    with Lab(tmp_path, speed=300, method="greedy") as lab:
        lab.open([MEASURED])
        lab.order(do="misread", station="densimeter", value=1.1035)
        lab.order(do="swap_words", station="densimeter")
        lab.post("/cell/start")
        lab.finish()
        assert not lab.get(f"/samples/{MEASURED}")["results"]["density"]["valid"]
        (alarm,) = lab.get("/cell")["alarms"]
        assert alarm["kind"] == "implausible_result"
        assert "order" in str(alarm)


def until_it_has_moved(lab):
    picks = len(lab.world("pick"))
    wait_for(lambda: len(lab.world("pick")) > picks or not lab.get("/cell")["bottles"], "a pick")


def test_kills_at_random_moments_lose_no_bottle_and_repeat_no_task(tmp_path):
    moments = random.Random(1)
    with Lab(tmp_path, speed=150, method="greedy") as lab:
        lab.open([PUMPED, MEASURED, BOTH, "309"])
        for _ in range(6):
            lab.recover()
            until_it_has_moved(lab)
            time.sleep(moments.uniform(0, 0.3))
            lab.server.kill()
            lab.server.wait()
            assert lab.serve()["state"] != "running"
        lab.recover()
        lab.finish()
        lab.assert_all_done()


def test_a_line_unplugged_mid_move_alarms_and_the_cell_goes_on_once_it_is_back(tmp_path):
    with Lab(tmp_path, speed=300, method="greedy") as lab:
        lab.open([PUMPED])
        lab.order(do="unplug", at="CLOSE")
        lab.post("/cell/start")
        cell = wait_for(lambda: (c := lab.get("/cell"))["interrupted"] and c, "the alarm")
        assert [alarm["kind"] for alarm in cell["alarms"]] == ["arm_fault"]
        lab.order(do="mend")
        lab.recover()
        lab.finish()
        lab.assert_all_done()


def test_a_second_supervisor_refuses_the_folder_and_the_port_and_says_why(tmp_path):
    with Lab(tmp_path, speed=60, method="greedy") as lab:
        lab.open([PUMPED])
        for data, cause in ((lab.data, "data folder"), (tmp_path / "other", "/dev/")):
            command = lab.serve_command(data, free_port())
            second = subprocess.run(command, capture_output=True, text=True, timeout=60)
            assert second.returncode == 2
            assert cause in second.stderr
            assert "another" in second.stderr
            assert "Traceback" not in second.stderr
        lab.server.terminate()  # It is idle.
        assert lab.server.wait(30) == 0


@pytest.mark.parametrize(
    ("doing", "planning"), [("moving", {"method": "greedy"}), ("solving", {"seconds": 120})]
)
def test_sigterm_ends_the_move_and_then_the_process(tmp_path, doing, planning):
    with Lab(tmp_path, speed=20, table="monday.csv", **planning) as lab:
        lab.open()
        lab.get("/plan")
        if doing == "moving":
            lab.post("/cell/start")
            wait_for(lambda: lab.world("pick"), "a pick")
        lab.server.terminate()
        assert lab.server.wait(30) == 0
        assert len(lab.world("pick")) == len(lab.world("place"))
        assert lab.serve()["state"] == "paused"
