"""Keep a laboratory's rule of rounding and its CMC from a tool that has not declared them."""

from dataclasses import replace

from gumcheck.grading.answers.questions import Question
from gumcheck.kinds.base import CERTIFICATE_KEYS
from gumcheck.record.protocol import Greeting


def as_declared(question: Question, greeting: Greeting) -> Question:
    """Leave out the keys that the greeting does not declare, and the results that follow them."""
    request, declared = question.request, {*greeting.conventions.keys() - {"cmc"}, *greeting.takes}
    keys = [k for k in CERTIFICATE_KEYS if k in request.problem and k not in declared]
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
