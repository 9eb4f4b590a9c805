import base64
import io

import pytest
from PIL import Image

from gumcheck.evidence.laboratory import read_lab
from gumcheck.files import resources
from gumcheck.files.errors import InputError

LAB = """format = 1
report_number = "SV-7"
paper = "Letter"
scope = ["mc-*-interval"]
[laboratory]
name = "Prüflabor"
address = "Straße 1"
[software]
version = "1.10"
"""


@pytest.fixture
def read(tmp_path):
    def written(text, encoding="utf-8"):
        (tmp_path / "lab.toml").write_bytes(text.encode(encoding))
        return read_lab(tmp_path / "lab.toml")

    return written


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_people_save_it(encoding, read):
    typed = LAB.replace("\n", "\r\n").replace('paper = "Letter"', 'Paper = " letter"')
    lab = read(typed, encoding)
    assert lab.described == read(LAB).described
    assert (lab.described.name, lab.described.paper) == ("Prüflabor", "Letter")
    assert lab.needed == {"mc-symmetric-interval", "mc-shortest-interval"}


def test_the_starter_is_read_and_its_placeholders_are_named():
    lab = read_lab(resources.TEMPLATES / "new/lab.toml")
    assert {"report_number", "laboratory.name", "software.version"} < set(lab.described.unfilled)
    assert lab.notes[0].code == "data.starter-text"


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("mc-*-interval", "mc-shortest-intervall", "did you mean 'mc-shortest-interval'"),
        ("mc-*-interval", "iso-*", r"line 4, scope\[1\]: there is no requirement"),
        ('"SV-7"', '" "', "line 2, report_number: it is empty"),
        ('"Letter"', '"A3"', "not known here"),
        ('"1.10"', "1.10", "is not text"),
        ("address", "adress", "did you mean 'address'"),
        ("Prüflabor", "x" * 121, "120 characters at most"),
        ('address = "Straße 1"', 'logo = "none.png"', "none.png: cannot be read"),
        ('address = "Straße 1"', 'logo = "lab.toml"', "cannot be read as a logo"),
        ("format = 1", "format = 2", "upgrade gumcheck"),
    ],
)
def test_mistakes_are_named(right, wrong, message, read):
    with pytest.raises(InputError, match=message):
        read(LAB.replace(right, wrong))


def test_a_printers_logo_becomes_a_small_rgb_image(read, tmp_path):
    Image.new("CMYK", (3000, 3000), (0, 255, 255, 0)).save(tmp_path / "logo.jpg")
    lab = read(LAB.replace('address = "Straße 1"', 'logo = "logo.jpg"'))
    logo = Image.open(io.BytesIO(base64.b64decode(lab.described.logo)))
    assert (logo.format, logo.mode, logo.size) == ("PNG", "RGB", (300, 300))
    assert logo.getpixel((5, 5)) == pytest.approx((255, 0, 0), abs=3)
    assert set(lab.files) == {"lab.toml", "logo.jpg"}
