"""The PDF's fonts: the DejaVu that matplotlib installs, so that a machine's own do not matter."""

from collections.abc import Callable
from pathlib import Path

from gumcheck.files import resources

_FAMILIES = {"gumcheck sans": "DejaVuSans", "gumcheck mono": "DejaVuSansMono"}
_FACES = {
    "": "font-weight: normal; font-style: normal",
    "-Bold": "font-weight: bold; font-style: normal",
    "-Oblique": "font-weight: normal; font-style: italic",
    "-BoldOblique": "font-weight: bold; font-style: italic",
}


def stylesheet(url: Callable[[Path], str]) -> str:
    """Return the CSS that sets a page in these fonts; ``url`` gives a font file's address."""
    import matplotlib

    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    faces = [
        f'@font-face {{ font-family: "{family}"; {face}; src: url("{url(file)}") }}\n'
        for family, stem in _FAMILIES.items()
        for suffix, face in _FACES.items()
        for file in [folder / f"{stem}{suffix}.ttf"]
    ]
    return "".join(faces) + (resources.TEMPLATES / "fonts.css").read_text("utf-8")
