"""Runs two linked boxes under simulated trains and faults, and checks their first duty.

Each box is the real service on a real SQLite file, from `take_request` and the feeds' sink inwards.
Only what lies outside is simulated: time, threads, the serial line, and the disk's failures. So a
seed always gives the same run, and hours pass in seconds.

A run is a series of rounds. In each, faults strike in random order while trains move. Then all is
mended, the trains are halted, and every description must be with its train or named in an alarm.
The signallers then put things right, so that each round's faults are judged alone.

- `virtual_time`: the event loop.
- `railway`: the two areas, and where the trains truly are.
- `box`: one service, which can be killed and restored. `equipment`: its disk and its line.
- `outsiders`: the input modules, posting programs and signallers that talk to it.
- `faults`: what can go wrong. `judge`: what must still be true. `run`: the rounds.
"""
