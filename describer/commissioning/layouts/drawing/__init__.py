"""Draws a `Network` as the text of a diagram.txt.

Every line is made to run from left to right. It is level, but for a slope into the junction at
each end. The order of things is settled first, and only then their rows and columns, so that
nothing can overlap and nothing needs to be tried again.

- `lines` follows the stretches from each junction to the next.
- `directions` turns each line to run rightwards, and cuts with connectors those that cannot.
- `bridges` finds where the lines of a schematic pass over each other.
- `parts` makes the lines into a `graph` of parts, such as points and signals, and links between.
- `slips` makes one part of each slip and each scissors crossover.
- `sweep` puts the parts in order from the left, and the links from the top.
- `rows` and `columns` give each its place.
- `track_names` chooses where the name of each track circuit goes.
- `shapes` and `crossings` have the characters of each part, and `spans` those of each link.
- `painting` puts them on a `canvas`, and folds what is too wide.
- `page` calls all these, and adds the `labels` and the `sentences`.
"""

from describer.commissioning.layouts.drawing.page import draw

__all__ = ["draw"]
