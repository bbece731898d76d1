"""The list of alarms, which knows which of them the signaller can see."""

from collections import defaultdict
from collections.abc import Iterable

from textual.errors import NoWidget
from textual.geometry import Region
from textual.strip import Strip

from describer.messages.records import Alarm
from tui.keyboard.waiting_keys import event_time
from tui.lists.lines import Lines
from tui.model.outstanding import ListedAlarm


class AlarmList(Lines):
    """Notes when each alarm is painted whole. A repeat of an alarm counts as another."""

    def __init__(self) -> None:
        super().__init__(wrap=True)
        self._painted_at: dict[Alarm, float] = {}  # by `event_time`

    def on_screen_since(self) -> dict[Alarm, float]:
        """The alarms that can be read now, each with the time from which it could be."""
        if not self.display:
            return {}
        return {
            alarm: self._painted_at[alarm]
            for alarm, rows in self._rows_in_view().items()
            if alarm in self._painted_at and all(map(self._is_uncovered, rows))
        }

    def bring_to_top(self, listed: ListedAlarm) -> None:
        rows = (y for y, line in enumerate(self._lines) if line.subject == listed)
        self.scroll_to(y=next(rows, 0), animate=False)

    def render_lines(self, crop: Region) -> list[Strip]:
        if self.screen.is_active:  # and not dimly behind the palette
            now = event_time()
            self._painted_at = {
                alarm: self._painted_at.get(alarm, now) for alarm in self._rows_in_view()
            }
        return super().render_lines(crop)

    def on_hide(self) -> None:
        self._painted_at = {}

    def _rows_in_view(self) -> dict[Alarm, Iterable[int]]:
        """The rows of each alarm that is in view: all of it, or as much as the list can show."""
        rows_of = defaultdict(list)
        for index, line in enumerate(self._lines):
            if isinstance(line.subject, ListedAlarm):
                rows_of[line.subject.alarm].append(index - self.scroll_offset.y)
        height = self.size.height
        return {
            alarm: rows[:height]
            for alarm, rows in rows_of.items()
            if height and rows[0] >= 0 and rows[:height][-1] < height
        }

    def _is_uncovered(self, row: int) -> bool:
        """False if either end of a row is off the screen, or under a notice."""
        area = self.scrollable_content_region
        try:
            return all(
                self.screen.get_widget_at(x, area.y + row)[0] is self
                for x in (area.x, area.right - 2)
            )
        except NoWidget:
            return False
