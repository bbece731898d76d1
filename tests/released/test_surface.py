"""Pins what is public: a line in surface.txt for each name, option, route and stored field.

A line that has been released is never changed or taken out. When something is made public on
purpose, run this file with PIN=1 to add its lines.
"""

import inspect
import os
import pkgutil
import re
import shutil
from importlib import import_module
from pathlib import Path
from typing import get_args

from msgspec import NODEFAULT
from msgspec import inspect as schema
from typer.main import get_command

import describer
from describer.cli.main import application
from describer.engine.memory import Memory
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import Input
from describer.messages.records import Record
from describer.messages.stream import Board, StreamMessage
from stepping_tables.files.headings import Columns
from tests.kit.areas import write_area
from tui.colours import load_colours

HERE = Path(__file__).parent
PINNED = HERE / "surface.txt"


def python_names():
    for name in describer.__all__:
        yield f"python {name}"
        if name not in ("AreaError", "Engine"):
            yield from parameters(name, getattr(describer, name))
    yield from parameters("Engine", describer.Engine, ["area"])
    yield from parameters("Engine.apply", describer.Engine.apply)
    yield from parameters("Engine.tick", describer.Engine.tick)
    for name in ("berths", "next_tick"):
        yield f"python Engine.{name} {type(getattr(describer.Engine, name)).__name__}"


def parameters(name, function, public=None):
    every = inspect.signature(function).parameters.values()
    yield f"python {name} requires {[p.name for p in every if p.default is p.empty]}"
    for at, parameter in enumerate(every):
        if public is None or parameter.name in public:
            where = "by keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"at {at}"
            yield f"python {name} takes {parameter.name} {where}"


def commands(command, path):
    yield f"{path} requires {[p.name for p in command.params if p.required]}"
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for p in command.params:
        for name in p.opts + p.secondary_opts:
            label = f"argument {arguments.index(p) + 1}" if p in arguments else name
            default = f" = {p.default}" if p.default not in (None, False) else ""
            yield f"{path} {label}{default}" + (f" or ${p.envvar}" if p.envvar else "")
            yield from (f"{path} {label} {choice}" for choice in getattr(p.type, "choices", ()))
    for name, each in getattr(command, "commands", {}).items():
        yield from commands(each, f"{path} {name}")


def routes(service):
    described = service.http.get(f"{service.url}/schema/openapi.json").json()
    for path, methods in described["paths"].items():
        for method, operation in methods.items():
            route, given = f"route {method.upper()} {path}", operation.get("parameters", [])
            yield f"{route} requires {sorted(p['name'] for p in given if p['required'])}"
            yield from (f"{route} takes {p['name']}" for p in given)
            named = re.findall(r"#/components/schemas/(\w+)", str(operation))
            yield from (f"{route} has {name}" for name in named)
    for name, body in described["components"]["schemas"].items():
        yield from (f"body {name}.{field}" for field in body.get("properties", ()))
    metrics = service.http.get(f"{service.url}/metrics").text
    yield from (f"metric {name}" for name in re.findall(r"# TYPE (describer\w+ \w+)", metrics))


def json_fields(kind, path):
    """A struct is named by its tag, or else by where it is found, so a class can be renamed."""
    if isinstance(kind, schema.Metadata):
        yield from json_fields(kind.type, path)
    elif isinstance(kind, schema.UnionType):
        for each in kind.types:
            yield from json_fields(each, path)
    elif isinstance(kind, schema.CollectionType):
        yield from json_fields(kind.item_type, f"{path}[]")
    elif isinstance(kind, schema.DictType):
        yield from json_fields(kind.value_type, f"{path}{{}}")
    elif isinstance(kind, schema.LiteralType):
        yield from (f"json {path} {value!r}" for value in kind.values)
    elif isinstance(kind, schema.EnumType):
        yield f"json {path} Str"
    elif not isinstance(kind, schema.StructType | schema.DataclassType | schema.NamedTupleType):
        yield f"json {path} {type(kind).__name__.removesuffix('Type')}"
    else:
        tag = getattr(kind, "tag", None)
        name = f"{kind.tag_field}={tag}" if tag else path
        if tag:
            yield f"json {path} may be {name}"
        yield f"json {name} requires {[f.encode_name for f in kind.fields if f.required]}"
        for field in kind.fields:
            if field.default not in (NODEFAULT, None):
                yield f"json {name}.{field.encode_name} = {field.default!r}"
            yield from json_fields(field.type, f"{name}.{field.encode_name}")


def stored_and_streamed():
    roots = {"record": Record, "input": Input, "memory": Memory, "stream": StreamMessage | Board}
    for name, root in roots.items():
        for kind in get_args(root) or [root]:
            yield from json_fields(schema.type_info(kind), name)
    yield from (f"alarm {kind}" for kind in AlarmKind)


def files(pinned):
    """The columns of every sheet that users type, and the names in colours.toml.

    A heading that was released need only be understood still, and not be listed as it was.
    """
    for package in ("stepping_tables", "drivers", "describer.timetable", "describer.commissioning"):
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            for sheet in vars(import_module(module.name)).values():
                if isinstance(sheet, Columns):
                    name = f"sheet {','.join(sheet.required)}"
                    yield from (f"{name} has {column}" for column in sheet.names)
                    yield from (f"{name} has {a} as {b}" for a, b in sheet.other_headings.items())
                    yield from still_understood(sheet, name, pinned)
    yield from (f"colour {name}" for name in load_colours())


def still_understood(sheet, name, pinned):
    for line in pinned:
        if line.startswith(f"{name} has "):
            heading, _, column = line.removeprefix(f"{name} has ").partition(" as ")
            if sheet.column_for(heading) == (column or heading) or heading in sheet.notes:
                yield line


def frames():
    """The standard's examples, which the link's own tests hold against the code."""
    standard = (HERE.parents[1] / "docs" / "link-protocol.md").read_text(encoding="utf-8")
    yield from (f"frame {text}" for text in re.findall(r"\[[A-Z][^\]\n]*\][0-9A-F]{4,}", standard))


def test_what_is_public_is_all_still_there_and_nothing_is_public_by_accident(start_service):
    pinned = set(PINNED.read_text(encoding="utf-8").splitlines())
    found = {
        *python_names(),
        *commands(get_command(application()), "describer"),
        *routes(start_service("tutorial")),
        *stored_and_streamed(),
        *files(pinned),
        *frames(),
    }
    if os.environ.get("PIN"):
        pinned |= found
        PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned)), encoding="utf-8")
    assert sorted(pinned - found) == [], "these are public, and have gone or changed"
    assert sorted(found - pinned) == [], "these are new: pin them if they are meant to be public"


def test_every_released_setting_is_still_read(tmp_path):
    folder = write_area(
        tmp_path / "area",
        "1,2,A\n2,3,B",
        inputs_csv="address,bit,kind,name\n0,0,track,A\n0,1,track,B",
        reporting_csv="from,to,location,event\n1,2,NGT,pass",
        smart_json='{"BERTHDATA": []}',
        corpus_json='{"TIPLOCDATA": []}',
    )
    shutil.copy(HERE / "area.toml", folder)
    area = describer.load_area(folder)
    assert (area.id, area.name) == ("NT", "Northgate")
    assert (len(area.settings.feeds), len(area.settings.outputs)) == (10, 7)
