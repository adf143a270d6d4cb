"""What real networks, adapters and dead units do to a request."""

import asyncio
import contextlib
import os
import socket
import time
from dataclasses import replace

import pytest
import serial
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from drivers.modbus import requests
from drivers.modbus.bus import Bus
from drivers.modbus.rtu import find_reply, frame
from drivers.modbus.settings import ModbusSettings
from drivers.modbus.silent_units import SilentUnits
from drivers.protocols import Outcome, StationError
from tests.drivers.modbus.test_station import UNCAP, both_styles, carry_out, prepare, starts
from tests.drivers.rig import on_a_loop, rig

both_lines = pytest.mark.parametrize("rtu", [False, True], ids=["tcp", "rtu"])


@contextlib.asynccontextmanager
async def impatient(cell, name):
    """A bus for requests that are meant to time out, and the station's unit on it."""
    at = cell.emulator.modbus[name]
    bus = Bus(at.model_copy(update={"timeout_seconds": 0.2}))
    try:
        yield bus, at.unit
    finally:
        await bus.close()


@pytest.mark.parametrize(("by", "seconds"), [("network", 2.3), ("gateway", 1.3)])
@on_a_loop
async def test_a_reset_that_timed_out_does_not_abort_the_next_job(tmp_path, by, seconds):
    async with rig(tmp_path) as cell:
        job, station = prepare(cell, "densimeter"), cell.stations["densimeter"]
        cell.order("hold_write", station="densimeter", seconds=seconds, by=by)
        cell.order("silence", station="densimeter")
        delivered = time.monotonic() + seconds
        with pytest.raises(StationError, match="does not answer"):
            await station.reset()
        await station.reset()
        running = asyncio.create_task(station.run(job))
        await asyncio.sleep(delivered + 0.2 - time.monotonic())
        cell.order("mend")
        assert (await running).failure is None


@both_lines
@pytest.mark.parametrize("wrong", ["function", "address", "unit"])
@on_a_loop
async def test_a_reply_to_another_request_is_refused(tmp_path, rtu, wrong):
    async with rig(tmp_path, rtu=rtu) as cell, impatient(cell, "decap1") as (bus, unit):
        cell.order("answer_wrongly", station="decap1", wrong=wrong)
        asked = bus.write_registers(unit, 0, [1]) if wrong == "address" else bus.read_input(unit, 0)
        with pytest.raises(StationError, match=r"answers another request|does not answer"):
            await asked


@both_styles
@on_a_loop
async def test_an_adapter_that_echoes_needs_no_setting(tmp_path, name):
    async with rig(tmp_path, rtu=True) as cell:
        cell.order("echo_requests")
        job = prepare(cell, name)
        assert (await carry_out(cell.stations[name], job)).failure is None
        assert cell.world.bottles[1].tasks == [job.action]


@pytest.mark.parametrize("first", [True, False], ids=["first request", "later"])
@on_a_loop
async def test_an_echo_does_not_pass_for_the_reply_of_a_dead_unit(tmp_path, first):
    async with rig(tmp_path, rtu=True) as cell, impatient(cell, "decap1") as (bus, unit):
        cell.order("echo_requests")
        cell.order("unreachable", station="decap1")
        if not first:
            with contextlib.suppress(StationError):
                await bus.read_coil(cell.emulator.modbus["decap2"].unit, 0)
        with pytest.raises(StationError, match="does not answer"):
            await bus.write_coil(unit, 0, False)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.binary(max_size=12), st.binary(min_size=4, max_size=4), st.integers(0, 71))
def test_a_reply_is_found_behind_noise_only_once_it_is_whole_and_sound(noise, words, bit):
    request, reply = requests.read(requests.READ_REGISTERS, 7, 2), b"\x03\x04" + words
    sent = frame(9, reply)
    assert find_reply(noise + sent, 9, request) == reply
    assert not any(find_reply(sent[:size], 9, request) for size in range(len(sent)))
    assert find_reply((int.from_bytes(sent) ^ 1 << bit).to_bytes(9), 9, request) is None


def test_dead_units_take_a_tenth_of_a_busy_line_and_are_all_still_asked():
    units, now, asked = SilentUnits(), 0.0, dict.fromkeys((3, 4, 5, 6), 0)
    while now < 600:
        for unit in (1, *asked):
            units.wanted(unit, now)
            if unit == 1:
                units.answered(unit, now := now + 0.05)
            elif not units.standing_error(unit, now):
                asked[unit] += 1
                units.failed(unit, "silent", now, now := now + 1)
    assert sum(asked.values()) <= 66
    assert min(asked.values()) >= 14


