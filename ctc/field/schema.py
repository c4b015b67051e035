"""The keys of a mapping file, with their defaults and ranges."""

from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import astuple

from stations.file.schema import Id, Reference

Address = Reference  # a topic, or a PLC's bit or register; `not` before it inverts it
PortNumber = Annotated[float, Meta(ge=1, le=65_535)]


class MqttSpec(Struct):
    host: Reference
    port: PortNumber = 1883
    tls: bool = False
    user: str | None = None
    password_from: str | None = None  # the name of an environment variable
    channel: str = ""
    heartbeat: Address | None = None
    echo: Address | None = None
    query: Address | None = None


class ModbusSpec(Struct):
    host: Reference
    heartbeat: Address
    port: PortNumber = 502
    unit: Annotated[float, Meta(ge=0, le=255)] = 1
    device: Literal["generic", "logo8"] = "generic"
    poll: Annotated[float, Meta(ge=0.01, le=0.5)] = 0.05


Device = MqttSpec | ModbusSpec


class SectionSpec(Struct):
    occupied: Address
    reset: Address | None = None


class PointSpec(Struct):
    throw: Address
    feedback: Address | None = None
    at_normal: Address | None = None
    at_reverse: Address | None = None


class SignalSpec(Struct):
    mast: Address | None = None
    shows: list[Reference] = []  # the aspects that the mast has, by its own names
    lights: dict[Address, list[Reference]] = {}
    failed: dict[Reference, Address] = {}


class BarrierSpec(Struct):
    lower: Address
    down: Address | None = None
    up: Address | None = None


class CrossingSpec(Struct):
    lights: Address
    barriers: dict[Reference, BarrierSpec] = {}
    bells: Address | None = None
    countdown: Address | None = None
    markers: Address | None = None
    camera: Address | None = None
    control: Address | None = None
    traffic_lights: Address | None = None
    axles: dict[Reference, Address] = {}
    axles_away: dict[Reference, Address] = {}
    failed: dict[Reference, Address] = {}
    dark: Address | None = None
    key: Address | None = None


class LinkSpec(Struct):
    id: Id
    mqtt: MqttSpec | None = None
    modbus: ModbusSpec | None = None
    timeout: Annotated[float, Meta(ge=1, le=30)] = 1.5
    aspects: dict[Reference, str] = {}
    sections: dict[Reference, SectionSpec] = {}
    points: dict[Reference, PointSpec] = {}
    signals: dict[Reference, SignalSpec] = {}
    crossings: dict[Reference, CrossingSpec] = {}

    @property
    def devices(self) -> list[Device]:
        """A sound link has exactly one."""
        return [each for each in astuple(self) if isinstance(each, Device)]


class MappingSpec(Struct):
    links: Annotated[list[LinkSpec], Meta(min_length=1, max_length=100)]
    format: Literal["1"] = "1"
    network: Reference | None = None
