"""Lays out a schematic for an area that has no drawing, from its table or from the steps seen.

Steps say what leads to what, but not where the rails run. So each stage makes the best guess that
the evidence allows, and none can leave a step out. The result is the text of a diagram.txt, which
is then read like any other: what the panel shows is what can be saved.

- `survey` gathers what is known: berths, steps, and the places where berths are.
- `directions` finds whether each step runs to the left or the right, by counting `votes`.
  `numbering` says what the names of berths suggest.
- `shared_tracks` leaves out those tracks that would only tangle the lines.
- `sections` puts berths and track circuits into the sections that lines are made of.
- `joins` says which section leads to which, with no circles. `ordering` keeps watch for those.
- `lines` strings sections into straight lines, and leaves the other joins as connections.
- `columns` puts each section and connection in a column, with its `neighbours` alongside.
- `rare_steps` are left out until now, and are then added where they do least harm.
- `lanes` puts the lines one above another, in the order that `stacking` finds.
- `placing` finds the spot for each of the `cells` of text, and for the `ladders` of slopes.
- `folding` cuts what is too wide into bands.
- `painting` writes each band as a picture, with `points_names`. Then come the `captions`.
- `page` sets the pictures out together.
- `layout` calls all these, and `route_lines` finds the track that each route lights.
"""
