"""The emulator's bytes, read with no driver in between."""

import asyncio
import contextlib
import os
import shutil

import pytest

from tests.drivers.rig import on_a_loop, rig, until

HEADER = bytes.fromhex("01 21 FF 00 48 00 01 00 00 00 00 03 69")
OK = b"\r\x06\r\n>>"


@contextlib.asynccontextmanager
async def wire(folder, **options):
    async with rig(folder, **options) as cell:
        port = os.open(cell.emulator.cable.port, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        cell.stack.callback(os.close, port)

        async def say(sent, end=b">>"):
            heard = bytearray()

            def complete():
                with contextlib.suppress(BlockingIOError):
                    heard.extend(os.read(port, 65536))
                return heard.endswith(end)

            os.write(port, sent)
            await until(complete)
            return bytes(heard)

        yield cell, say


@on_a_loop
async def test_the_switch_from_aci_and_back(tmp_path):
    dialogue = [
        (b"SPEED 10\r\x52\x21\x05", b"\x52\x21\x06"),
        (HEADER[:-1] + b"\x6a", b"\x15"),
        (HEADER, b"\x06\x02\x00\x03\x00"),
        (b"\x06", b"\x04"),
        (b"\x04\x03", b"\x0d\x0a\x3e\x3e"),
        (b"SPEED 40\r", b"SPEED 4\x08 \x0840\r\x06\r\n>>"),
        (b"\x1a\x1aSPEED 10\r\x52\x21\x05", b"\x52\x21\x06"),
    ]
    async with wire(tmp_path, starts_in="aci") as (cell, say):
        for sent, expected in dialogue:
            assert await say(sent, expected) == expected
        assert cell.emulator.interpreter.speed == 40


@on_a_loop
async def test_errors_end_in_nak_and_cr(tmp_path):
    async with wire(tmp_path) as (cell, say):
        assert await say(b"FLY\r") == b"FLY\r012-COMMAND ERROR\x15\r\r\n>>"
        assert b"LAST ERROR CODE: 012-COMMAND ERROR\x15\r\n" in await say(b"STATUS\r")
        cell.order("axis_error")
        assert await say(b"MOVE DENS\r") == b"MOVE DENS\r004-AXIS#5 OUT\x15\r\r\n>>"
        cell.order("cut_power")
        assert await say(b"") == b"040-ARM POWER\x15\r\r\n>>"


@pytest.mark.parametrize(
    ("switches", "sent", "heard"),
    [
        ({}, b"LISTL PUMP1\r", b"LISTL PUMP1\r\nPUMP1 "),
        ({"rubs_out_in_names": True}, b"W2\r", b"W2\x08 \x082\r"),
        ({"help_mode": True}, b"NOH\r", b"NOHELP " + OK),
        ({"list_command": "LLOC"}, b"LISTL\r", b"LISTL\r012-"),
        ({"straight": False}, b"MOVE DENS,S\r", b"MOVE DENS,S\r012-"),
        ({"loses_bursts": True}, b"ABCD\r", b"ABD\r"),
        ({}, b"HALX\x08T\r", b"HALX\x08 \x08T" + OK),
        ({}, b"W1\r\r", b"W1\r\n\r\nCURRENT ACTUAL POSITION :\r\n"),
    ],
)
@on_a_loop
async def test_what_a_line_is_answered_with(tmp_path, switches, sent, heard):
    async with wire(tmp_path, **switches) as (_, say):
        assert (await say(sent)).startswith(heard)


@on_a_loop
async def test_a_motion_is_acknowledged_at_once_and_a_second_is_held(tmp_path):
    async with wire(tmp_path, speed=1) as (cell, say):
        assert (await say(b"APPRO EXIT01,100\r")).endswith(OK)
        assert b"DONE         N N N N N N\r\n" in await say(b"STATUS\r")
        assert b"\x06" not in await say(b"APPRO DENS,100\r", b"0\r")
        await say(b"\x03", b">>\r\n>>")
        assert cell.world.robot.over is None


@pytest.mark.parametrize(
    ("lines", "damage"),
    [
        (b"XZERO\r", "wipes memory"),
        (b"APPRO RACK01,100\rFINISH\rMOVE RACK01\rFINISH\rGRIP 10\r", "full torque"),
        (b"APPRO RACK02,100\rMOVE RACK02\rAPPRO RACK03,100\r", "a sideways move"),
        (b"CLOSE\rAPPRO RACK01,100\r", "before the fingers had stopped"),
    ],
)
@on_a_loop
async def test_a_careless_host_does_damage(tmp_path, lines, damage):
    async with wire(tmp_path, speed=1 if lines.startswith(b"CLOSE") else 100) as (cell, say):
        await say(lines)
        await until(lambda: cell.world.damage)
        assert damage in cell.world.damage.pop()


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
@pytest.mark.parametrize("rtu", [False, True], ids=["tcp", "rtu"])
@on_a_loop
async def test_an_independent_modbus_client_runs_both_handshakes(tmp_path, rtu):
    async def mbpoll(station, table, first, *, count=None, values=()):
        at = cell.emulator.modbus[station]
        line = ["-m", "rtu", "-P", "none", at.serial] if rtu else ["-p", at.port, at.host]
        words = ["-0", "-1", "-o", 10, "-a", at.unit, "-t", table, "-r", first]
        words += [*(["-c", count] if count else []), *line, *values]
        process = await asyncio.create_subprocess_exec("mbpoll", *map(str, words), stdout=-1)
        rows = (await process.communicate())[0].decode().splitlines()
        assert process.returncode == 0
        return [int(row.split()[1]) for row in rows if row.startswith("[")]

    async with rig(tmp_path, rtu=rtu) as cell:
        bottle = cell.world.bottles[1]
        cell.world.put(1, "decap1", 1)
        await mbpoll("decap1", 0, 0, values=[1, 1, 0, 0, 1, 0])
        await until(lambda: cell.world.bottles[1].open)
        assert await mbpoll("decap1", 1, 0, count=2) == [1, 0]
        assert cell.world.machines["decap1"].caps == {2: bottle}
        cell.world.put(1, "densimeter", 1)
        await mbpoll("densimeter", 4, 10, values=[4, 0, 30])
        await mbpoll("densimeter", 4, 0, values=[7])
        await until(lambda: "density" in cell.world.bottles[1].tasks)
        density = divmod(round(bottle.values["density"] * 1e6), 0x10000)
        assert await mbpoll("densimeter", 4, 2, count=6) == [7, 2, 0, 1, *density]
