"""Tools for drafting a stepping table, and for proving that it is right.

- `drafts` is the form of a drafted table, and `derivation` drafts one from a list of routes.
- `drawn_table` drafts one from a drawing, and `places` finds its reporting points there.
  `drawn_sheets` writes both as cells, and `rederiving` merges those with the engineer's edits.
- `real_describer` reads from a recording what the describer that made it did.
- `observations`, `learner` and `learnt_table` draft a table from such a recording. In turn, they
  gather the evidence, find the rules that fit it, and write them as rows.
- `followed_area` gathers just its steps, for an area that is to follow it.
- `shadow` runs a table beside that describer, and compares their steps.
- `explainer` says why a description moved, or did not.
- `schematic` draws a table as a block schematic.
"""
