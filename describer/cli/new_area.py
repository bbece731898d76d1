"""Makes a new area's folder, whole or not at all."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from describer.commissioning.drafts import Draft
from describer.errors import UserError
from describer.rendering.csv_text import csv_text
from stepping_tables.files.text import printable
from stepping_tables.loading import BUNDLED
from stepping_tables.names import area_id


def id_for(folder: Path, given: str | None) -> str:
    try:
        return area_id(given or re.sub(r"[^A-Za-z0-9]", "", folder.resolve().name)[:16] or "AREA")
    except ValueError as error:
        raise UserError(str(error)) from None


def require_new(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UserError(f"{folder} is there already: name a new or empty folder")


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    try:
        require_new(folder)
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder) as scratch:
            for name, content in files.items():
                (path := Path(scratch, name)).parent.mkdir(exist_ok=True)
                path.write_bytes(content)
            for path in list(Path(scratch).iterdir()):
                path.rename(folder / path.name)
    except OSError as error:
        raise UserError(f"{folder}: {error.strerror}") from None


def starter_files(identifier: str, name: str) -> dict[str, bytes]:
    tutorial = BUNDLED / "tutorial"
    paths = (path for path in tutorial.rglob("*") if path.is_file())
    files = {path.relative_to(tutorial).as_posix(): path.read_bytes() for path in paths}
    files["area.toml"] = (
        f'id = "{identifier}"\nname = {json.dumps(printable(name), ensure_ascii=False)}\n\n'
        "# Beside this file:\n"
        "#   steps.csv     the stepping table: start here\n"
        "#   berths.csv    labels, and which berths are entries and exits\n"
        "#   diagram.txt   the panel; remove it, and one is laid out from the table\n"
        "#   scenarios/    for `describer test`\n"
        "#   events.csv    a log for `describer replay`\n"
        "#   railway.toml  simulated trains for `describer demo`\n\n"
        "# To connect an interlocking:\n"
        '# [[feeds]]\n# type = "jmri-mqtt"\n# url = "mqtt://127.0.0.1:1883"\n'
    ).encode()
    return files


def draft_files(draft: Draft, identifier: str, bit_map: Path | None = None) -> dict[str, bytes]:
    """`bit_map` is one that was given, and is copied."""
    rows = [
        {
            "from": row.source if row.in_force else f"# {row.source}",
            "to": row.target,
            **{cell: getattr(row, cell) for cell in ("track", "route", "signal", "when")},
            **row.remarks,
        }
        for row in draft.rows
    ]
    for row in rows:  # a berth's name may start with the mark of a comment
        if re.match(r"#\S", row["from"]):
            row["from"] = f"'{row['from']}'"
    roles = [{"role": role, "berth": berth} for berth, role in draft.roles.items()]
    texts = {
        "area.toml": f'id = "{identifier}"\n',
        "steps.csv": csv_text(rows, list(rows[0])),
        "berths.csv": csv_text(roles, ("role", "berth")),
    }
    copied = {}
    if draft.bits:
        bits = [
            {"address": f"0x{b.address:02X}", "bit": b.bit, "kind": b.kind, "name": b.name}
            for b in draft.bits
        ]
        texts["inputs.csv"] = csv_text(bits, list(bits[0]))
        texts["area.toml"] += '\n[inputs]\nmap = "inputs.csv"\n'
    elif bit_map:
        copied[name := f"inputs{bit_map.suffix.lower()}"] = bit_map.read_bytes()
        texts["area.toml"] += f"\n[inputs]\nmap = {json.dumps(name)}\n"
    return {name: text.encode() for name, text in texts.items()} | copied
