"""What the apps' request schemas share. Requests are pydantic models; responses are msgspec types."""

import re
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field
from pydantic_core import PydanticCustomError

from interlocking.phrases import N_

CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    if CONTROL_CHARACTERS.search(text):
        raise PydanticCustomError("control_character", N_("Text must not hold control characters"))
    return text


Text = Annotated[str, Field(max_length=1000), AfterValidator(printable)]
Word = Annotated[str, Field(max_length=200), AfterValidator(printable)]
Seq = Annotated[int, Field(ge=1, le=2**62)]
Key = Annotated[
    Word | None, Field(description="An idempotency key: a repeat gets the first answer, and does nothing.")
]


class RequestBody(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")
