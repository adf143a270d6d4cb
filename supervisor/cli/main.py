"""The entry point. Commands import what they need when they run, so that help is instant."""

import os
import signal
import sys
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from planner import PlanError, ProblemError
from supervisor.cli import backups, hardware, planning, service, simulate, times, tokens
from supervisor.errors import RefusalError


class _Commands(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Typer's help would put <bool> after each flag, as if it took a value."""
        commands: list[Any] = [self]
        for command in commands:
            commands += getattr(command, "commands", {}).values()
            for parameter in command.get_params(ctx):
                if getattr(parameter, "is_flag", False):
                    parameter.metavar = ""
        return super().parse_args(ctx, args)


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for commands in (service, planning, simulate, hardware, backups, times):
    app.add_typer(commands.app)
app.add_typer(tokens.app, name="token", rich_help_panel=service.KEEP)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"a465 {version('a465-cell')}")
        raise typer.Exit


@app.callback()
def _a465(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan and supervise a robotic lab cell built around a CRS A465 arm.

    New here? `a465 demo` runs a whole day with no hardware.
    """


def main(arguments: list[str] | None = None) -> None:
    """Bad input exits with 2, and a broken plan with 1."""
    try:
        try:
            app(arguments, prog_name="a465")
        finally:
            sys.stdout.flush()
    except (RefusalError, ProblemError, PlanError) as error:
        _fail(str(error), 1 if isinstance(error, PlanError) else 2)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except OSError as error:
        # What is left in the buffer would fail once more, with a traceback, as Python exits.
        if not error.filename:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if isinstance(error, BrokenPipeError):
            sys.exit(128 + signal.SIGPIPE)
        _fail(
            f"{error.filename}: {error.strerror}"
            if error.filename
            else error.strerror or str(error),
            2,
        )


def _fail(message: str, status: int) -> NoReturn:
    print(f"a465: {message}", file=sys.stderr)
    sys.exit(status)
