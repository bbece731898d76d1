"""The reports that can take the panel's place. The service makes them, and these show them.

- `screens`: the widget that holds them, and fetches each.
- `register_view`: reads typed options, and lays out the register or any other table.
- `graph_view`: draws the train graph in Braille characters.
"""
