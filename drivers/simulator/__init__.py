"""A simulated railway, which gives out the indications that a describer would hear.

It runs on the area's drawing and never reads the steps of the table, so it can judge one. One seed
always gives the same run, which depends on the order in which random numbers are drawn.

- `layout` makes the railway, in the form that `model` gives. From a drawing it has `drawn_routes`,
  their `connections` and its `derived_inputs`. `layout_file` reads railway.toml.
- `made_up` finds journeys that take every route. `booked` finds those that keep a timetable, with
  `trips` and `working_paths`. Both use `searching`.
- `railway` starts the trains and collects what is heard. It is the way in.
- `trains` moves one train along its journey, and `train_body` over its tracks. `interlocking` sets
  its routes, and `dispatcher` keeps it out of deadlock.
- `faults` says what may go wrong. `bad_indications` damages only what the describer hears.
- `timetable` writes the times that the trains keep, and `as_feed` gives a run as TD messages.
- `row_faults` tries a user's table, and names the rows that are wrong.
- `trial` judges the whole engine after every moment, using `discrepancies` to find wrong
  descriptions, and `misplacements` to find those of which the signaller was not told.
"""
