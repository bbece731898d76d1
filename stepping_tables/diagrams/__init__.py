"""Makes an area's track diagram, from a picture drawn as text or else from the stepping table.

- `model`: the `Diagram` that the panel draws.
- `sketch`: cuts diagram.txt into rails, names, berths and signals.
- `legend`: reads its sentences, which name routes and places.
- `builder`: joins those up into a `Diagram`.
- `checks`: compares a drawn diagram with the berths and the table.
- `auto_layout`: lays out a `Diagram` for an area that has no picture.
"""
