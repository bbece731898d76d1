"""The reports that open at the console. The service makes them, and these show them.

- `screens`: the widget that holds them, and fetches each.
- `placing`: whether a report goes beside the panel, below it or in its place.
- `register_view`: reads the options that are typed.
- `table_layout`: fits the register, or any other table, into the room that there is.
- `graph_view`: draws the train graph in Braille characters.
"""
