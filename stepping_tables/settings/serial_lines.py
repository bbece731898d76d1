"""The settings of a serial line, wherever area.toml has one."""

from dataclasses import dataclass
from typing import Final

from stepping_tables.files.toml_tables import TomlTable, number, one_of, text

PARITIES: Final = ("none", "even", "odd")
MIN_BAUD: Final = 300
MAX_BAUD: Final = 4_000_000


@dataclass(frozen=True, slots=True)
class SerialLine:
    port: str
    baud: int = 1200
    parity: str = "none"
    stop_bits: int = 1
    data_bits: int = 8

    @property
    def seconds_per_character(self) -> float:
        return (1 + self.data_bits + (self.parity != "none") + self.stop_bits) / self.baud

    @property
    def retry_seconds(self) -> float:
        """Time for a message, a long frame in its way and the check-back, and to commit it."""
        return 0.5 + 120 * self.seconds_per_character


def read_serial_line(table: TomlTable, baud: int = 1200) -> SerialLine:
    table.require("port")
    return SerialLine(
        port=table.value("port", text, "").strip(),
        baud=int(table.value("baud", number(MIN_BAUD, MAX_BAUD), baud)),
        parity=table.value("parity", one_of(PARITIES), "none"),
        stop_bits=int(table.value("stop_bits", one_of(("1", "2")), 1)),
        data_bits=int(table.value("data_bits", one_of(("7", "8")), 8)),
    )
