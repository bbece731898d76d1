"""The console's jobs that take more than one widget.

- `presenter`: chooses what is on the screen, and redraws it when anything changes.
- `pacing`: spaces out those redraws, if they are slow.
- `commands`: sends the signaller's commands, or says why they cannot be sent.
- `acknowledger`: acknowledges the alarms that have been seen.
- `clicks`: acts on whatever has been clicked.
- `interrogator`: answers an interrogation, and points at what it finds.
- `palette`: lists what the command palette offers.
"""
