"""Runs the manual's examples."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command

from describer.app.cli import application
from stepping_tables.loading import area_folder, check_area
from tests.kit.processes import describer

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
}


def blocks(text, language=r"\w+"):
    return re.findall(rf"^```({language}) ?(\S*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def commands(command=None, path=()):
    command = command or get_command(application())
    yield path, command
    for name, each in getattr(command, "commands", {}).items():
        yield from commands(each, (*path, name))


def test_the_tutorial(tmp_path, monkeypatch, start_service):
    monkeypatch.chdir(tmp_path)
    for language, note, body in blocks(PAGES[ROOT / "docs" / "tutorial.md"], "csv|console"):
        if language == "csv":
            Path(note).parent.mkdir(exist_ok=True)
            Path(note).write_text(body)
            continue
        run = start_service("mill").shell if note == "live" else describer
        for example in body.split("$ describer ")[1:]:
            command, *promised = example.splitlines()
            done = run(*shlex.split(command))
            assert [line for line in promised if line not in done.stdout + done.stderr] == []


def test_every_command_and_option_in_the_manual_exists_and_every_command_is_in_it():
    known, shown = dict(commands()), set()
    for text in PAGES.values():
        for line in re.findall(r"(?:^|`|\$ )describer ([a-z][^`#\n]*)", text, re.MULTILINE):
            words = tuple(line.split())
            path = words[:2] if words[:2] in known else words[:1]
            options = {
                name for each in known[path].params for name in each.opts + each.secondary_opts
            }
            assert set(re.findall(r"--[a-z-]+", line)) <= options | {"--help"}, line
            shown.add(path[0])
    assert shown == {path[0] for path in known if path}
    assert all(command.help for command in known.values())


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / file).resolve() if file else page
            assert target.exists(), (page.name, file)
            headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
            anchors = {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}
            assert anchor in {"", *anchors}, (page.name, file, anchor)


@pytest.mark.parametrize("page", ["feeds", "links", "service"])
def test_settings_in_the_manual_are_taken(page, tmp_path):
    area = shutil.copytree(area_folder("tutorial"), tmp_path / "area")
    examples = [body for _, _, body in blocks(PAGES[ROOT / "docs" / f"{page}.md"], "toml")]
    assert examples
    for body in examples:
        (area / "area.toml").write_text(
            ("" if "id" in tomllib.loads(body) else 'id = "X"\n') + body
        )
        assert [f.cause for f in check_area(area)[1] if f.severity == "error"] == []


def test_the_python_example():
    [(_, _, code)] = blocks(PAGES[ROOT / "docs" / "replay.md"], "python")
    exec(code, names := {})
    assert names["engine"].berths == {"0003": "1A23"}
