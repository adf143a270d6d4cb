"""Modbus requests, each with the one reply that answers it. No I/O.

After the Modbus Application Protocol 1.1b3. pymodbus's clients are not used: they take any
well-formed frame for the reply, even an adapter's echo, and do not say why a port did not open.
"""

import struct
from dataclasses import dataclass

READ_COILS, READ_INPUTS, READ_REGISTERS, READ_INPUT_REGISTERS = 1, 2, 3, 4
WRITE_COIL, WRITE_REGISTERS = 5, 16
REFUSED = 0x80
"""Added to the function in a reply that holds an exception's code."""


class NoReplyError(Exception):
    """Says what came instead. The request may have been carried out."""


class LineError(Exception):
    """The port or the connection cannot be opened. Says why."""


@dataclass(frozen=True, slots=True)
class Request:
    data: bytes
    reply_head: bytes
    reply_size: int

    @property
    def writes(self) -> bool:
        return self.data[0] in (WRITE_COIL, WRITE_REGISTERS)

    @property
    def replies(self) -> tuple[tuple[bytes, int], ...]:
        """How its reply and its refusal begin, and how long they are."""
        return (self.reply_head, self.reply_size), (bytes([self.data[0] | REFUSED]), 2)

    def is_answered_by(self, reply: bytes) -> bool:
        return any(reply.startswith(head) and len(reply) == size for head, size in self.replies)


def read(function: int, address: int, count: int = 1) -> Request:
    size = (count + 7) // 8 if function in (READ_COILS, READ_INPUTS) else 2 * count
    return Request(struct.pack(">BHH", function, address, count), bytes([function, size]), 2 + size)


def write_coil(address: int, value: bool) -> Request:
    data = struct.pack(">BHH", WRITE_COIL, address, 0xFF00 if value else 0)
    return Request(data, data, len(data))


def write_registers(address: int, values: list[int]) -> Request:
    head = struct.pack(">BHH", WRITE_REGISTERS, address, len(values))
    return Request(head + struct.pack(f">B{len(values)}H", 2 * len(values), *values), head, 5)


def shown(data: bytes) -> str:
    """The start of what was received, for a message."""
    return data[:16].hex(" ") + (" ..." if len(data) > 16 else "")
