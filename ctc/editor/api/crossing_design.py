"""The level crossing calculator. It belongs to no network and changes nothing, so any role may use it."""

from django.http import HttpRequest, JsonResponse
from ninja import Router

from ctc.web.answers.crossing_design import Calculation, Form, Impossible
from ctc.web.errors import CODES
from ctc.web.schemas import ERRORS
from stations.crossing_design import design_crossing, read_site
from stations.crossing_design.inputs import Choice
from stations.crossing_design.report import design_json, inputs_json
from stations.crossing_design.site import INPUTS
from stations.errors import BadInput

router = Router(tags=["crossing design"])

# The inputs arrive as people type them, so they are described to OpenAPI but read by the calculation.
_PARAMETERS = [
    {
        "in": "query",
        "name": name,
        "required": name == "speed",
        "description": ", ".join(filter(None, (kind.label, getattr(kind, "unit", ""), kind.hint))),
        "schema": {"type": "string", **({"enum": list(kind.choices)} if isinstance(kind, Choice) else {})},
    }
    for name, kind in INPUTS.items()
]


@router.get(
    "/crossing-design",
    response={200: Calculation, **ERRORS, 422: Impossible},
    openapi_extra={"parameters": _PARAMETERS},
)
def calculate_crossing(request: HttpRequest) -> JsonResponse:
    """Rules C1 to C6, as `ctc crossing --json` gives them. An impossible input gets 422 and is named."""
    try:
        site = read_site(request.GET.dict())
    except BadInput as error:
        problems = [{"input": each.element, "message": each.message} for each in error.problems]
        return JsonResponse({"error": CODES[422], "detail": str(error), "problems": problems}, status=422)
    return JsonResponse(design_json(design_crossing(site)))


@router.get("/crossing-design/inputs", response={200: Form, **ERRORS})
def list_crossing_inputs(request: HttpRequest) -> JsonResponse:
    """Every input, with its label, unit, range and default."""
    return JsonResponse({"groups": inputs_json()})
