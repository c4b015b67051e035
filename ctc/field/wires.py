"""A device's inputs and outputs: their addresses, and how their values are encoded."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from ctc.field.schema import LinkSpec
from stations.file.document import line_of
from stations.file.report import Report


class Terminal(NamedTuple):
    """An MQTT topic, or a PLC's bit or register."""

    table: str  # "topic", or Modbus's "input", "coil" or "register"
    number: int = 0
    topic: str = ""


Values = Mapping[Terminal, int | str]
Payloads = tuple[str, str]  # JMRI's payloads for off and on

SENSOR: Final = ("INACTIVE", "ACTIVE")
TURNOUT: Final = ("CLOSED", "THROWN")
LIGHT: Final = ("OFF", "ON")

# By a LOGO! 8's letter: the table, the address of the first, and how many there are.
LOGO: Final = {"i": ("input", 0, 24), "q": ("coil", 8192, 20), "m": ("coil", 8256, 64)}
LONGEST_TOPIC: Final = 500


@dataclass(frozen=True, slots=True)
class Wire:
    """A terminal that carries one yes or no."""

    terminal: Terminal
    payloads: Payloads
    inverted: bool = False
    word: str = field(default="", compare=False)  # as the mapping file has it, for messages

    def read(self, values: Values) -> bool | None:
        """None for UNKNOWN, INCONSISTENT and whatever else is neither of its payloads."""
        value = values[self.terminal]
        if isinstance(value, int):
            return bool(value) != self.inverted
        return (value == self.payloads[1]) != self.inverted if value in self.payloads else None

    def write(self, on: bool) -> tuple[Terminal, int | str]:
        level = on != self.inverted
        return self.terminal, self.payloads[level] if self.terminal.table == "topic" else int(level)


# By device and terminal: the word that first took it, and whether as an output.
Claims = dict[tuple[object, Terminal], tuple[str, bool]]


class AddressParser:
    """Reads one link's addresses, and sees that no output is used twice or also as an input."""

    def __init__(self, link: LinkSpec, claims: Claims, report: Report) -> None:
        self._link, self._claims, self._report = link, claims, report
        (self._device,) = link.devices
        self.inputs: list[Terminal] = []
        self.outputs: list[Terminal] = []

    def input(self, word: str, payloads: Payloads = SENSOR, *, counts: bool = False) -> Wire:
        wire = self._parse(word, payloads, is_output=False)
        if wire.terminal.table == "register" and not counts:
            self._report.add(word, self._link.id, f"'{word}' is a register, which can only count axles")
        self.inputs.append(wire.terminal)
        return wire

    def output(self, word: str, payloads: Payloads = LIGHT) -> Wire:
        wire = self._parse(word, payloads, is_output=True)
        if wire.terminal.table in ("input", "register"):
            self._report.add(word, self._link.id, f"'{word}' cannot be written: an order needs a coil")
        self.outputs.append(wire.terminal)
        return wire

    def _parse(self, word: str, payloads: Payloads, *, is_output: bool) -> Wire:
        address = re.sub(r"(?i)^not\s+", "", word)
        mqtt, modbus = self._link.mqtt, self._link.modbus
        try:
            terminal = _topic(mqtt.channel, address) if mqtt else _bit(address, self._link)
        except ValueError as fault:
            if word:  # one that is missing has been reported
                self._report.add(word, self._link.id, f"'{word}' {fault}")
            return Wire(Terminal(""), payloads)
        device = self._device.host, self._device.port, modbus and modbus.unit
        if (claim := self._claims.get((device, terminal))) is None:
            self._claims[device, terminal] = word, is_output
        elif is_output or claim[1]:
            rule = "an output has one job" if is_output == claim[1] else "orders and feedback are kept apart"
            first, second = sorted((claim[0], word), key=lambda each: line_of(each) or 0)
            where = f" on line {line_of(first)}" if line_of(first) else ""
            self._report.add(second, self._link.id, f"'{word}' is already used{where}: {rule}")
        return Wire(terminal, payloads, address != word, word)


def _topic(channel: str, address: str) -> Terminal:
    topic = channel + address
    if not address or not topic.isprintable() or len(topic) > LONGEST_TOPIC or re.search(r"[+#]|^\$", topic):
        raise ValueError(
            f"is not a topic: one has no + or #, no $ first, and {LONGEST_TOPIC} characters at most"
        )
    return Terminal("topic", topic=topic)


def _bit(address: str, link: LinkSpec) -> Terminal:
    is_logo = link.modbus is not None and link.modbus.device == "logo8"
    if found := re.fullmatch(r"([a-z]+)\s*([0-9]{1,5})", address.lower()):
        name, number = found[1], int(found[2])
        if name in ("input", "coil", "register") and number <= 0xFFFF:
            return Terminal(name, number)
        if is_logo and name in LOGO:
            table, first, count = LOGO[name]
            if not 1 <= number <= count:
                raise ValueError(f"is not on a LOGO! 8, which has {name.upper()}1 to {name.upper()}{count}")
            return Terminal(table, first + number - 1)
    logo = "I1, Q1, M1" if is_logo else "with `device: logo8`, I1, Q1, M1"
    raise ValueError(f"is not an address: write input N, coil N or register N (0 to 65535), or {logo}")
