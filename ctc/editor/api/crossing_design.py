"""The level crossing calculator. It belongs to no network and changes nothing, so any role may use it."""

from django.http import HttpRequest
from ninja import Router

from ctc.editor.schemas import CrossingForm, InputProblem, InvalidSite
from ctc.web.errors import CODES
from ctc.web.responses import Json, Json422
from stations.crossing_design import design_crossing, read_site
from stations.crossing_design.inputs import Choice
from stations.crossing_design.report import Calculation, calculation, form_groups
from stations.crossing_design.site import INPUTS
from stations.errors import BadInput

router = Router(tags=["crossing design"])

# The inputs arrive as people type them, so they are described to OpenAPI but read by the calculation.
_PARAMETERS = [
    {
        "in": "query",
        "name": name,
        "required": name == "speed",
        "description": ", ".join(
            str(each) for each in (kind.label, getattr(kind, "unit", ""), kind.hint) if each
        ),
        "schema": {"type": "string", **({"enum": list(kind.choices)} if isinstance(kind, Choice) else {})},
    }
    for name, kind in INPUTS.items()
]


@router.get("/crossing-design", openapi_extra={"parameters": _PARAMETERS})
def calculate_crossing(request: HttpRequest) -> Json[Calculation] | Json422[InvalidSite]:
    """Rules C1 to C6, as `ctc crossing --json` gives them. An impossible input gets 422 and is named."""
    try:
        site = read_site(request.GET.dict())
    except BadInput as error:
        problems = [InputProblem(each.element, each.message, each.message_phrase) for each in error.problems]
        return Json422(InvalidSite(error=CODES[422], detail=str(error), problems=problems))
    return Json(calculation(design_crossing(site)))


@router.get("/crossing-design/inputs")
def list_crossing_inputs(request: HttpRequest) -> Json[CrossingForm]:
    """Every input, with its label, unit, range and default."""
    return Json(CrossingForm(form_groups()))
