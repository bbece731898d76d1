"""The rules of what a panel shows, with no word on how it is drawn.

The console paints these answers as characters, and the browser is sent them to draw as shapes, so
the two cannot disagree.

- `indications`: which routes are set, and what each rail and lamp shows.
- `faces`: what a berth shows.
- `lateness`: the bands that trains are coloured by.
"""
