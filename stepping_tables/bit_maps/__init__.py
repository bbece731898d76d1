"""Reads a bit map, which names the bits of a feed that sends bytes.

- `reading` is the way in. It recognises the form of a map, and picks one of these readers:
- `lists` for a row to each bit, with `list_headings` and `wiring` for its columns,
- `sop_tables` for a line to each bit, with no headings to go by,
- `grids` for a row to each byte and a column to each bit,
- `json_maps` for the JSON form of a SOP table.
- `markup` first takes the comments, borders and wiki marks out of text.
- `places` reads addresses and bit numbers, and decides how a map counts them.
- `functions` reads what a bit stands for, and `bit` is the result.
"""

from stepping_tables.bit_maps.bit import Bit
from stepping_tables.bit_maps.functions import named_as_in
from stepping_tables.bit_maps.reading import read_bit_map

__all__ = ["Bit", "named_as_in", "read_bit_map"]
