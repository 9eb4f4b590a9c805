"""The figures and equations of a report, each made once for both the HTML and the PDF."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gumcheck.parallel import in_two_processes
from gumcheck.record.schema import Case, Figure
from refimpl.montecarlo.threads import cores

if TYPE_CHECKING:
    from gumcheck.rendering.images import Image

_WORTH_SHARING = 20  # figures


class ImageCache:
    def __init__(self) -> None:
        self._made: dict[str, Image | None] = {}

    def of(self, source: Figure | str) -> "Image | None":
        """Return the image of a figure, or of an equation in LaTeX."""
        if (key := _key(source)) not in self._made:
            self._made[key] = _made(source)
        return self._made[key]

    def prepare(self, cases: Sequence[Case]) -> None:
        """Make the cases' images ahead, in two processes, where there are many."""
        plots = [figure for case in cases for figure in case.figures]
        if len(plots) < _WORTH_SHARING or cores() == 1:
            return
        formulas = [e.latex for case in cases if not case.packed for e in case.equations]
        every: list[Figure | str] = [*plots, *formulas]
        if wanted := {_key(source): source for source in every if _key(source) not in self._made}:
            made = list(in_two_processes(_made, list(wanted.values())))
            self._made |= zip(wanted, made, strict=True)


def _key(source: Figure | str) -> str:
    return source if isinstance(source, str) else source.model_dump_json()


def _made(source: Figure | str) -> "Image | None":
    from gumcheck.rendering import figures, images  # late, for a report that has no picture

    return images.typeset(source) if isinstance(source, str) else figures.draw(source)
