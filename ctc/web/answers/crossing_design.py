"""A level crossing's calculation, and the form that asks for its inputs."""

from typing import Literal

from pydantic import BaseModel, Field

from ctc.web.schemas import Error
from stations.crossing_design.checks import Check
from stations.crossing_design.design import DangerZone, Result
from stations.crossing_design.report import Headline
from stations.crossing_design.sight import Sight
from stations.crossing_design.site import Method, Site
from stations.crossing_design.timing import Phase
from stations.crossing_design.working import Step


class Calculation(BaseModel):
    """The chosen method's result, and then everything else. Metres and seconds."""

    crossing_length: float
    clear_time: float
    stopping_distance: float
    approach_time: float | None
    strike_in: float | None
    warning_time: float | None
    holding_time: float | None
    phases: list[Phase]
    steps: list[Step]
    method: Method
    site: Site
    methods: dict[Method, Result]
    danger_zone: DangerZone
    sight: Sight
    density_class: str | None
    checks: list[Check]
    method_names: dict[Method, str]
    given: dict[str, str] = Field(description="The inputs, in words.")
    headlines: list[Headline]
    symbols: str
    disclaimer: str


class Objection(BaseModel):
    input: str
    message: str


class Impossible(Error):
    problems: list[Objection]


class FormInput(BaseModel):
    name: str
    kind: Literal["number", "choice", "flag"]
    default: str | None
    label: str
    hint: str
    unit: str | None = None
    least: float | None = None
    most: float | None = None
    whole: bool = False
    choices: dict[str, str] = {}


class FormGroup(BaseModel):
    title: str
    inputs: list[FormInput]


class Form(BaseModel):
    groups: list[FormGroup]
