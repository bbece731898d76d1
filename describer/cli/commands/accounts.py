"""describer user and describer token. They work on the database, and need no service."""

import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from describer.cli.databases import opened_database
from describer.cli.options import Db, FormatOption
from describer.cli.printing import Format, print_rows, print_stderr
from describer.cli.user_errors import reporting_bad_values
from describer.errors import UserError
from describer.messages.permissions import PASSWORD_LENGTHS, RIGHTS, USER_ROLES, account_name

if TYPE_CHECKING:
    from db.accounts import Account, Accounts

user = typer.Typer(no_args_is_help=True, help="The people who may sign on.")
token = typer.Typer(no_args_is_help=True, help="Tokens for feeds, scripts and displays.")

_AreaIds = Annotated[
    list[str] | None, typer.Option("--area", help="An area's id; repeat it. By default, all.")
]
_Name = Annotated[str, typer.Argument(help="As the log shows it.")]
_USER_ROLE = typer.Option(help=f"One of {', '.join(USER_ROLES)}.")


@contextmanager
def _opened_accounts(db: str | None, *, existing: bool = True) -> "Iterator[Accounts]":
    from db.accounts import Accounts

    with opened_database(db, existing=existing) as database, reporting_bad_values():
        yield Accounts(database)


def _checked_role(role: str, among: Collection[str]) -> str:
    if role.lower() not in among:
        raise typer.BadParameter(f"the role must be one of {', '.join(among)}")
    return role.lower()


def _area_ids(areas: list[str] | None) -> list[str]:
    """Returns the ids from repeated `--area` options, each of which may be a list."""
    from stepping_tables.names import area_id

    return sorted({area_id(name) for option in areas or () for name in option.split(",")})


def _read_password() -> str:
    """Asks for a password twice on a terminal, or else reads a line of standard input."""
    if sys.stdin.isatty():
        password = str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    if len(password) not in PASSWORD_LENGTHS:
        raise ValueError(
            f"a password is {PASSWORD_LENGTHS[0]} to {PASSWORD_LENGTHS[-1]} characters"
        )
    return password


def _find(accounts: "Accounts", kind: str, name: str) -> "Account | None":
    """Returns the account of this name, if there is one. `kind` is "user" or "token"."""
    listed = accounts.listed(kind)
    return next((account for account in listed if account.name == account_name(name)), None)


def _print_accounts(kind: str, db: str | None, form: Format) -> None:
    with _opened_accounts(db) as accounts:
        rows = [
            account._asdict() | {"areas": " ".join(account.areas) or "all"}
            for account in accounts.listed(kind)
        ]
    print_rows(rows, ("name", "role", "areas"), form)


@user.command("add")
def add_user(
    name: _Name,
    role: Annotated[str, _USER_ROLE] = "signaller",
    areas: _AreaIds = None,
    db: Db = None,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    with _opened_accounts(db, existing=False) as accounts:
        if _find(accounts, "user", name):
            raise UserError(f"there is already a user {name}")
        accounts.set_user(
            account_name(name), _checked_role(role, USER_ROLES), _area_ids(areas), _read_password()
        )
    print_stderr(f"{account_name(name)} can now sign on, with Ctrl+S in the console")


@user.command("change")
def change_user(
    name: _Name,
    role: Annotated[str | None, _USER_ROLE] = None,
    areas: Annotated[list[str] | None, typer.Option("--area", help="Repeat it for each.")] = None,
    all_areas: Annotated[bool, typer.Option("--all-areas", help="Lift the limit.")] = False,
    password: Annotated[bool, typer.Option("--password", help="Ask for a new one.")] = False,
    db: Db = None,
) -> None:
    """Change a user's role, areas or password, and sign them off."""
    if not (role or areas or all_areas or password):
        raise typer.BadParameter("give --role, --area, --all-areas or --password")
    with _opened_accounts(db) as accounts:
        if (old := _find(accounts, "user", name)) is None:
            raise UserError(f"there is no user {name}")
        allowed = () if all_areas else (_area_ids(areas) or old.areas)
        role = _checked_role(role or old.role, USER_ROLES)
        accounts.set_user(old.name, role, allowed, _read_password() if password else None)
    print_stderr(
        f"{old.name} is a {role} in {', '.join(allowed) or 'all areas'}, and must sign on again"
    )


@user.command("remove")
def remove_user(name: _Name, db: Db = None) -> None:
    """Remove a user, and sign them off. History keeps their name."""
    with _opened_accounts(db) as accounts:
        if not accounts.remove_user(account_name(name)):
            raise UserError(f"there is no user {name}")
    print_stderr(f"{account_name(name)} can no longer sign on")


@user.command("list")
def list_users(db: Db = None, form: FormatOption = Format.TABLE) -> None:
    """List the users."""
    _print_accounts("user", db, form)


@token.command("add")
def add_token(
    name: _Name,
    role: Annotated[str, typer.Option(help=f"One of {', '.join(RIGHTS)}.")],
    areas: _AreaIds = None,
    db: Db = None,
) -> None:
    """Make a token and print it. It cannot be shown again."""
    with _opened_accounts(db, existing=False) as accounts:
        if _find(accounts, "token", name):
            raise UserError(f"there is already a token {name}")
        print(accounts.add_token(account_name(name), _checked_role(role, RIGHTS), _area_ids(areas)))


@token.command("revoke")
def revoke_token(name: _Name, db: Db = None) -> None:
    """Revoke a token."""
    with _opened_accounts(db) as accounts:
        if not accounts.revoke_token(account_name(name)):
            raise UserError(f"there is no token {name}")
    print_stderr(f"The token {account_name(name)} is revoked")


@token.command("list")
def list_tokens(db: Db = None, form: FormatOption = Format.TABLE) -> None:
    """List the tokens."""
    _print_accounts("token", db, form)
