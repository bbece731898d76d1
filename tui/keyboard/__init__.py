"""Takes keys in the order that they were pressed, for the console and the fringe unit.

Textual gives each widget a queue of its own, so a character can overtake the Enter before it. Here
keys wait in one queue, and each is finished with before the next is begun.

- `ordered_app`: the application that hands keys on, one at a time.
- `waiting_keys`: the queue, and what happens when it is full.
- `terminal_keys`: reads a paste, or an Esc in a burst, as the keys that slow typing would give.
- `key_bar`: the bottom line, which names the keys, or says that some are waiting or were dropped.
"""
