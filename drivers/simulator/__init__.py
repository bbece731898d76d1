"""A simulated railway, which gives out the indications that a describer would hear.

It runs on its own track layout and never reads the stepping table, so it can judge one. One seed
always gives the same run, which depends on the order in which random numbers are drawn.

- `layout` reads railway.toml, and `faults` says what may go wrong.
- `bad_indications` damages what the describer hears, and not the railway itself.
- `railway` starts the trains and collects what is heard. It is the way in.
- `trains` moves one train along its journey, and `interlocking` sets its routes.
- `timetable` writes the times that the trains keep, and `as_feed` gives a run as TD messages.
- `trial` runs a table under the trains, using `discrepancies` to find wrong descriptions, and
  `misplacements` to find those of which the signaller was not told.
"""
