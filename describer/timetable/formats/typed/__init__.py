"""Reads timetables that people type into a sheet, as CSV or in a workbook.

A page has one of three shapes, and each shape's reader gives `trains.TypedTrain`s, still as text:

- `lists`: a row for each call.
- `grids`: a column for each train, as timetables are printed. `grid_rows` finds the tables on a
  page, `grid_columns` says what each column is, `grid_body` what each row is, and `grid_titles`
  which trains a title is over. `grid_calls` reads down a train's column.
- `across`: a row for each train. It is turned on its side and read as a grid.

`timetable` is the way in. It has `shapes` gather the trains, and makes each a schedule with:

- `headings` and `descriptions`: what the columns and the trains are called.
- `timed_trains`, with `cell_times`, `clocks` and `stops`: what a cell could mean as a time, which
  time it does mean, and the stops that the times make.
- `titles`, `footnotes`, `remarks` and `running`: the words around the trains, what they say of days
  and dates, and so when a train runs.
- `associations`: which train is the one that another forms, divides into or joins.
"""
