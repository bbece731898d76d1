"""Reads a simulation made for ts2, the Train Signalling Simulator.

`reader.read_ts2` is the way in, and calls the rest in this order:

- `document` unpacks the JSON, and `simulation` takes from it the items, routes and services.
- `links` decides which end of an item meets which, and `graph` makes them nodes and segments.
  `crossings` adds the diamonds, and `platforms` marks the segments that have one.
- `ways` follows each route, and finds where a train can go from a signal that has none.
- `circuits` groups the segments into track circuits, of which ts2 has none.
- `naming` names the signals, points and tracks, and `routes` lists the routes by those names.
- `places` says where the timetable's locations are, and chooses the labels.
- `stretches`, `railway` and `timetable` make the network's lines, railway.toml and the typed list.
  `untimed_calls` and `descriptions` mend the services for that list.

Each tells `notes` what it has guessed or left out.
"""

from describer.commissioning.layouts.ts2.document import is_ts2
from describer.commissioning.layouts.ts2.reader import read_ts2

__all__ = ["is_ts2", "read_ts2"]
