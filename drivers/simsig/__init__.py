"""SimSig's Interface Gateway, with no I/O. `drivers.feeds.simsig` connects to it.

- `messages`: decodes its frames.
- `clock`: works out the simulation's time and speed.
- `names`: gives its objects the names that an area's table has for them.
"""
