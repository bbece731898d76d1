"""Serves a running service to its clients: the HTTP API, and the WebSocket stream.

- `server`: puts the whole service together, opens its port, and stops it again.
- `application`: joins the routes to their guard, and turns errors into answers.
- `access`: works out who is calling, and what they may do.
- `subprotocols`: how a page gives its token to a WebSocket.
- `lanes`: the threads for each kind of slow request, so that none starves another.
- `boards`: makes departure boards, for the routes and the stream.
- `plans`: keeps each area's plan, and lays out the panel of one that has no drawing.
- `live_panels`, `overviews`: make what browsers draw, once for all who are watching.
- `routes`: the handlers, by subject.
- `batched_websocket`: makes the stream cheaper to write.
"""
