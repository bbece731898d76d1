"""Finds what is wrong with an area whose files can each be read.

Whenever an area is loaded:

- `cross_references`: names that one file uses and another should define.

Only for `describer check`, and only on an area with no errors:

- `logic`: rows that are repeated, can never fire or can fire together, and ripples that circle.
- `ways`: expands conditions into the sets of tests that `logic` reasons about.
- `against_plan`: holds the table against the drawing, and words what these find:
  - `uncovered_moves`: signalled moves that would leave a description behind;
  - `impossible_rows`: rows that no train could make;
  - `rows_on_plan`: which moves each row makes, which both of those ask;
  - `berth_ways`: where each berth is, and the rails from one to another.
- `completeness`: berths with no way in or out, and routes that no row uses.
- `odd_names`: the inputs that the table needs, and which of their names look like slips.
- `link_ends`: disagreements between the two ends of a link.
"""
