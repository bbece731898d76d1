"""Makes a new area's folder, or changes an area's files, whole or not at all."""

import json
import os
import re
import shutil
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from describer.cli.user_errors import reporting_bad_values, reporting_file_errors
from describer.commissioning.drafts import Draft, step_columns
from describer.errors import UserError
from describer.rendering.csv_text import csv_text
from stepping_tables.bit_maps import Bit
from stepping_tables.files.text import printable
from stepping_tables.loading import BUNDLED
from stepping_tables.names import area_id

_MAX_ID_LENGTH: Final = 16
# The tutorial's own file gives the whole railway, so its trains would not follow an edited drawing.
_STARTER_RAILWAY: Final = """\
# The simulated railway is made from diagram.txt. This holds only what differs, and may be removed.

[trains]
metres = 100
mph = 60

[tracks]
# AB = { metres = 800, mph = 40 }
"""


def id_for(folder: Path, chosen: str | None) -> str:
    """Returns a new area's id: the one chosen, or else one made from its folder's name."""
    from_folder = re.sub(r"[^A-Za-z0-9]", "", folder.resolve().name)[:_MAX_ID_LENGTH]
    with reporting_bad_values():
        return area_id(chosen or from_folder or "AREA")


def id_and_name(identifier: str, name: str) -> str:
    """The first lines of a new area.toml."""
    return f'id = "{identifier}"\nname = {json.dumps(printable(name), ensure_ascii=False)}\n'


def require_new(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UserError(f"{folder} is there already: name a new or empty folder")


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Writes files into a new or empty folder. None is put in place until all are written."""
    with reporting_file_errors(folder):
        require_new(folder)
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder) as scratch:
            for name, content in files.items():
                path = Path(scratch, name)
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(content)
            for path in list(Path(scratch).iterdir()):
                path.rename(folder / path.name)


def replace_files(files: Mapping[Path, bytes]) -> None:
    """Writes files, new or old. If one cannot be put in place, those before it are put back."""
    with ExitStack() as scratch, ExitStack() as undoing:
        ready = {}
        for path, content in files.items():
            with reporting_file_errors(path):
                real = path.resolve()  # so that a link stays a link
                spare = Path(scratch.enter_context(TemporaryDirectory(dir=real.parent, prefix=".")))
                (spare / "new").write_bytes(content)
                if real.exists():
                    if not os.access(real, os.W_OK):
                        raise UserError(f"{path} is read-only, so nothing was changed")
                    shutil.copy2(real, spare / "old")
                    shutil.copymode(real, spare / "new")
                ready[real] = spare
        for real, spare in ready.items():
            with reporting_file_errors(f"nothing was changed: {real}"):
                (spare / "new").replace(real)
            if (spare / "old").exists():
                undoing.callback((spare / "old").replace, real)
            else:
                undoing.callback(real.unlink)
        undoing.pop_all()


def starter_files(identifier: str, name: str) -> dict[str, bytes]:
    """Returns the files that `describer init` writes: the tutorial's, under a new id and name."""
    tutorial = BUNDLED / "tutorial"
    paths = (path for path in tutorial.rglob("*") if path.is_file())
    files = {path.relative_to(tutorial).as_posix(): path.read_bytes() for path in paths}
    files["railway.toml"] = _STARTER_RAILWAY.encode()
    files["area.toml"] = (
        f"{id_and_name(identifier, name)}\n"
        '# When a train has gone without its description: "automatic", "offer" or "off".\n'
        'recovery = "automatic"\n\n'
        "# Beside this file:\n"
        "#   steps.csv     the stepping table\n"
        "#   berths.csv    labels, and which berths are entries and exits\n"
        "#   diagram.txt   the railway and its panel: start here, then `describer derive`\n"
        "#   scenarios/    for `describer test`\n"
        "#   events.csv    a log for `describer replay`\n"
        "#   railway.toml  lengths and speeds for `describer demo`\n\n"
        "# To connect an interlocking:\n"
        '# [[feeds]]\n# type = "jmri"\n# url = "ws://127.0.0.1:12080/json/"\n'
    ).encode()
    return files


def draft_files(
    draft: Draft, identifier: str, bit_map: Path | None = None, encoding: str | None = None
) -> dict[str, bytes]:
    """Returns the files of a drafted area, by name.

    The area gets the bit map that the draft proposes, or else a copy of the file `bit_map`, which
    is in `encoding`.
    """
    rows = [row.cells() for row in draft.rows]
    roles = [{"role": role, "berth": berth} for berth, role in draft.roles.items()]
    files = {
        "steps.csv": csv_text(rows, step_columns(draft.rows)).encode(),
        "berths.csv": csv_text(roles, ("role", "berth")).encode(),
    }
    map_name = None
    if draft.bits:
        map_name = "inputs.csv"
        files[map_name] = _bit_map_text(draft.bits).encode()
    elif bit_map:
        map_name = f"inputs{bit_map.suffix.lower()}"
        files[map_name] = bit_map.read_bytes()
    settings = f'id = "{identifier}"\n'
    if bit_map and encoding:
        settings += f'encoding = "{encoding}"\n'
    if map_name:
        settings += f"\n[inputs]\nmap = {json.dumps(map_name)}\n"
    return {"area.toml": settings.encode(), **files}


def _bit_map_text(bits: list[Bit]) -> str:
    rows = [
        {"address": f"0x{bit.address:02X}", "bit": bit.bit, "kind": bit.kind, "name": bit.name}
        for bit in bits
    ]
    return csv_text(rows, ("address", "bit", "kind", "name"))
