"""One switch for each way in which a real controller may turn out to behave."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class Switches(BaseModel):
    """docs/emulator.md explains each switch."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    starts_in: Literal["aci", "terminal", "stream", "cros"] = "aci"
    cros_prompt: Literal["$", ">>"] = "$"
    half_typed: str = Field(default="", pattern="^[ -~]{0,80}$")
    help_mode: bool = False
    echo: bool = True
    loses_bursts: bool = False
    backspace: bool | Literal["silent"] = True
    question_mark: bool = True
    rubs_out_in_names: bool = False
    prompt: Literal[">>", "O>"] = ">>"
    strays: bool = False
    prompt_after_error: bool = True
    unprompted_errors: bool = True

    starts_low: bool = False
    straight: bool = True
    acknowledges: Literal["start", "end"] = "start"
    starts_late: float = Field(default=0, ge=0, le=60)
    holds_second_motion: bool | Literal["refuses"] = True
    done_row: bool | Literal["late"] = True
    w2_follows: bool = True
    fingers_wait: bool = False
    finish_waits: bool = True
    ctrl_c: bool = True
    halts: bool = True
    halt_while_held: bool = False

    status_naks: bool = True
    no_error: Literal["words", "zero", "blank"] = "words"
    list_command: Literal["LISTL", "LLOC"] = "LISTL"
    units: Literal["mm", "inch"] = "mm"
    other_wording: bool = False
    seventh_axis: bool = False
    homed: bool = True

    baud: int = Field(default=0, ge=0)
    latency_ms: float = Field(default=0, ge=0, le=255)
    usb_adapter: bool = False
    network: bool = False
    rtu: bool = False
