"""One switch for each way in which a real controller may turn out to behave."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Switches(BaseModel):
    """docs/emulator.md explains each switch."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    starts_in: Literal["aci", "terminal", "cros"] = "aci"
    help_mode: bool = False
    loses_bursts: bool = False
    backspace: bool = True
    rubs_out_in_names: bool = False
    prompt: Literal[">>", "O>"] = ">>"
    strays: bool = False
    prompt_after_error: bool = True
    unprompted_errors: bool = True

    straight: bool = True
    acknowledges: Literal["start", "end"] = "start"
    holds_second_motion: bool = True
    done_row: bool = True
    fingers_wait: bool = False
    finish_waits: bool = True
    ctrl_c: bool = True
    halt_while_held: bool = False

    list_command: Literal["LISTL", "LLOC"] = "LISTL"
    units: Literal["mm", "inch"] = "mm"
    other_wording: bool = False
    seventh_axis: bool = False
    homed: bool = True

    usb_adapter: bool = False
    rtu: bool = False
