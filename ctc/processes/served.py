"""What one network is served from."""

from dataclasses import dataclass

from ctc.timetable.model import Timetable
from stations.network import Network


@dataclass(frozen=True, slots=True)
class Served:
    network: Network
    source: str  # the network file's text
    timetable: Timetable | None
    mapping: str | None = None  # the text of the file that wires it to real equipment
    variables: tuple[str, ...] = ()  # where that file's passwords are found in the environment
    start_state: str = ""  # one of `ctc.engine.startup.START_STATES`
