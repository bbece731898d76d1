"""The entry point of the `describer` command, and the list of its commands."""

import gc
import io
import os
import sys
from importlib import import_module
from itertools import chain
from keyword import iskeyword
from typing import Annotated, Any, Final

import typer
from typer.core import TyperGroup

from describer.cli.printing import print_stderr
from describer.client.address import ServiceError
from describer.errors import UserError
from stepping_tables.findings import AreaError

# Every command, under its heading in the help and then its module in `commands`. Each is the
# function, or the Typer group, of that name in that module. A Python keyword has _ after it there.
_COMMANDS: Final = {
    "For the signaller": {
        "consoles": ("demo", "console"),
        "signaller": ("interpose", "interrogate", "cancel", "hold", "release", "transmit"),
        "recover": ("recover",),
        "links": ("fringe",),
        "report": ("report",),
    },
    "For the signal engineer": {
        "draft": ("init", "derive", "learn", "schematic"),
        "importing": ("import",),
        "draw": ("draw",),
        "check": ("check",),
        "trials": ("test",),
        "prove": ("shadow", "explain"),
        "replay": ("replay",),
        "consoles": ("watch",),
        "simulate": ("simulate",),
    },
    "The service": {
        "run": ("run",),
        "feeds": ("status", "probe", "record", "inject"),
        "site": ("reload", "handover", "verify", "salvage", "backup", "restore"),
        "timetable": ("timetable",),
        "accounts": ("user", "token"),
        "links": ("link",),
    },
}
# With Python's usual 700, a tenth of the time to start goes on collections that find no garbage.
_OBJECTS_BETWEEN_COLLECTIONS: Final = 20_000
# In these, a description such as -T3- must not be taken for an option.
_TAKE_DESCRIPTIONS: Final = ("interpose", "interrogate", "transmit", "recover", "explain")


class _GroupedHelp(TyperGroup):
    """Lists the commands in `--help` under the headings of `_COMMANDS`."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for heading, modules in _COMMANDS.items():
            names = [name for name in chain(*modules.values()) if name in self.commands]
            with formatter.section(heading):
                formatter.write_dl([(name, self.commands[name].help) for name in names])


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"describer {version('describer')}")
        raise typer.Exit


def _top_level_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """A train describer and berth-stepping service. It is not safety equipment."""


def application(first_word: str = "") -> typer.Typer:
    """Builds the Typer application.

    If the first word of the command line names a command, only that one is loaded, to save time.
    """
    app = typer.Typer(
        cls=_GroupedHelp,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # loading Rich would take longer than all the rest
    )
    app.callback()(_top_level_options)
    module_of = {
        name: module
        for modules in _COMMANDS.values()
        for module, names in modules.items()
        for name in names
    }
    wanted = [first_word] if first_word in module_of else list(module_of)
    for name in wanted:
        module = import_module(f"describer.cli.commands.{module_of[name]}")
        command = getattr(module, f"{name}_" if iskeyword(name) else name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            settings = {"ignore_unknown_options": name in _TAKE_DESCRIPTIONS}
            app.command(name, context_settings=settings)(command)
    return app


def main() -> None:
    """Runs the command line. An expected error becomes a message and exit status 1."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows, what is piped to a file would otherwise be in a legacy code page.
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    first_word = sys.argv[1] if len(sys.argv) > 1 else ""
    try:
        try:
            application(first_word)(prog_name="describer")
        finally:
            gc.freeze()  # or Python would look through every module's objects on its way out
            sys.stdout.flush()
    except AreaError as error:
        print_stderr(error)
        sys.exit(1)
    except (UserError, ServiceError) as error:
        print_stderr(f"error: {error}")
        sys.exit(1)
    except BrokenPipeError:
        # Python would try the flush again on its way out, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
