"""Reads a JMRI Layout Editor panel file. `reading` takes these steps in turn.

- `xml_file` parses it safely, and `tables` finds its sensors, blocks, turnouts and signals.
- `pieces` and `pointwork` make nodes of each thing on a panel, and `joining` joins them, with
  `segments` and `line_ends`. The result is a `Track`, on which everything still has JMRI's name.
- `pruning` leaves out scraps and second drawings, and `blocks` decides what is detected.
- `inputs` gives each object its name in the area, and writes the feed that supplies it.
  `short_names` changes those that cannot be drawn.
- `signals` names the signals, and `boards` adds stop boards where there are too few, and
  where `unreported_points` asks for them.
- `labels` picks out the names of places.

Each step tells `notes` what it has guessed or left out.
"""

from describer.commissioning.layouts.jmri.reading import read_jmri

__all__ = ["read_jmri"]
