"""The `describer` command."""

import io
import os
import sys
from typing import Annotated

import typer

from describer.app.commands import (
    accounts,
    check,
    consoles,
    drafting,
    feeds,
    links,
    operate,
    proving,
    replay,
    report,
    run,
    simulate,
    site,
    timetable,
)
from describer.app.mistakes import UserError
from describer.app.printing import tell
from describer.client.address import ServiceError
from describer.messages.commands import Cancel, Hold, Release
from stepping_tables.findings import AreaError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

_SIGNALLER, _ENGINEER, _SERVICE = "For the signaller", "For the signal engineer", "The service"
# So that a description such as -T3- is not taken for an option.
_DASHES = {"ignore_unknown_options": True}

app.command(rich_help_panel=_SIGNALLER)(consoles.demo)
app.command(rich_help_panel=_SIGNALLER)(consoles.console)
app.command(rich_help_panel=_SIGNALLER, context_settings=_DASHES)(operate.interpose)
app.command(rich_help_panel=_SIGNALLER, context_settings=_DASHES)(operate.interrogate)
for _name, _kind, _help in (
    ("cancel", Cancel, "Empty a berth."),
    ("hold", Hold, "Keep a berth's description where it is."),
    ("release", Release, "End a hold."),
):
    app.command(_name, help=_help, rich_help_panel=_SIGNALLER)(operate.berth_command(_kind))
app.command(rich_help_panel=_SIGNALLER, context_settings=_DASHES)(operate.transmit)
app.command(rich_help_panel=_SIGNALLER)(links.fringe)
app.command(rich_help_panel=_SIGNALLER)(report.report)
for _tool in (
    drafting.init,
    drafting.derive,
    drafting.learn,
    check.check,
    drafting.schematic,
    proving.test,
    proving.shadow,
):
    app.command(rich_help_panel=_ENGINEER)(_tool)
app.command(rich_help_panel=_ENGINEER, context_settings=_DASHES)(proving.explain)
app.command(rich_help_panel=_ENGINEER)(replay.replay)
app.command(rich_help_panel=_ENGINEER)(consoles.watch)
app.command(rich_help_panel=_ENGINEER)(simulate.simulate)
app.command(rich_help_panel=_SERVICE)(run.run)
for _command in (
    feeds.status,
    feeds.record,
    feeds.inject,
    site.reload,
    site.handover,
    site.verify,
    site.backup,
    site.restore,
):
    app.command(rich_help_panel=_SERVICE)(_command)
app.add_typer(timetable.timetable, name="timetable", rich_help_panel=_SERVICE)
app.add_typer(accounts.user, name="user", rich_help_panel=_SERVICE)
app.add_typer(accounts.token, name="token", rich_help_panel=_SERVICE)
app.add_typer(links.link, name="link", rich_help_panel=_SERVICE)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"describer {version('describer')}")
        raise typer.Exit


@app.callback()
def _describer(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """A train describer and berth-stepping service. It is not safety equipment."""


def _keep_only(name: str) -> None:
    """Typer builds every command that it has, which is a good part of the time to start."""
    named = [
        each
        for each in app.registered_commands
        if name == (each.name or getattr(each.callback, "__name__", ""))
    ]
    if named:
        app.registered_commands, app.registered_groups = named, []


def main() -> None:
    _keep_only("".join(sys.argv[1:2]))
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows, what is piped to a file would otherwise be in a legacy code page.
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    try:
        try:
            app(prog_name="describer")
        finally:
            sys.stdout.flush()
    except AreaError as error:
        tell(error)
        sys.exit(1)
    except (UserError, ServiceError) as error:
        tell(f"error: {error}")
        sys.exit(1)
    except BrokenPipeError:
        # Python would try the flush again on its way out, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
