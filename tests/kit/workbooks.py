"""Writes small workbooks."""

import openpyxl


def write_workbook(path, *sheets, merged=(), change=None):
    """Each sheet is a list of rows, or a name and such a list. `merged` is for the last sheet.

    `change` is given the book before it is saved.
    """
    book = openpyxl.Workbook()
    book.remove(book.active)
    for each in sheets:
        name, rows = each if isinstance(each, tuple) else (None, each)
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    if change:
        change(book)
    book.save(path)
    return path
