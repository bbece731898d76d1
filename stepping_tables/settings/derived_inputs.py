"""Inputs that are worked out from others: the [[inputs.derived]] of area.toml."""

from dataclasses import dataclass

from stepping_tables.files.toml_tables import TomlTable, named
from stepping_tables.names import Kind, input_kind, input_name, key_of
from stepping_tables.steps.conditions import Condition, negated, tests_in
from stepping_tables.steps.when import parse_when


@dataclass(frozen=True, slots=True)
class DerivedInput:
    """An input whose state is worked out from other inputs.

    It is occupied, set, off, normal or active if `when` holds, and the opposite if `unless` does.
    If neither holds it is unknown.
    """

    kind: Kind
    name: str
    when: Condition
    unless: Condition
    sources: frozenset[str]  # the keys of the inputs that it is worked out from

    @property
    def key(self) -> str:
        return key_of(self.kind, self.name)


def read_derived(inputs: TomlTable) -> tuple[DerivedInput, ...]:
    """Reads the derived inputs. Each may use only those above it, so they can be worked out in
    order.
    """
    derived: dict[str, DerivedInput] = {}
    for entry in inputs.tables("derived"):
        entry.require("kind", "name", "when")
        kind = entry.value("kind", named(input_kind), None)
        name = entry.value("name", named(input_name), None)
        when = entry.value("when", named(_parse), None)
        entry.refuse_other_keys()
        if not (kind and name and when):
            continue
        key = key_of(kind, name)
        sources = frozenset(test.key for test in tests_in(when))
        is_source = key in sources or any(key in earlier.sources for earlier in derived.values())
        if any(test.kind == "berth" for test in tests_in(when)):
            entry.error("when", "an input cannot be derived from a berth")
        elif key in derived or is_source:
            cause = f"{key} must be derived once, and before anything is derived from it"
            entry.error("name", cause)
        else:
            derived[key] = DerivedInput(kind, name, when, negated(when), sources)
    return tuple(derived.values())


def _parse(when: str) -> Condition:
    # The bit map is not read yet, so any name might be in it. Only routes have shorthands.
    return parse_when(when, is_known=lambda key: not key.startswith("route "))
