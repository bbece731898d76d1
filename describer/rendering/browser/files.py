"""The browser's scripts and styles, and the policy that lets a page use nothing else."""

import re
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from typing import Final, NamedTuple

from describer.rendering.templating import render

_MEDIA_TYPES: Final = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}


class StaticFile(NamedTuple):
    """One of the files in `static/`."""

    content: bytes
    media_type: str


class BrowserFiles:
    """The files in `static/`, read once, so that an upgrade on disk cannot mix two releases."""

    def __init__(self) -> None:
        folder = files("describer.rendering").joinpath("static")
        self.named = {
            file.name: StaticFile(file.read_bytes(), media_type)
            for file in sorted(folder.iterdir(), key=lambda file: file.name)
            if (media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]))
        }
        # A page that finds that the service has another edition than its own loads itself again.
        contents = b"".join(file.content for file in self.named.values())
        self.edition = sha256(contents).hexdigest()[:16]
        self.policy = "; ".join(
            [
                "default-src 'none'",
                "script-src 'self'",
                # A report is shown in a frame, which takes on this policy.
                f"style-src 'self' '{_hash_of_report_style()}'",
                "frame-src blob:",
                "img-src 'self'",
                "connect-src 'self'",
                "base-uri 'none'",
                "form-action 'none'",
                "frame-ancestors 'self'",
                "require-trusted-types-for 'script'",
            ]
        )


def _hash_of_report_style() -> str:
    page = render("table.html", title="", headings=[], rows=[])
    [style] = re.findall(r"<style>(.*?)</style>", page, re.DOTALL)
    return f"sha256-{b64encode(sha256(style.encode()).digest()).decode()}"
