"""Measures the project, each as `python -m benchmarks.NAME`. docs/figures.md has the results.

- `national` and `register` measure the service at scale, using `workloads`, `load` and `history`.
- `busy_berths`, `console`, `link_speed` and `cif_import` time a step, the console, a link and an
  import.
- `browsers` measures what watching browsers cost the service. `layout` times a panel's layout.
- `changeover`, `link_faults`, `whole_service`, `simulated_days` and `learning` count what goes
  wrong under faults.
- `rig`, `cluster`, `cable` and `ports` provide processes, servers and wires, to tests as well.
"""
