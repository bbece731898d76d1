"""The track diagram, with its descriptions, routes and signals.

- `canvas`: a grid of coloured characters.
- `berth_faces`: the text and colour of one berth.
- `renderer`: paints an area on a canvas.
- `widget`: shows the canvas, pans it and reports clicks.
"""
