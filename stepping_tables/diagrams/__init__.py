"""Makes an area's track diagram, from a picture drawn as text or else from the stepping table.

- `model`: the `Diagram` that the panel draws.
- `sketch`: cuts diagram.txt into rails, names, berths and signals.
- `legend`: reads its sentences, which name routes and places.
- `builder`: joins those up into a `Diagram`, with the help of the next four.
- `rails`: which character of track joins which.
- `pieces`: the linked pieces of track, with diamonds, slips and bridges.
- `track_circuits`: which pieces each track's name covers.
- `points_names`: which points each name in brackets belongs to.
- `checks`: compares a drawn diagram with the berths and the table.
- `auto_layout`: lays out a `Diagram` for an area that has no picture.
"""
