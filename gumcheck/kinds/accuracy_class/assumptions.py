"""What the class assumes, beyond that the corrections lie within its limit."""

from gumcheck.files.notation import measure
from gumcheck.kinds.base import OVERRANGE, written
from gumcheck.kinds.common.results import Results
from refimpl.accuracy_class import Assessment, Instrument, Passes, Summary


def test(results: Results, instrument: Instrument, found: Assessment, unit: str) -> None:
    results.assume(
        "The resolution is shown by the scatter, or given as a Type B term",
        "Nothing varies and no Type B term is given, so the resolution is missing from the class "
        "(JCGM 100 F.2.2.1). Add it to 'type_b_half_widths'." * (found.index == 0),
    )
    if not isinstance(repeats := instrument.repeats, Summary):
        spread = max(repeats) - min(repeats)
        results.assume(
            "The repeats lie within the class limit",
            f"The repeats spread over {measure(spread, unit)}, so some exceed the class limit of "
            f"±{measure(found.limit, unit)}." * (spread > 2 * found.limit * (1 + 1e-9)),
        )
    if isinstance(passes := instrument.corrections, Passes):
        readings = [y for row in (*passes.up, *passes.down) for y in row]
        spread = max(readings) - min(readings)
        results.assume(
            "The indications lie within the span",
            f"The indications cover {measure(spread, unit)}, and the class is a percentage of "
            f"a span of only {written(instrument.span)}." * (spread > OVERRANGE * instrument.span),
        )
    results.take_on_trust("The standards are exact, and the error between them is no larger")
