"""Works out all that the browser's panel shows, so that its scripts need know no railway rule.

A page is sent an area's `Drawing` once, and then a `Look` whenever anything on it has changed.
Both are for the page alone, and may change in any release.

- `geometry`: points on the drawing, and SVG paths through them.
- `strokes`: joins a diagram's pieces into strokes, each of which is always one colour.
- `fittings`: buffer stops, arrows, bridges, platforms and connectors.
- `drawing`: all that does not change, with the signals, the berths' windows and the lettering.
- `looks`: what each of those shows at one moment, by the rules in `describer.panel`.
- `replay`: a run of looks from the past.
- `timings`: one train's booked, actual and expected times.
- `overview`: what the front page says of each area.
- `files`: the scripts and styles in `static/`. `static/panel.js` says how they fit together.
"""
