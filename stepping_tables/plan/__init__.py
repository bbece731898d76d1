"""The plan: one graph of what lies next to what on an area's railway.

Its nodes are berths. Its edges are `Way`s, each with the signal, points and tracks that a train
passes between two berths. They come from the drawing where there is one, and otherwise from the
stepping table.

- `model`: the `Plan`, with its indexes.
- `ways`: a `Way`, and what a row of the table alone says of it.
- `drawn_ways`: follows the rails of a drawing from berth to berth, to fill in the rest.
- `drawn_paths`: the search for those paths.
- `adjacency`: which track circuits meet in a drawing.

A drawing alone also says how the railway is signalled. That is how a table is derived and checked,
and what the simulator runs on.

- `signalling`: all the `moves` from signal to signal. It is the way in.
- `rails`: walks the drawing, and `stands` gives each signal its berths.
- `signalled_paths`: chooses the paths that are moves, with the help of `listed_routes`.
- `line_ends`: gives berths to the moves that end at a buffer stop or an edge.
- `undrawn_berths`: finds room on the panel for the berths that are not drawn.
"""
