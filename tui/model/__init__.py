"""What the console knows and what the signaller has keyed. Nothing here imports Textual.

- `area_view`: one area's plan and state, from which everything is drawn.
- `live_areas`: keeps a view of each area up to date from the service's stream.
- `replay_player`: moves a view of its own through the past.
- `outstanding`: the alarms of all areas, in the order in which they are listed.
- `keyed_entry`: the berth and description being keyed, and the command that they make.
- `slips`: which commands are queried before they are sent.
- `replies`: what the control unit has said lately.
- `command_sender`, `undo`: send commands in order, and work out how to take each back.
- `fringe_keying`: what each key of a fringe unit does, and when it has been answered.
- `interrogation`, `selection`: find a train, and remember which to point at.
"""
