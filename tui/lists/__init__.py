"""The lists under the panel, and the list of berths that can replace it.

- `lines`: the widget that shows any list, given as lines of styled text.
- `listings`, `timetable_listings`: make the lines of each list.
- `alarm_list`: the list of alarms, which knows which of them can be seen.
- `search_pane`: a list that is fetched from the service, with a search box.
- `panes`: holds the lists, and turns from one to the next.
"""
