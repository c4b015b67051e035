"""The model railway worked by hand at the far end of a real link. It uses none of the product's code."""

import yaml
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from tests.field.devices import LOOPBACK, Layout, Threaded


class MqttModel:
    def __init__(self, mapping):
        (self.link,) = yaml.safe_load(mapping.read_text())["links"]
        states = {each["occupied"]: "INACTIVE" for each in self.link["sections"].values()}
        states |= {each["feedback"]: "CLOSED" for each in self.link["points"].values()}
        self._layout = Layout(self.link["mqtt"]["port"], states, "model", self.link["mqtt"]["channel"])
        self.close = self._layout.close

    def detect(self, section, *, occupied):
        self._layout.set(self.link["sections"][section]["occupied"], "ACTIVE" if occupied else "INACTIVE")

    def is_clear(self, signal):
        return (self._layout.shows(self.link["signals"][signal]["mast"]) or "").startswith(("App", "Clear"))

    def is_thrown(self, point):
        return self._layout.states[self.link["points"][point]["feedback"]] == "THROWN"

    @property
    def has_acted(self):
        """A point has ever been thrown, or a signal cleared."""
        return any(each.startswith(("THROWN", "App", "Clear")) for _, each in list(self._layout.received))


class ModbusModel(Threaded):
    def __init__(self, mapping):
        super().__init__()
        (self.link,) = yaml.safe_load(mapping.read_text())["links"]
        self._occupied, self._coils, self._ever_on = set(), {}, set()
        self._run(self._start())

    def detect(self, section, *, occupied):
        self._occupied = self._occupied | {section} if occupied else self._occupied - {section}

    def is_clear(self, signal):
        return any(map(self._coils.get, self._proceed_coils(signal)))

    def is_thrown(self, point):
        return self._coils.get(self.link["points"][point]["throw"], False)

    @property
    def has_acted(self):
        coils = [coil for signal in self.link["signals"] for coil in self._proceed_coils(signal)]
        return not self._ever_on.isdisjoint(coils + [each["throw"] for each in self.link["points"].values()])

    def _proceed_coils(self, signal):
        return [coil for coil, aspects in self.link["signals"][signal]["lights"].items() if aspects != "stop"]

    async def _start(self):
        bits = [[SimData(0, values=[False] * 64, datatype=DataType.BITS)] for _ in range(2)]
        words = [[SimData(0, values=[0], datatype=DataType.REGISTERS)] for _ in range(2)]
        device = SimDevice(1, (*bits, *words), action=self._access)
        self._server = ModbusTcpServer(device, address=(LOOPBACK, self.link["modbus"]["port"]))
        await self._server.serve_forever(background=True)

    async def _access(self, function, _start, address, _count, memory, written):
        for number, level in enumerate(written or (), address):
            self._coils[f"coil {number}"] = level
            self._ever_on.update([f"coil {number}"] * level)
        if function == 2:
            occupied = self._occupied
            on = [each["occupied"] for name, each in self.link["sections"].items() if name not in occupied]
            for name, point in self.link["points"].items():
                on.append(point["at_reverse" if self.is_thrown(name) else "at_normal"])
            memory[1], memory[0] = divmod(sum(1 << int(each.split()[-1]) for each in on), 1 << 16)

    async def _end(self):
        await self._server.shutdown()


MODELS = {"mqtt": MqttModel, "modbus": ModbusModel}