def test_a_silent_unit_is_asked_at_once_after_a_glitch_or_on_an_idle_line():
    units = SilentUnits()
    units.wanted(1, 0)
    units.answered(2, 0)
    units.failed(2, "silent", 0, 1)
    assert units.standing_error(2, 1) is None
    units.failed(2, "silent", 25, 26)
    assert [units.standing_error(2, now) for now in (26, 31)] == ["silent", None]


def test_after_an_outage_of_the_whole_line_no_unit_waits_for_its_turn():
    units = SilentUnits()
    for unit in range(1, 10):
        units.wanted(unit, unit)
        units.failed(unit, "silent", unit, unit + 1)
    units.answered(1, 11)
    assert not any(units.standing_error(unit, 11) for unit in range(1, 10))


@on_a_loop
async def test_a_dead_unit_is_not_waited_for_again_while_another_is_at_work(tmp_path):
    async with rig(tmp_path, rtu=True) as cell:
        cell.order("unreachable", station="pump1")
        await cell.stations["decap1"].check()
        with pytest.raises(StationError, match="does not answer"):
            await cell.stations["pump1"].check()
        cell.order("mend")
        with pytest.raises(StationError, match="does not answer"):
            await cell.stations["pump1"].check()
        await cell.stations["decap1"].check()


@on_a_loop
async def test_a_retry_and_its_parameters_pass_an_input_filter(tmp_path):
    async with rig(tmp_path) as cell:
        prepare(cell, "decap1")
        cell.order("filter_inputs", station="decap1")
        cell.order("fail", station="decap1")
        station = cell.stations["decap1"]
        await station.reset()
        assert (await station.run(UNCAP)).failure
        assert await carry_out(station, replace(UNCAP, number=2, holder=2)) == Outcome()
        assert (starts(cell), list(cell.world.machines["decap1"].caps)) == (2, [2])


@pytest.mark.parametrize(
    ("line", "taken", "refused"),
    [({"host": "plc"}, (0, 255), (-1, 256)), ({"serial": "tty"}, (1, 247), (0, 248, 255))],
)
def test_each_line_has_its_own_range_of_units(line, taken, refused):
    assert tuple(ModbusSettings(**line, registers=0, unit=n).unit for n in taken) == taken
    for unit in refused:
        with pytest.raises(ValidationError, match="unit"):
            ModbusSettings(**line, registers=0, unit=unit)


async def read_once(unit=1, **line):
    bus = Bus(ModbusSettings(**line, parity="N", registers=0))
    try:
        return await bus.read_registers(unit, 0, 1)
    finally:
        await bus.close()


@on_a_loop
async def test_a_serial_port_that_does_not_open_says_why(tmp_path):
    (tmp_path / "file").touch()
    device, port = os.openpty()
    causes = {
        tmp_path / "none": "no such port",
        tmp_path / "file": "not a serial port",
        os.ttyname(port): "another program has it open",
    }
    with serial.Serial(os.ttyname(port), exclusive=True), os.fdopen(device), os.fdopen(port):
        for path, cause in causes.items():
            with pytest.raises(StationError, match=cause):
                await read_once(serial=str(path))


@contextlib.asynccontextmanager
async def device(reply):
    async def answer(reader, writer):
        writer.write(reply(await reader.read(12)))
        writer.close()

    async with await asyncio.start_server(answer, "127.0.0.1", 0) as server:
        yield {"host": "127.0.0.1", "port": server.sockets[0].getsockname()[1]}


@on_a_loop
async def test_a_tcp_port_that_is_closed_full_or_not_modbus_says_so():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(StationError, match="refuses port"):
            await read_once(host="127.0.0.1", port=closed.getsockname()[1])
    for reply, cause in ((b"", "hangs up"), (b"HTTP/1.1 400\r\n", "does not speak Modbus TCP")):
        async with device(lambda asked, reply=reply: reply) as line:
            with pytest.raises(StationError, match=cause):
                await read_once(**line)


@on_a_loop
async def test_tcp_unit_0_reaches_the_device_itself():
    async with device(lambda asked: asked[:4] + bytes.fromhex("0005 ff 03 02 0007")) as line:
        assert await read_once(unit=0, **line) == [7]


@on_a_loop
async def test_rtu_reaches_a_serial_server_by_its_url():
    async def answer(reader, writer):
        writer.write(frame((await reader.readexactly(8))[0], bytes.fromhex("03 02 0007")))
        with contextlib.suppress(ConnectionError):
            await reader.read()
        writer.close()

    async with await asyncio.start_server(answer, "127.0.0.1", 0) as server:
        url = f"socket://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        assert await read_once(serial=url) == [7]
