"""Reads bit maps from text or from cells, into forms that are easy to compare."""

from openpyxl import Workbook

from stepping_tables.bit_maps import read_bit_map
from stepping_tables.findings import FileReport


def write_book(path, merged=(), **sheets):
    """Writes a workbook with these sheets of rows. `merged` are ranges of the last of them."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(path)
    return path


class MapReader:
    """Reads a map, and keeps the findings of the latest."""

    def __init__(self, path):
        self.path = path

    def __call__(self, text=None, encoding=None):
        """Returns each bit as in "0A:7 track KA", with its lie and whether it is inverted."""
        if text is not None:
            self.path.write_bytes(text if isinstance(text, bytes) else text.encode())
        self.findings = []
        self.bits = read_bit_map(self.path, FileReport("map", self.findings), encoding)
        return [
            f"{bit.address:02X}:{bit.bit} {bit.key} {bit.lie}".strip() + " inverted" * bit.inverted
            for bit in self.bits
        ]

    def only(self, severity):
        """The line and the cause of the one finding, which must be of this severity."""
        [finding] = self.findings
        assert finding.severity == severity, finding
        return finding.line, finding.cause
