"""Keep a laboratory's rule of rounding and its CMC from a tool that has not declared them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gumcheck.grading.answers.questions import Question
from gumcheck.kinds.base import CERTIFICATE_KEYS


def as_declared(question: Question, conventions: Mapping[str, Any]) -> Question:
    """Without the keys that a greeting's ``conventions`` lack, or the results that follow them."""
    request = question.request
    keys = [k for k in CERTIFICATE_KEYS if k in request.problem and not _declares(conventions, k)]
    left_out = {
        name: f"the tool does not declare '{key}', which this result follows"
        for key in keys
        for name in question.run.case.problem.results_following([key])
    }
    update = {
        "problem": {key: value for key, value in request.problem.items() if key not in keys},
        "quantities": [name for name in request.quantities if name not in left_out],
    }
    return replace(question, request=request.model_copy(update=update), left_out=left_out)


def _declares(conventions: Mapping[str, Any], key: str) -> bool:
    return conventions.get(key) is True if key == "cmc" else key in conventions
