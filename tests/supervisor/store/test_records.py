"""Nothing is committed that would not load, and one bad record never keeps the cell down."""

from datetime import UTC, datetime
from functools import partial

import pytest

from supervisor.errors import InputError
from supervisor.state.sample import Registration
from supervisor.store.history import Search, find_samples
from supervisor.store.log import events_after
from supervisor.store.sample_types import list_types
from tests.supervisor.rig import TYPES, Rig, in_virtual_time

ODD = datetime.fromisoformat("2026-03-05T08:30+23:59:59.9")


async def restart_after(rig, statement):
    await rig.crash()
    await rig.database.write(lambda connection: connection.exec_driver_sql(statement))
    await rig.boot()


@in_virtual_time
async def test_a_sample_that_would_not_load_is_refused(tmp_path):
    async with Rig(tmp_path) as rig:
        with pytest.raises(InputError, match=r"'X' could not be read back.*sampled_at"):
            await rig.supervisor.register({1: Registration("X", "acid", sampled_at=ODD)}, "test")
        await rig.restart()
        assert (rig.state.samples, rig.alarms()) == ({}, [])


@in_virtual_time
async def test_the_zone_that_release_1_0_0_could_write_is_read_as_the_same_moment(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        odd = "json_set(document, '$.registration.sampled_at', '2026-03-05T08:30:00+24:00')"
        await restart_after(rig, f"UPDATE samples SET document = {odd}")
        sampled_at = rig.state.samples["acid1"].registration.sampled_at
        assert sampled_at == datetime(2026, 3, 4, 8, 30, tzinfo=UTC)
        await rig.start()
        await rig.finish()
        await rig.assert_done()


@pytest.mark.parametrize("document", ["{half", "[]", '{"density": 1}'])
@pytest.mark.parametrize("loaded", [False, True])
@in_virtual_time
async def test_a_damaged_sample_fails_alone_and_its_record_is_kept(tmp_path, loaded, document):
    async with Rig(tmp_path) as rig:
        await rig.register("acid", load=loaded)
        await rig.register("water")
        await restart_after(rig, f"UPDATE samples SET document = '{document}' WHERE number = 1")
        assert bool(rig.state.unverified) == loaded
        assert "acid1 has failed" in rig.state.alarms[0].message
        await rig.verify()
        await rig.start()
        await rig.finish()
        await rig.assert_done("water2")
        assert (await rig.sample("acid1")).state == "failed"
        logged = await rig.database.read(partial(events_after, after=0, limit=1000))
        assert [e.data["document"] for e in logged if e.type == "record_set_aside"] == [document]


@in_virtual_time
async def test_a_damaged_past_sample_is_listed_as_such(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.finish()
        await restart_after(rig, "UPDATE samples SET document = ''")
        everything = partial(find_samples, search=Search(), cursor=0, limit=9)
        (sample,) = [record.sample() for record in await rig.database.read(everything)]
        assert (sample.id, sample.state, sample.has_sound_results) == ("acid1", "done", False)


@pytest.mark.parametrize(
    "damage",
    [
        "cell SET document = '{'",
        "cell SET clocks = '{'",
        "events SET data = '{}'",
        "sample_types SET document = '{' WHERE code = 'cold'",
    ],
)
@in_virtual_time
async def test_the_cell_comes_up_whichever_other_row_is_damaged(tmp_path, damage):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "pump")
        await restart_after(rig, f"UPDATE {damage}")
        assert bool(rig.state.unverified) == damage.startswith("cell SET document")
        await rig.verify()
        await rig.register("water")
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        assert len(await rig.database.read(list_types)) == len(TYPES) - ("cold" in damage)
