"""The signaller's console and the satellite fringe unit, as Textual programs.

The console keeps its own copy of each area's state, by applying the records that the service
streams. It draws from that copy and sends commands over HTTP, and never runs the engine.

- `console`: the application, which passes each key and click to the part that deals with it.
- `controllers`: those parts, for drawing, commands, interrogation and the command palette.
- `model`: what the console knows and what has been keyed, with no widgets.
- `title_bar`, `railway_view`, `desk`, `lists`: the widgets, from the top of the screen down.
- `panel`, `reports`: what the railway view holds. Reports are the register, the graph and "why".
- `keyboard`: takes keys strictly in order, however fast they come.
- `annunciator`, `keys`, `colours`: flashing and the bell; the key bindings; the named styles.
- `fringe`: a separate program, for the far end of a satellite link.
"""
