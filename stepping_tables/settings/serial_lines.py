"""The settings of a serial line, wherever area.toml has one."""

from dataclasses import dataclass
from typing import Final

from stepping_tables.files.toml_tables import TomlTable, one_of, text, whole_number

PARITIES: Final = ("none", "even", "odd")
MIN_BAUD: Final = 300
MAX_BAUD: Final = 4_000_000

# Allowances for a message, a long frame in its way and the check-back; and for storing it.
_EXCHANGE_CHARACTERS: Final = 120
_COMMIT_SECONDS: Final = 0.5


@dataclass(frozen=True, slots=True)
class SerialLine:
    """A serial port, with its speed and the form of its characters."""

    port: str  # a device, a pyserial URL, or listen://HOST:PORT
    baud: int = 1200
    parity: str = "none"
    stop_bits: int = 1
    data_bits: int = 8

    @property
    def seconds_per_character(self) -> float:
        start_bits = 1
        parity_bits = 0 if self.parity == "none" else 1
        return (start_bits + self.data_bits + parity_bits + self.stop_bits) / self.baud

    @property
    def retry_seconds(self) -> float:
        """How long to wait for a message's check-back before sending it again."""
        return _COMMIT_SECONDS + _EXCHANGE_CHARACTERS * self.seconds_per_character


def read_serial_line(table: TomlTable, baud: int = 1200) -> SerialLine:
    """Reads `port` and the line's settings. `baud` is the default speed."""
    table.require("port")
    return SerialLine(
        port=table.value("port", text, "").strip(),
        baud=table.value("baud", whole_number(MIN_BAUD, MAX_BAUD), baud),
        parity=table.value("parity", one_of(PARITIES), "none"),
        stop_bits=int(table.value("stop_bits", one_of(("1", "2")), 1)),
        data_bits=int(table.value("data_bits", one_of(("7", "8")), 8)),
    )
