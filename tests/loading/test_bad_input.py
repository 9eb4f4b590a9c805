import pytest

from gumcheck.files.errors import InputError
from gumcheck.loading.cases import load_case, load_cases
from gumcheck.solving.case import solve_case

GOOD = """format = 1
id = "own"
title = "Gauge at 20 °C"
kind = "window"

[problem]
coefficients = [0.5, 0.5]  # noise = an average
samples = [1.0, 2.0]

[problem.converter]
quantum = 1e-3
noise = 1e-3

[[checks]]
quantity = "u"

[[checks]]
quantity = "k_a"
"""


def solve(tmp_path, content):
    path = tmp_path / "own.toml"
    path.write_bytes(content)
    return solve_case(load_case(path), seed=1, trials=0)


@pytest.mark.parametrize(
    ("right", "wrong", "place", "cause", "remedy"),
    [
        (
            "noise = 1e-3",
            "noize = 1e-3",
            "line 12, problem.converter.noize",
            "unknown key",
            "'noise'",
        ),
        ("title", "titel", "line 3, titel", "unknown key", "'title'"),
        ("noise = 1e-3", "noise = -1", "line 12, problem.converter.noise", "negative", "zero or"),
        ("noise = 1e-3", 'noise = "small"', "line 12", "is not a number", "0.5 mV"),
        ("noise = 1e-3", "noise = true", "line 12", "is not a number", "0.5"),
        ("noise = 1e-3", "noise = nan", "line 12", "finite", "value"),
        ("noise = 1e-3", "noise = 1e200", "line 12", "outside", "other units"),
        ("noise = 1e-3", "noise = 0.0.1", "line 12", "not valid TOML", "0.5"),
        ("[1.0, 2.0]", "[1.0]", "line 8, problem.samples", "1 samples for 2", "one for each"),
        (
            "[1.0, 2.0]",
            '[1.0, "x"]',
            "line 8, problem.samples[2]",
            "not a number",
            "write it as 0.5",
        ),
        ("samples = [1.0, 2.0]", "", "line 6, problem", "'samples' or 'signal' is missing", "one"),
        ("samples =", "coverage = 95\nsamples =", "line 8", "not a probability", "0.95"),
        ('"window"', '"windows"', "line 4, kind", "unknown kind", "'window'"),
        ('id = "own"', "", "id", "is missing", "add it"),
        ('"own"', '"../own"', "line 2, id", "not a name", "letters"),
        ("format = 1", "format = 2", "line 1, format", "not 2", "upgrade"),
        ('quantity = "k_a"', 'where = "here"', "line 18, checks[2].quantity", "missing", "add"),
        ("\n[problem]", 'units.sginal = "V"\n[problem]', "line 5, units.sginal", "no ", "'signal'"),
    ],
)
def test_complaints_have_file_place_cause_and_remedy(right, wrong, place, cause, remedy, tmp_path):
    with pytest.raises(InputError) as error:
        solve(tmp_path, GOOD.replace(right, wrong).encode())
    [complaint] = error.value.complaints
    assert complaint.file.endswith("own.toml")
    assert complaint.place.startswith(place)
    assert cause in complaint.cause
    assert remedy in complaint.remedy


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_files_as_windows_saves_them(encoding, tmp_path):
    run = solve(tmp_path, GOOD.replace("\n", "\r\n").encode(encoding))
    assert run.case.file.title == "Gauge at 20 °C"
    assert run.results.analytic["estimate"] == 1.5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xef\xbb\xbf" + GOOD.encode("cp1252"), "line 3: byte 0xB0 is not UTF-8"),
        (b"", "'format' is missing"),
        (b"x = " + b"[" * 100_000, "nested"),
        (b"#" * 20_000_001, "larger than 20 MB"),
    ],
    ids=["false mark", "empty", "deep", "large"],
)
def test_files_that_are_no_case(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        solve(tmp_path, content)


def test_every_bad_file_is_reported_and_ids_are_unique(tmp_path):
    for name, text in (("a", GOOD), ("b", GOOD), ("c", GOOD.replace("noise =", "nois ="))):
        (tmp_path / f"{name}.toml").write_text(text, "utf-8")
    with pytest.raises(InputError) as error:
        load_cases(sorted(tmp_path.iterdir()))
    assert ["has the id" in c.cause for c in error.value.complaints] == [True, False]
