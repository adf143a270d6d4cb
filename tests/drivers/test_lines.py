"""Lines that behave unlike the emulator's own."""

import asyncio
import contextlib
import os
import socket
import threading
import tty
from types import SimpleNamespace

import pytest
import serial
import serial.rfc2217

from drivers.modbus.bus import Bus
from drivers.modbus.settings import ModbusSettings, Signals
from drivers.protocols import Job, StationError
from drivers.rapl.line import Line
from drivers.rapl.settings import ArmSettings
from tests.drivers.rig import move, on_a_loop, place, rig


@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial.rfc2217")
def test_a_port_behind_an_rfc2217_server_opens():
    def serve(listener):
        with listener.accept()[0] as peer, contextlib.suppress(ConnectionResetError):
            writer = SimpleNamespace(write=peer.sendall)
            manager = serial.rfc2217.PortManager(serial.serial_for_url("loop://"), writer)
            while data := peer.recv(1024):
                peer.sendall(b"".join(manager.filter(data)))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, args=[listener], daemon=True).start()
        port = f"rfc2217://127.0.0.1:{listener.getsockname()[1]}"
        line = Line(ArmSettings(port=port), lambda: False)
        line.open()
        try:
            line.write(b"x")
            assert next(filter(None, iter(line.read, None))) == b"x"
        finally:
            line.close()


@on_a_loop
async def test_a_late_rtu_reply_is_not_taken_for_the_next_one():
    device, port = os.openpty()
    tty.setraw(port)
    given_up = threading.Event()

    def answer():
        os.read(device, 8)
        given_up.wait()
        threading.Event().wait(0.1)
        os.write(device, bytes.fromhex("01 02 01 01 60 48"))  # on
        os.read(device, 8)
        os.write(device, bytes.fromhex("01 02 01 00 a1 88"))  # off

    threading.Thread(target=answer, daemon=True).start()
    bus = Bus(ModbusSettings(serial=os.ttyname(port), parity="N", signals=Signals(start=0, done=0)))
    try:
        with pytest.raises(StationError):
            await bus.read_input(1, 0)
        given_up.set()
        assert not await bus.read_input(1, 8)
    finally:
        await bus.close()
        os.close(port)
        os.close(device)


@on_a_loop
async def test_a_halt_that_cuts_the_connecting_short_is_still_sent(tmp_path):
    async with rig(tmp_path) as cell:
        connecting = asyncio.create_task(cell.arm.connect())
        await asyncio.sleep(0)
        connecting.cancel()
        await cell.arm.halt()
        assert "HALT" in cell.entered


@on_a_loop
async def test_asking_how_far_a_job_is_starts_nothing(tmp_path):
    async with rig(tmp_path) as cell:
        await cell.arm.connect()
        await move(cell.arm, place("rack"), place("decap1"))
        job, decapper = Job(1, "uncap", 40, 100, holder=1), cell.stations["decap1"]
        await decapper.reset()
        assert [await decapper.progress(job) for _ in range(2)] == ["not started"] * 2
        await decapper.run(job)
        assert await cell.new_drivers().stations["decap1"].progress(job) == "ended"
        assert cell.world.bottles[1].tasks == ["uncap"]
