"""Serves a running service to its clients: the HTTP API, and the WebSocket stream.

- `server`: puts the whole service together, opens its port, and stops it again.
- `application`: joins the routes to their guard, and turns errors into answers.
- `access`: works out who is calling, and what they may do.
- `routes`: the handlers, by subject.
- `batched_websocket`: makes the stream cheaper to write.
"""
