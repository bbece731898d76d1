"""Sends reports to files, printers, neighbours and brokers.

Each output has a cursor, which is its place in the journal. It reads on from there at its own
pace, so nothing waits for it, and one that has been off catches up in order.

- `lifecycle`: starts and stops the tasks that an area's outputs need.
- `delivery`: the loop that gives a destination its reports.
- `destinations`, `printer`: the destinations.
- `terminal`: answers what is keyed at a printer.
- `report_lines`: a report as a line of text.
- `publisher`: the output to a broker, which sends every move as well.
"""
