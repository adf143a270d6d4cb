"""The codec against bytes seen from real controllers, and against noise."""

import re

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from drivers.rapl.codec import MAX_TEXT, Codec, Fault, Prompt, Reply, Shell

FUZZ = settings(derandomize=True, deadline=None, max_examples=150)
PIECES = [
    b"\x06",
    b"\x15",
    b"\r",
    b"\n",
    b"\r\n>>",
    b"O>",
    b">",
    b"\x08",
    b"\x11",
    b"\x13",
    b"040-",
]
noise = st.lists(st.sampled_from(PIECES) | st.binary(max_size=4), max_size=25).map(b"".join)
POWER = Fault("040", "ARM POWER")


def answer(*reads):
    codec = Codec()
    codec.enter()
    return [event for data in reads for event in codec.feed(data)]


def test_the_echo_of_a_number_is_rubbed_out_and_given_again():
    codec = Codec()
    assert codec.feed(b"SPEED 4\x08 \x0840") == []
    assert codec.echo == "SPEED 40"
    codec.enter()
    assert codec.feed(b"\r\x06\r\n>>") == [Reply("")]
    assert codec.echo == ""


@pytest.mark.parametrize(
    ("data", "events"),
    [
        (b"SPEED 4\x08 \x0840\r\x06\r\n>>", [Reply("")]),
        (b"\r\x06\r\nO>", [Reply("")]),
        (b"\r\n\x13\x11\r\x06\n\r\r\n\x11>\x13>", [Reply("")]),
        (b"\x08 \x082\r\nA\r\nB\r\x06\r\n>>", [Reply("A\nB")]),
        (b"\r004-AXIS#5 OUT\x15\r", [Fault("004", "AXIS#5 OUT")]),
        (b"\r012-COMMAND ERROR.\x15\r\r\n>>", [Fault("012", "COMMAND ERROR."), Prompt()]),
        (b"\r777-NEVER SEEN\x15\r", [Fault("777", "NEVER SEEN")]),
        (b"\r\xff\x15", [Fault(None, "\N{REPLACEMENT CHARACTER}")]),
        (b"\rERROR CODE: 012-COMMAND ERROR.\x06\r\n>>", [Reply("ERROR CODE: 012-COMMAND ERROR.")]),
        (b"\rCODE: 000-AXIS#1 OUT\x15\r\nA\x06\r\n>>", [Reply("CODE: 000-AXIS#1 OUT\nA")]),
        (b"\r#5 :019-NOT FOUND\x15A\x06\r\n>>", [Reply("#5 :019-NOT FOUND\nA")]),
        (b"\rCODE: \x15\r\x06\r\n>>", [Reply("CODE: ")]),
        (b"\rCODE: 012-COMMAND ERROR\x15\r\n>>", [Prompt()]),
        (b"\rTYPE: SER040-ARM POWER\x15\r", [POWER]),
        (b"\r\x06\r\n>>040-ARM POWER\x15\r", [Reply(""), POWER]),
        (b"\r\x06040-ARM POWER\x15\r\r\n>>", [POWER, Reply("")]),
        (b"\r040-ARM POWER\x15\r\x06\r\n>>", [POWER, Prompt()]),
        (b"\x0d\x0a\x3e\x3e", [Prompt()]),
        (b"\x06\r\n>>", [Prompt()]),
        (b"\r\x86\x06\r\n>>", [Prompt()]),
        (b"\r\x06junk\r\n>>", [Prompt()]),
        (b"\r\n$ ", [Shell()]),
    ],
)
def test_an_answer_reads_the_same_whole_or_split_at_any_byte(data, events):
    assert answer(*(bytes([byte]) for byte in data)) == events
    for cut in range(len(data)):
        assert answer(data[:cut], data[cut:]) == events


def test_an_error_in_the_middle_of_typing_is_read_without_the_echo():
    assert Codec().feed(b"MOVE RA040-ARM POWER\x15\r") == [POWER]


def test_an_acknowledgement_that_comes_too_late_is_no_success():
    codec = Codec()
    codec.enter()
    codec.feed(b"\r")
    codec.abandon()
    assert codec.feed(b"\x06\r\n>>") == [Prompt()]


def test_xoff_pauses_until_xon():
    codec = Codec()
    codec.feed(b"\x13")
    assert codec.paused
    codec.feed(b"\x11")
    assert not codec.paused


def test_endless_output_is_dropped_and_is_no_success():
    codec = Codec()
    codec.enter()
    codec.feed(b"\r" + b"A\r\n" * MAX_TEXT)
    assert len(codec.echo) <= MAX_TEXT
    assert codec.feed(b"\x06\r\n>>") == [Prompt()]


@FUZZ
@given(noise, st.integers(0, 100))
def test_noise_gives_no_success_that_was_not_sent_and_hides_no_nak(data, cut):
    events = answer(data[:cut], data[cut:])
    assert events == answer(data)
    assume(b":" not in data)  # After a colon, an error is a quotation.
    assert sum(isinstance(event, Fault) for event in events) == data.count(b"\x15")
    replies = sum(isinstance(event, Reply) for event in events)
    assert replies <= bool(re.match(rb"[^\r\x15]*\r[^\x15]*\x06.*[>O].*>", data, re.DOTALL))


@FUZZ
@given(noise)
def test_nothing_is_a_success_before_a_line_is_entered_and_a_prompt_ends_any_noise(data):
    codec = Codec()
    assert not any(isinstance(event, Reply) for event in codec.feed(data + b"\r\n>>"))
    codec.enter()
    assert codec.feed(b"\r\x06\r\n>>") == [Reply("")]
