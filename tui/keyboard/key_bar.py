"""The bottom line, which names the keys that work now."""

from collections.abc import Iterator
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.binding import ActiveBinding
from textual.reactive import reactive
from textual.widget import Widget


class KeyBar(Widget):
    """Names as many keys as fit whole, most needed first, and each can be clicked.

    Textual's own footer cuts a name short, and draws the palette's key over it.
    """

    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {"key-bar--key", "key-bar--notice"}
    DEFAULT_CSS = """
    KeyBar {
        dock: bottom;
        height: 1;
        text-wrap: nowrap;
        color: $footer-foreground;
        background: $footer-background;
        .key-bar--key { color: $footer-key-foreground; text-style: bold; }
        .key-bar--notice { color: $text-warning; text-style: bold reverse; }
    }
    """

    notice = reactive("")  # shown in place of the keys

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self.refresh())

    def render(self) -> Text:
        if self.notice:
            return Text(f" {self.notice} ", self.get_component_rich_style("key-bar--notice"))
        return Text().join(label for label, _ in self._labels())

    async def on_click(self, event: events.Click) -> None:
        right = 0
        for label, key in () if self.notice else self._labels():
            right += label.cell_len
            if event.x < right:
                await self.app.run_action(key.binding.action, key.node)
                return

    def _labels(self) -> Iterator[tuple[Text, ActiveBinding]]:
        """The keys that there is room for. Of two keys for one action, only the first is named."""
        style = self.get_component_rich_style("key-bar--key")
        room, named = self.size.width + 1, set()  # the last needs no space after it
        for key in self.screen.active_bindings.values():
            binding = key.binding
            if not binding.show or binding.action in named:
                continue
            named.add(binding.action)
            name = self.app.get_key_display(binding)
            label = Text.assemble((name, style), f" {binding.description} ")
            if (room := room - label.cell_len) < 0:
                return
            yield label, key
