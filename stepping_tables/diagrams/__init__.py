"""Makes an area's track diagram from a picture drawn as text.

- `model`: the `Diagram` that the panel draws.
- `drawing`: a `Diagram` that was drawn, with its sentences.
- `sketch`: cuts diagram.txt into rails, names, berths and signals.
  - `legend`: reads its sentences, which name routes and places.
  - `misreadings`: explains text that is none of these.
- `builder`: joins a sketch up into a `Diagram`, in these steps:
  - `rails`: which character of track joins which.
  - `pieces`: the linked pieces of track, with diamonds and bridges.
  - `connectors`: the lines that go on elsewhere.
  - `points`: named points and slips. `points_names` decides whose name is whose.
  - `track_circuits`: which pieces each track's name covers.
  - `signal_posts`: which joint each signal stands at.
  - `loose_ends`: what is left over, such as the `breaks` in a line.
  - `legend_names`: whether the sentences' names are in the picture.
- `mistakes`: remembers what those steps have reported, so that one slip has one message.
- `checks`: compares a drawn diagram with the berths and the table.
- `picture`, `spacing` and `spelling`: for whatever writes one, the sheet, where things go on it,
  and how they are named.
"""
