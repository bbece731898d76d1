"""Turns an area's steps into reports, and puts the timetable to work on them.

The package is pure, and changes nothing itself. It acts by yielding inputs for the engine, and
`describer.timetabled_engine` applies each before asking for the next. So the code that follows a
`yield` sees the state as that input left it.

As trains move, in reading order:

- `reporter`: reads each of the engine's records, and calls on the modules below.
- `point_index`: which reporting points a record passes.
- `train_progress`: records a train's match, and makes its reports.
- `running_warnings`: wrong platform, off route and overdue.
- `entry_offers`: fills entry queues from the timetable.
- `description_changes`: next workings, renumbering, dividing and joining.
- `stand_clear` and `speeds`: two more kinds of record that a step can give.
- `output_filters`: which outputs each report and speed goes to.
- `manual_reports` and `live_settings`: the reports and settings that people key in.
- `amendment_undo`: notes what each amendment replaces, and puts it back.

To answer questions:

- `outlook` and `boards`: what is running and what is to come, from the state.
- `punctuality` and `graphs`: how trains ran, from past reports.
- `graph_routes`: the main line and the branches that a graph shows.
"""
