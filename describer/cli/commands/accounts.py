"""describer user and describer token. They work on the database, and need no service."""

import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from describer.cli.databases import opened
from describer.cli.options import Db, FormatOption
from describer.cli.printing import Format, print_rows, tell
from describer.errors import UserError
from describer.messages.permissions import PASSWORD_LENGTHS, RIGHTS, USER_ROLES, account_name

if TYPE_CHECKING:
    from db.accounts import Account, Accounts

user = typer.Typer(no_args_is_help=True, help="The people who may sign on.")
token = typer.Typer(no_args_is_help=True, help="Tokens for feeds, scripts and displays.")

_AREAS = Annotated[
    list[str] | None, typer.Option("--area", help="An area's id; repeat it. By default, all.")
]
_Name = Annotated[str, typer.Argument(help="As the log shows it.")]
_USER_ROLE = typer.Option(help=f"One of {', '.join(USER_ROLES)}.")


@contextmanager
def _accounts(db: str | None, *, existing: bool = True) -> "Iterator[Accounts]":
    from db.accounts import Accounts

    with opened(db, existing=existing) as database:
        try:
            yield Accounts(database)
        except ValueError as error:
            raise UserError(str(error)) from None


def _role(role: str, among: Collection[str]) -> str:
    if role.lower() not in among:
        raise typer.BadParameter(f"the role must be one of {', '.join(among)}")
    return role.lower()


def _areas(areas: list[str] | None) -> list[str]:
    from stepping_tables.names import area_id

    return sorted({area_id(name) for each in areas or () for name in each.split(",")})


def _password() -> str:
    if sys.stdin.isatty():
        password = str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    if len(password) not in PASSWORD_LENGTHS:
        raise ValueError(
            f"a password is {PASSWORD_LENGTHS[0]} to {PASSWORD_LENGTHS[-1]} characters"
        )
    return password


def _named(accounts: "Accounts", kind: str, name: str) -> "Account | None":
    return next((each for each in accounts.listed(kind) if each.name == account_name(name)), None)


def _list(kind: str, db: str | None, form: Format) -> None:
    with _accounts(db) as accounts:
        rows = [a._asdict() | {"areas": " ".join(a.areas) or "all"} for a in accounts.listed(kind)]
    print_rows(rows, ("name", "role", "areas"), form)


@user.command("add")
def add_user(
    name: _Name, role: Annotated[str, _USER_ROLE] = "signaller", areas: _AREAS = None, db: Db = None
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    with _accounts(db, existing=False) as accounts:
        if _named(accounts, "user", name):
            raise UserError(f"there is already a user {name}")
        accounts.set_user(account_name(name), _role(role, USER_ROLES), _areas(areas), _password())
    tell(f"{account_name(name)} can now sign on, with Ctrl+S in the console")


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
    with _accounts(db) as accounts:
        if (old := _named(accounts, "user", name)) is None:
            raise UserError(f"there is no user {name}")
        where = () if all_areas else _areas(areas) or old.areas
        role = _role(role or old.role, USER_ROLES)
        accounts.set_user(old.name, role, where, _password() if password else None)
    tell(f"{old.name} is a {role} in {', '.join(where) or 'all areas'}, and must sign on again")


@user.command("remove")
def remove_user(name: _Name, db: Db = None) -> None:
    """Remove a user, and sign them off. History keeps their name."""
    with _accounts(db) as accounts:
        if not accounts.remove_user(account_name(name)):
            raise UserError(f"there is no user {name}")
    tell(f"{account_name(name)} can no longer sign on")


@user.command("list")
def list_users(db: Db = None, form: FormatOption = Format.TABLE) -> None:
    """List the users."""
    _list("user", db, form)


@token.command("add")
def add_token(
    name: _Name,
    role: Annotated[str, typer.Option(help=f"One of {', '.join(RIGHTS)}.")],
    areas: _AREAS = None,
    db: Db = None,
) -> None:
    """Make a token and print it. It cannot be shown again."""
    with _accounts(db, existing=False) as accounts:
        if _named(accounts, "token", name):
            raise UserError(f"there is already a token {name}")
        print(accounts.add_token(account_name(name), _role(role, RIGHTS), _areas(areas)))


@token.command("revoke")
def revoke_token(name: _Name, db: Db = None) -> None:
    """Revoke a token."""
    with _accounts(db) as accounts:
        if not accounts.revoke_token(account_name(name)):
            raise UserError(f"there is no token {name}")
    tell(f"The token {account_name(name)} is revoked")


@token.command("list")
def list_tokens(db: Db = None, form: FormatOption = Format.TABLE) -> None:
    """List the tokens."""
    _list("token", db, form)
