"""The [problem] table of a window case."""

from typing import Literal, Self

from pydantic import field_validator, model_validator

from gumcheck.files.tables import Table, entry, invalid
from gumcheck.kinds.base import CMC, Cmc, Expanded, Number
from refimpl import window
from refimpl.errors import located
from refimpl.window.problem import Signal

_MAX_COEFFICIENTS = 100_000
_MAX_LEVELS = 100
_KEYS_OF_SHAPE = {"constant": ["value"], "sine": ["mean", "amplitude"], "uniform": ["low", "high"]}


class Converter(Table):
    quantum: Number = entry("quantum q", "{signal}", default=0.0)
    noise: Number = entry("noise σ", "{signal}", default=0.0)
    zero_drift: Number = entry("zero drift", "{signal}/K", default=0.0)
    gain_drift: Number = entry("slope drift", "1/K", default=0.0)
    temperature_half_range: Number = entry("temperature within ±", "K", default=0.0)


class SignalTable(Table):
    shape: Literal["constant", "sine", "uniform"] = entry("shape")
    value: Number | None = entry("value", "{signal}", default=None)
    mean: Number | None = entry("mean", "{signal}", default=None)
    amplitude: Number | None = entry("amplitude", "{signal}", default=None)
    periods: Number = entry("periods in the window", default=1.0)
    low: Number | None = entry("lowest level", "{signal}", default=None)
    high: Number | None = entry("highest level", "{signal}", default=None)

    @field_validator("shape", mode="before")
    @classmethod
    def _is_not_guessed(cls, shape: object) -> object:
        """Refuse an unknown shape with no guess, since the name most like 'normal' is 'uniform'."""
        if isinstance(shape, str) and shape not in _KEYS_OF_SHAPE:
            remedy = f"use one of: {', '.join(_KEYS_OF_SHAPE)}"
            raise invalid("", f"{shape[:50]!r} is not known here", remedy)
        return shape

    @model_validator(mode="after")
    def _has_its_shapes_keys(self) -> Self:
        needed = _KEYS_OF_SHAPE[self.shape]
        because = f"a {self.shape} signal has {' and '.join(needed)}"
        self.require_keys(*needed, because=because)
        allowed = {"shape", *needed, *["periods"] * (self.shape == "sine")}
        self.forbid_keys(*sorted(self.model_fields_set - allowed), because=because)
        return self

    def signal(self) -> Signal:
        values = [getattr(self, key) for key in _KEYS_OF_SHAPE[self.shape]]
        if self.shape == "sine":
            return window.Sine(values[0], values[1], self.periods)
        return window.UniformLevel(values[0], values[-1])


class WindowTable(Expanded):
    coefficients: list[Number] = entry("Coefficients a", min_length=1, max_length=_MAX_COEFFICIENTS)
    samples: list[Number] | None = entry("True samples", "{signal}", default=None)
    signal: SignalTable | None = entry("Signal", default=None)
    converter: Converter = entry("Converter")
    indication: Number | None = entry("Output of one window", "{signal}", default=None)
    levels: list[Number] = entry("Output levels", "{signal}", default=[], max_length=_MAX_LEVELS)
    at: list[Number] = entry("Interpolated at", "{signal}", default=[], max_length=_MAX_LEVELS)
    cmc: Cmc | None = entry(CMC, "{signal}", default=None)

    @model_validator(mode="after")
    def _has_one_signal(self) -> Self:
        self.one_of("samples", "signal")
        if not self.levels:
            self.forbid_keys("at", because="it interpolates between 'levels'")
        return self

    def window(self) -> window.Window:
        with located("converter"):
            converter = window.Converter(**self.converter.model_dump())
        with located("signal"):
            signal = (
                self.signal.signal() if self.signal else window.Samples(tuple(self.samples or ()))
            )
        return window.Window(tuple(self.coefficients), signal, converter, self.coverage)
