"""What every printable page has."""

from html import escape
from typing import Final

from stepping_tables.files.text import printable

_STYLE: Final = """
@page { size: A4 landscape; margin: 12mm; }
body { font: 13px/1.35 system-ui, sans-serif; color: #111; background: #fff; margin: 16px; }
h1 { font-size: 18px; margin: 0 0 10px; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th { text-align: left; text-transform: capitalize; border-bottom: 2px solid #111; }
th, td { padding: 2px 10px 2px 4px; }
td { border-bottom: 1px solid #ccc; }
td:first-child { white-space: nowrap; }
tr { break-inside: avoid; }
tr.down { background: #fff7d1; } tr.up { background: #e0ecff; }
svg { width: 100%; height: auto; max-height: 88vh; break-inside: avoid; }
@media print { body { margin: 0; font-size: 11px; } }
"""


def safe(text: object) -> str:
    return escape(printable(str(text)))


def page(title: str, body: str) -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{safe(title)}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{safe(title)}</h1>\n{body}\n</body></html>\n"
    )
