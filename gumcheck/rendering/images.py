"""Typeset equations, and the form in which any picture goes into the page."""

import base64
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from functools import cache

import ziamath

_POINT_SIZE = 10


@dataclass(frozen=True)
class Image:
    """An SVG as a data URI. Inside <img> it can neither run a script nor fetch anything."""

    uri: str
    width_pt: float


def svg_image(svg: bytes, width_pt: float) -> Image:
    return Image(f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}", round(width_pt, 1))


@cache
def typeset(latex: str) -> Image | None:
    """Set an equation as outlines, since WeasyPrint flattens MathML. None leaves it as text."""
    if not latex:
        return None
    ziamath.config.svg2 = False  # plain paths, which every renderer draws alike
    ziamath.config.precision = 2
    try:
        root = ziamath.Latex(latex, size=_POINT_SIZE).svgxml()
    except Exception:  # a glyph or construct that ziamath lacks must not cost the whole report
        return None
    return svg_image(ET.tostring(root), float(root.attrib["width"]))
