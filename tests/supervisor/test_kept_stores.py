"""What a release has stored opens, whole, in this one, and its run goes on."""

import json
import shutil

import pytest

from supervisor.cli.main import main
from supervisor.simulation.simulated_operator import SimulatedOperator
from supervisor.state.decisions import registration
from supervisor.state.decisions import samples as sample_actions
from supervisor.store.database import FILE_NAME, Database
from supervisor.store.lock import sole_use
from supervisor.store.tokens import bearer_of
from tests.supervisor.kept_store import STORES, contents
from tests.supervisor.rig import Rig, in_virtual_time

each_store = pytest.mark.parametrize("kept", sorted(STORES.glob("*.db")), ids=lambda p: p.stem)


def assert_holds(found, expected):
    """A later release may add fields, and nothing else."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_holds(*pair)
    else:
        assert found == expected


def test_a_command_upgrades_a_store_unless_a_supervisor_runs_on_it(tmp_path, capsys):
    shutil.copy(STORES / "1.0.0.db", tmp_path / FILE_NAME)
    command = ["token", "list", "--data", str(tmp_path)]
    with sole_use(tmp_path), pytest.raises(SystemExit, match="2"):
        main(command)
    assert "older a465" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="0"):
        main(command)


def spelt_as_in_the_first_release(sample):
    """It listed the names of the tasks to do, the cap's among them, and had one measurement."""
    names = [step["task"] for step in sample["todo"]]
    opens = sample["uncapping"] or (not sample["cap"] and {"pump", "density"} & set(names))
    if opens:
        names.insert(names.count("cool"), "uncap")
    names += ["recap"] if opens or sample["cap"] else []
    density = next((measurement["value"] for measurement in sample["measurements"]), None)
    return sample | {"todo": names, "density": density}


def test_the_first_release_is_kept():
    assert (STORES / "1.0.0.db").exists()


@each_store
def test_it_reads_as_it_was_written(tmp_path, kept):
    facts = json.loads(kept.with_suffix(".json").read_text())
    shutil.copy(kept, tmp_path / FILE_NAME)
    with Database(tmp_path) as database:
        found = database.read_now(lambda c: contents(c, facts["ids"]))
        if kept.stem == "1.0.0":
            samples = found["samples"].items()
            found["samples"] = {key: spelt_as_in_the_first_release(s) for key, s in samples}
        assert_holds(found, facts["contents"])
        assert database.read_now(lambda c: bearer_of(c, facts["token"])).name == "kept"


@each_store
@in_virtual_time
async def test_its_run_goes_on_to_the_end(tmp_path, kept):
    shutil.copy(kept, tmp_path / FILE_NAME)
    async with Rig(tmp_path) as rig:
        hands = SimulatedOperator(rig.journal, rig.world)
        rig.journal.listeners.remove(rig.follow)
        hands.restage()
        assert rig.state.mode == "needs_operator"
        await rig.resolve("gripper")
        await rig.act(sample_actions.judge_task, sample_id="acid2", verdict="retry")
        await rig.act(registration.load, cell=rig.cell, sample_id="big5", position=40)
        await rig.start()
        await rig.finish()
        ids = json.loads(kept.with_suffix(".json").read_text())["ids"]
        states = [(await rig.sample(sample_id)).state for sample_id in ids]
        assert states == ["done", "done", "done", "cancelled", "done", "done"]
        assert rig.world.damage == []
