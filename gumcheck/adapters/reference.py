"""refimpl as a tool under test. It computes from the request's problem alone."""

from collections.abc import Mapping
from functools import partial
from types import MappingProxyType
from typing import Any

from pydantic import ValidationError

from gumcheck import __version__
from gumcheck.adapters import Refused, Unsupported
from gumcheck.kinds import KINDS, TAKES
from gumcheck.kinds.common.units import Units
from refimpl import ProblemError
from refimpl.montecarlo import Settings


class Reference:
    name = "gumcheck reference"
    version = __version__
    kinds: tuple[str, ...] = tuple(KINDS)
    methods = ("analytic", "monte-carlo")
    conventions: Mapping[str, Any] = MappingProxyType({"round_u": "nearest"})
    takes = TAKES

    def solve(self, request: Mapping[str, Any]) -> Mapping[str, float | Unsupported]:
        if request["kind"] not in KINDS:
            raise Unsupported(f"no kind '{request['kind']}'")
        simulated = request["method"] == "monte-carlo"
        try:
            problem = KINDS[request["kind"]].model_validate(request["problem"])
            trials, seed = request.get("trials") or problem.default_trials(), request.get("seed")
            settings = Settings(trials, 1 if seed is None else seed) if simulated else None
            wanted = request.get("quantities")
            solve = partial(problem.solve_for, wanted) if wanted else problem.solve
            results = solve(Units({}), settings)
        except ProblemError as error:
            raise Refused(str(error)) from None
        except ValidationError as error:
            first = error.errors()[0]
            raise Refused(f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None
        values = results.monte_carlo if simulated else results.analytic
        return {name: value for name, value in values.items() if value is not None}
