"""The [problem] table of an accuracy-class case."""

from typing import Self

from pydantic import model_validator

from gumcheck.files.tables import entry, invalid
from gumcheck.kinds.base import MAX_POINTS, Number, Problem
from refimpl.accuracy_class import Instrument, Passes, Summary
from refimpl.accuracy_class.analytic import Rounding
from refimpl.accuracy_class.characteristic import Line
from refimpl.formula import Formula, parse

_Y = "{indication}"


class AccuracyClassTable(Problem):
    span: Number = entry("Indication interval Yₘ", _Y)
    standards: list[Number] | None = entry("Standards", "{standard}", default=None, max_length=1000)
    up: list[list[Number]] | None = entry("Rising, a row a pass", _Y, default=None, max_length=100)
    down: list[list[Number]] = entry("Falling, a row a pass", _Y, default=[], max_length=100)
    ideal: Line = entry("Ideal characteristic", default="identity")
    ideal_formula: str | None = entry("Ideal characteristic", default=None)
    u_a_corrections: Number | None = entry("Type A of the corrections", _Y, default=None, ge=0)
    corrections_count: int | None = entry("Number of corrections", default=None, ge=2)
    largest_correction: Number | None = entry("Largest correction", _Y, default=None, ge=0)
    repeats: list[Number] | None = entry("Repeats", _Y, default=None, max_length=MAX_POINTS)
    u_a_repeats: Number | None = entry("Type A of the repeats", _Y, default=None, ge=0)
    repeats_count: int | None = entry("Number of repeats", default=None, ge=2)
    type_b_half_widths: list[Number] = entry("Type B half-widths", _Y, default=[], max_length=100)
    resolution_term: int | None = entry("Type B term that is the resolution", default=None, ge=1)
    rounding: Rounding = entry("Rounding of the class", default="one-significant-digit")

    @model_validator(mode="after")
    def _has_raw_data_or_summaries(self) -> Self:
        if self.one_of("up", "u_a_corrections") == "up":
            self.require_keys("standards", because="the passes are read against them")
            self.forbid_keys(
                "corrections_count", "largest_correction", because="the passes give it"
            )
        else:
            raw = ("standards", "down", "ideal", "ideal_formula")
            self.forbid_keys(*raw, because="'u_a_corrections' stands for the passes")
        if self.ideal_formula is not None:
            self.forbid_keys("ideal", because="'ideal_formula' takes its place")
        if self.one_of("repeats", "u_a_repeats") == "repeats":
            self.forbid_keys("repeats_count", because="the repeats give it")
        if (self.resolution_term or 0) > len(self.type_b_half_widths):
            cause = f"there is no Type B term {self.resolution_term}"
            raise invalid("resolution_term", cause, "count in 'type_b_half_widths', from 1")
        return self

    def ideal_characteristic(self) -> Line | Formula:
        if self.ideal_formula is None:
            return self.ideal
        return parse(self.ideal_formula, ["x"], place="ideal_formula")

    def instrument(self) -> Instrument:
        corrections: Passes | Summary
        if self.u_a_corrections is None:
            ideal = self.ideal_characteristic()
            corrections = Passes(self.standards or [], self.up or [], self.down, ideal)
        else:
            corrections = Summary(self.u_a_corrections, self.corrections_count)
        summary = (
            None if self.u_a_repeats is None else Summary(self.u_a_repeats, self.repeats_count)
        )
        repeats = summary or self.repeats or []
        return Instrument(self.span, corrections, repeats, self.type_b_half_widths, self.rounding)
