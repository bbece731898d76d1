"""The client of a running service, which the console and the shell commands share.

- `address`: where the service is, and which token to show it.
- `http`: makes one request, and puts any failure into words.
- `nodes`: finds which node is serving an area, where there is a standby.
- `api`: `Client`, which has a method for each route that is used.
- `stream`: follows the WebSocket stream of changes, and reconnects.
"""
