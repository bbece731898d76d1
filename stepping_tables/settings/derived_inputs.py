"""Inputs that are worked out from others: the [[inputs.derived]] of area.toml."""

from dataclasses import dataclass

from stepping_tables.files.toml_tables import TomlTable, named
from stepping_tables.names import Kind, input_kind, input_name, key_of
from stepping_tables.steps.cells import parse_when
from stepping_tables.steps.conditions import Condition, negated, tests_in


@dataclass(frozen=True, slots=True)
class DerivedInput:
    """Occupied, set, off, normal or active if `when` holds; the opposite if `unless` does."""

    kind: Kind
    name: str
    when: Condition
    unless: Condition
    sources: frozenset[str]

    @property
    def key(self) -> str:
        return key_of(self.kind, self.name)


def read_derived(inputs: TomlTable) -> tuple[DerivedInput, ...]:
    derived: dict[str, DerivedInput] = {}
    for entry in inputs.tables("derived"):
        entry.require("kind", "name", "when")
        kind, name = (
            entry.value("kind", named(input_kind), None),
            entry.value("name", named(input_name), None),
        )
        when = entry.value("when", named(parse_when), None)
        entry.refuse_other_keys()
        if not (kind and name and when):
            continue
        one = DerivedInput(
            kind, name, when, negated(when), frozenset(test.key for test in tests_in(when))
        )
        if any(test.kind == "berth" for test in tests_in(when)):
            entry.error("when", "an input cannot be derived from a berth")
        elif one.key in derived or any(
            one.key in each.sources for each in (one, *derived.values())
        ):
            entry.error(
                "name", f"{one.key} must be derived once, and before anything is derived from it"
            )
        else:
            derived[one.key] = one
    return tuple(derived.values())
