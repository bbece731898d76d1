"""describer recover."""

from typing import Annotated

import typer

from describer.cli.options import AreaId, FormatOption, Token, Url
from describer.cli.printing import Format
from describer.cli.service_client import area_with_doubt, client_for
from describer.cli.user_errors import reporting_bad_values
from describer.errors import UserError
from describer.messages import commands as c


def recover(
    description: Annotated[str, typer.Argument(help="One that is in doubt.", show_default=False)],
    berth: Annotated[
        str | None, typer.Argument(help="Where its train is. By default, where the alarm says.")
    ] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Take a recovery back.")] = False,
    dismiss: Annotated[
        bool, typer.Option("--dismiss", help="End the doubt, and move nothing.")
    ] = False,
    train: Annotated[
        int | None, typer.Option(help="The train's number, if two have this description.")
    ] = None,
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Move a description that is in doubt to its train."""
    from zoneinfo import ZoneInfo

    from describer.cli.record_printing import record_printer

    if sum((berth is not None, undo, dismiss)) > 1:
        raise UserError("give only one of a berth, --undo and --dismiss")
    with reporting_bad_values():
        command: c.DoubtCommand = c.Recover(description, train, berth)
        if undo or dismiss:
            command = (c.UndoRecovery if undo else c.Dismiss)(description, train)
    client = client_for(url, token)
    plan = client.plan(area or area_with_doubt(client, command.description))
    outcome = client.send(plan.id, command)
    print_record = record_printer(form, [plan.id])
    for record in outcome.records:
        print_record(record, ZoneInfo(plan.timezone))
