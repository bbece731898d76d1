"""The route handlers, a module for each subject.

Handlers show only an area's durable state, and change it only by submitting an input. Their names
and parameters are in the OpenAPI description, so clients depend on them.

- `areas`: berths, alarms, commands and scans. It also finds the area that a route names.
- `stream`: the WebSocket.
- `feeds`, `links`, `timetable`: the health of feeds and links, and how trains are running.
- `history`, `reports`: the past, and departure boards.
- `pages`, `page_data`, `panel_stream`: the front page and the panel, and what they ask for.
- `sign_on`: signing on and off.
- `node`: this node's health and metrics, reloading, and handing over.
"""
