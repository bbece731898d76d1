"""The client side of the service's HTTP API and stream."""
