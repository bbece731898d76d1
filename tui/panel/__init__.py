"""The track diagram, with its descriptions, routes and signals.

What each part shows is decided in `describer.panel`. These turn that into characters.

- `canvas`: a grid of coloured characters.
- `berth_faces`: the text and colour of one berth.
- `rails`: the characters of the track.
- `renderer`: paints an area on a canvas.
- `widget`: shows the canvas, pans it and reports clicks.
"""
