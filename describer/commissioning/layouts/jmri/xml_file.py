"""Parses XML from a stranger: within limits, with no entities, and fetching nothing."""

from typing import Final
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers.expat import ErrorString

from defusedxml.ElementTree import DefusedXMLParser, ParseError

from describer.commissioning.layouts.network import LayoutError

MAX_DEPTH: Final = 100
MAX_ELEMENTS: Final = 500_000


class _NumberedElement(Element):
    line: int


class _LimitedBuilder(TreeBuilder):
    """Builds the tree, and stops at the first element that is past a limit."""

    def __init__(self) -> None:
        super().__init__(element_factory=_NumberedElement)
        self.parser = DefusedXMLParser(target=self)
        self._expat = self.parser.parser
        self._expat.StartDoctypeDeclHandler = self._check_doctype
        self._depth = self._count = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        self._depth += 1
        self._count += 1
        line = self._expat.CurrentLineNumber
        if self._depth > MAX_DEPTH:
            raise LayoutError(f"its elements are nested more than {MAX_DEPTH} deep", line)
        if self._count > MAX_ELEMENTS:
            raise LayoutError(f"it has more than {MAX_ELEMENTS:,} elements", line)
        element = super().start(tag, attributes)
        assert isinstance(element, _NumberedElement)
        element.line = line
        return element

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag)

    def _check_doctype(self, _name: str, _system: object, _public: object, has_own: bool) -> None:
        """Old files name a DTD. One that declares things could make a small file a huge one."""
        if has_own:
            raise LayoutError(
                "its DOCTYPE declares entities or other things of its own, which JMRI never writes",
                self._expat.CurrentLineNumber,
            )


def parse_xml(data: bytes) -> Element:
    """Returns the root element, or raises LayoutError."""
    parser = _LimitedBuilder().parser
    try:
        parser.feed(data)
        root: Element = parser.close()
    except ParseError as error:
        raise LayoutError(
            f"it is not well-formed XML: {ErrorString(error.code)}", error.position[0]
        ) from None
    except (LookupError, ValueError):
        raise LayoutError("its encoding cannot be read: store it again from JMRI", 1) from None
    return root


def line_of(element: Element) -> int | None:
    """The line on which an element starts."""
    return element.line if isinstance(element, _NumberedElement) else None


def field(element: Element, name: str) -> str:
    """A value that is an attribute in some of JMRI's releases and a child in others, or empty."""
    return (element.get(name) or element.findtext(name) or "").strip()
