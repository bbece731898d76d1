"""Fills in the templates from which all pages are made.

A template need not ask for any escaping. Each value that it shows has its markup escaped and its
control characters made visible, and a value that was not passed is an error.
"""

from functools import cache
from typing import TYPE_CHECKING

from stepping_tables.files.text import printable

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **values: object) -> str:
    """Makes a page from the file of that name in `templates/`."""
    return environment().get_template(template).render(values)


@cache
def environment() -> "Environment":
    """Returns the one Jinja environment. Jinja is slow to import, so that waits for a page."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    return Environment(
        loader=PackageLoader("describer.rendering"),
        autoescape=True,
        finalize=_as_printable,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def _as_printable(value: object) -> str:
    """Turns a value into plain text, which Jinja then escapes.

    This also undoes `|safe`, and would escape a macro's output. Share markup with `include`.
    """
    return printable(str(value))
