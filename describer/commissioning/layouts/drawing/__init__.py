"""Draws a `Network` as the text of a diagram.txt.

Every line is made to run from left to right. It is level, but for a slope into the junction at
each end. The order of things is settled first, and only then their rows and columns, so that
nothing can overlap and nothing needs to be tried again.

- `lines` follows the stretches from each junction to the next.
- `directions` turns each line to run rightwards, and cuts with connectors those that cannot.
- `parts` makes them into a `graph` of parts, such as points and signals, and the links between.
- `sweep` puts the parts in order from the left and the links from the top, and adds bridges.
- `rows` and `columns` give each its place. Both are solved by `spacing`.
- `track_names` chooses where the name of each track circuit goes.
- `shapes` has the characters of each part, which `painting` puts on a `canvas`.
- `page` folds what is too wide, and adds the `labels` and the `sentences`.
"""

from describer.commissioning.layouts.drawing.page import draw

__all__ = ["draw"]
