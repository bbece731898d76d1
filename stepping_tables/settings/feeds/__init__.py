"""The [[feeds]] of area.toml: one class for each type of feed, which reads its own settings.

- `reading`: the way in. Its `FEED_CLASSES` lists the types.
- `base`: `Feed`, which every type extends.
- `network_rail`, `simsig`, `jmri`, `contacts`: the types.

`drivers.feeds.registry` says which source runs each.
"""
