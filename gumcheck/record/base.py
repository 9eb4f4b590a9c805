"""What every part of the record is built from."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

Status = Literal[
    "reproduced",
    "rounding",
    "erratum",
    "open",
    "pass",
    "fail",
    "unsupported",
    "error",
    "timeout",
    "not-run",
]
Method = Literal["analytic", "monte-carlo"]


class Part(BaseModel):
    """A part of the record. Unknown keys are passed over, so the format can grow."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)
