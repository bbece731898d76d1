"""Runs the manual's examples."""

import gzip
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command

from describer import load_area
from describer.cli.main import application
from describer.messages.amendments import parse_amendment
from stepping_tables.loading import area_folder, check_area
from tests.kit.areas import write_area
from tests.kit.processes import describer
from tui.colours import load_colours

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
    for language, note, body in blocks(PAGES[ROOT / "docs" / "tutorial.md"], "csv|text|console"):
        if language != "console":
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


def test_every_command_and_parameter_has_help():
    for path, command in commands():
        assert command.help, path
        assert [each.name for each in command.params if not each.help] == [], path


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / file).resolve() if file else page
            assert target.exists(), (page.name, file)
            headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
            anchors = {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}
            assert anchor in {"", *anchors}, (page.name, file, anchor)


FEED_PAGES = ["feeds", "contacts", "jmri", "simsig", "network-rail"]


@pytest.mark.parametrize(
    "page", ["areas", *FEED_PAGES, "links", "reports", "service", "timetables"]
)
def test_settings_in_the_manual_are_taken(page, tmp_path):
    area = shutil.copytree(area_folder("demo"), tmp_path / "area")
    (area / "inputs.csv").write_text("address,bit,kind,name\n0,0,track,DA\n")
    (area / "timetable.csv").write_text(example("typed-timetables", "csv", "train,"), "utf-8")
    (area / "SMART.json").write_text('{"BERTHDATA": []}')
    (area / "CORPUS.json.gz").write_bytes(gzip.compress(b'{"TIPLOCDATA": []}'))
    examples = [body for _, _, body in blocks(PAGES[ROOT / "docs" / f"{page}.md"], "toml")]
    assert examples
    for body in examples:
        (area / "area.toml").write_text(
            ("" if "id" in tomllib.loads(body) else 'id = "X"\n') + body
        )
        found = [each for each in check_area(area)[1] if each.severity == "error"]
        # The demo's own table names links that an example does not have.
        assert [each.cause for each in found if "no link named" not in each.cause] == []


def example(page, language, start=""):
    found = blocks(PAGES[ROOT / "docs" / f"{page}.md"], language)
    return next(body for _, _, body in found if body.startswith(start))


def test_tables_in_the_manual_are_taken(tmp_path):
    links = "".join(f'[[links]]\nname = "{n}"\nport = "/dev/{n}"\n' for n in ("EAST", "WEST"))
    for page in ("areas", "links"):
        area = write_area(
            tmp_path / page,
            toml=links,
            steps_csv=example(page, "csv", "from,"),
            berths_csv=example("areas", "csv", "berth,"),
        )
        assert len(load_area(area).rows) == example(page, "csv", "from,").count("\n") - 1
    drawn = shutil.copytree(area_folder("tutorial"), tmp_path / "drawn")
    (drawn / "diagram.txt").write_text(example("diagrams", "text"))
    assert check_area(drawn)[1] == []
    points = example("timetables", "csv", "from,")
    reporting = write_area(tmp_path / "points", "109,111,A\n501,CLEAR OUT,B", reporting_csv=points)
    assert len(load_area(reporting).reporting) == 3


def test_logs_timetables_and_amendments_in_the_manual_are_taken(tmp_path):
    replayed = describer("replay", "tutorial", "-", stdin=example("replay", "csv")).stdout
    assert "1A23 stepped from 0001 to 0003" in replayed
    (typed := tmp_path / "t.csv").write_text(example("typed-timetables", "csv", "train,"), "utf-8")
    assert "schedules 2, associations 1" in describer("timetable", "import", typed).stdout
    (grid := tmp_path / "grid.csv").write_text(example("typed-timetables", "csv", "Sat"), "utf-8")
    assert "schedules 3, associations 1" in describer("timetable", "import", grid).stdout
    (colours := tmp_path / "colours.toml").write_text(example("console", "toml"))
    assert load_colours(colours) != load_colours()
    for line in re.split(r"  +|\n", example("timetables", "text").strip()):
        assert parse_amendment(line.replace("[", "").replace("]", ""))


def test_the_readmes_first_steps(tmp_path, monkeypatch, start_service):
    monkeypatch.chdir(tmp_path)
    steps = blocks(PAGES[ROOT / "README.md"], "sh")[1][2]
    *preparing, run, console = (shlex.split(line, comments=True)[1:] for line in steps.splitlines())
    for arguments in preparing:
        describer(*arguments)
    assert (run[0], console) == ("run", ["console"])
    assert start_service(*run[1:]).get("/areas") == [{"id": "MYAREA", "name": "my-area"}]


def test_the_python_example():
    [(_, _, code)] = blocks(PAGES[ROOT / "docs" / "replay.md"], "python")
    exec(code, names := {})
    assert names["engine"].berths == {"0003": "1A23"}


def test_the_files_that_the_architecture_names_exist():
    page = PAGES[ROOT / "docs" / "architecture.md"]
    paths = re.findall(r"`((?:db|describer|drivers|stepping_tables|tests|tui)/[\w/.]+)`", page)
    assert len(paths) > 20
    assert [path for path in paths if not (ROOT / path).exists()] == []
