"""Units in a conformity problem: an uncertainty in percent, and a model with units of its own."""

from collections.abc import Callable, Mapping
from functools import partial

from gumcheck.files.tables import Data, is_number
from gumcheck.kinds.common.quantities.scales import Scales
from gumcheck.kinds.common.quantities.temperatures import Interpretation, Key
from gumcheck.kinds.common.quantities.unit import ONE
from gumcheck.kinds.common.quantities.written import (
    Converted,
    is_logarithmic,
    is_relative,
    numbers,
    of_label,
    split,
)
from gumcheck.kinds.model import conversion
from gumcheck.record.messages import message
from refimpl.errors import located, require

ByFields = Callable[[Data, Mapping[str, str]], Converted]  # under the same interpretation


def converted(
    data: Data, labels: Mapping[str, str], interpretation: Interpretation, by_fields: ByFields
) -> Converted:
    """Convert the limits to the unit of a model's output, which is never made coherent."""
    model = data.get("model")
    if not (
        isinstance(model, dict) and isinstance(model.get("outputs"), dict) and model["outputs"]
    ):
        whole = _with_relative_u(data, labels, by_fields)
        if "u_relative" in whole.problem and is_logarithmic(of_label(whole.units.get("value", ""))):
            whole.doubts.append(message("units.fraction-of-dB", place="u_relative"))
        return whole
    output, own = next(iter(model["outputs"])), dict(labels)
    if "value" in own:
        is_same = own.setdefault(output, own["value"]) == own["value"]
        cause = f"{output} and the value have different labels in [units]"
        require(is_same, "model", cause, "keep one of the two")
        is_output = "value" in model["outputs"]
        own = {role: label for role, label in own.items() if role != "value" or is_output}
    with located("model"):
        inner = conversion.converted(model, own, interpretation, coherent=False)
    if term := inner.terms.get(output):
        interpretation.links[Key("role", "value")] = partial(
            Scales(interpretation).whole, term, term.text
        )
    rest = {key: value for key, value in data.items() if key != "model"}
    whole = by_fields(rest, {"value": inner.units[output]} if output in inner.units else {})
    cause = "the limits have a unit, and the model's output has none"
    remedy = f'write the inputs with their units, or give units.{output} = "…"'
    require(output in inner.units or not whole.has_units, "model", cause, remedy)
    whole.problem["model"], whole.units = inner.problem, inner.units | whole.units
    whole.has_units |= inner.has_units
    whole.steps += [(f"model.{step[0]}", *step[1:]) for step in inner.steps]
    whole.notes += inner.notes
    whole.doubts += inner.doubts
    return whole


def _with_relative_u(data: Data, labels: Mapping[str, str], by_fields: ByFields) -> Converted:
    """Convert a u that is a fraction of the reading to ``u_relative``, which holds for any."""
    number, words = split(text := data.get("u")) or (0, "")
    fraction = words.removesuffix("relative").removesuffix("of reading").strip()
    if not (fraction and is_relative(of_label(fraction))) or "u_relative" in data:
        return by_fields(data, labels)
    limit = next((data[key] for key in ("upper", "lower") if key in data), None)
    place = data.get("value", limit)
    probe = by_fields(data | {"value": place}, labels)
    size, reading = probe.problem["u"], probe.problem["value"]
    share = numbers(f"{float(number)!r} {fraction}", ONE, False, Converted({}, {}), "")
    if probe.doubts or not is_number(reading) or abs(size - share * abs(reading)) > 1e-12 * size:
        return by_fields(data, labels)
    renamed = {
        "u_relative" if key == "u" else key: share if key == "u" else v for key, v in data.items()
    }
    whole = by_fields(renamed, labels)
    whole.steps.append(("u", str(text), share, "of the reading"))
    return whole
