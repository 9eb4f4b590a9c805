"""``round_u`` and ``cmc`` in each kind's statement, and a laboratory's standing rule."""

import tomllib

import pytest

import gumcheck
from gumcheck.files.errors import InputError
from gumcheck.kinds import KINDS, module_of
from gumcheck.progress import Watcher
from gumcheck.runs.verify import verify

LIMITS = ("worst-case", "accuracy-class")
EXPANDED = [kind for kind in KINDS if kind not in (*LIMITS, "conformity")]
X = {"distribution": "normal", "value": 1.23456, "u": 0.00605}
MODEL = {"k": 2, "outputs": {"y": "x"}, "inputs": {"x": X}}  # U = 0.0121
TWO = {"outputs": {"y": "x", "z": "10 * x"}}


def evaluated(kind, problem, units=None, trials=0, **written):
    case = {"kind": kind, "problem": problem, "units": units or {}}
    return gumcheck.evaluate(case, trials=trials, **written).cases[0]


def rows(case):
    return next(table.rows for table in case.tables if table.role == "result")


def halves(case):
    return [(one.high - one.low) / 2 for one in case.statements]


def analytic(case):
    return {value.name: value.analytic for value in case.results}


def started(root, kind, **keys):
    folder = root.joinpath(*module_of(kind).__name__.split("."))
    data = tomllib.loads((folder / "starter.toml").read_text(encoding="utf-8"))
    return evaluated(kind, data["problem"] | keys, data.get("units"))


@pytest.mark.parametrize("kind", EXPANDED)
def test_every_kind_follows_both_keys_and_keeps_its_results(root, kind):
    plain, up = started(root, kind), started(root, kind, round_u="up")
    assert not any("rounded" in row[3] or "CMC" in row[3] for row in rows(plain))
    assert all(row[3].endswith(" U is rounded up.") for row in rows(up))
    computed = [table.rows[-1][-2] for table in up.tables if table.role == "budget"]
    for U, half in zip(computed, halves(up), strict=True):
        assert U * (1 - 1e-9) <= half < 1.1 * U
    floored = started(root, kind, cmc=5000)
    for row, before, half in zip(rows(floored), halves(plain), halves(floored), strict=True):
        of_y = kind not in ("regression", "calibration") or not row[0].endswith(tuple("₁₂₃"))
        of_y &= not row[0].startswith(("x for", "Slope"))
        assert half == (5000 if of_y else before)
        assert ("CMC of 5000" in row[3] and "replaces" in row[3]) == of_y
    for other in (up, floored):
        moved = {n for n, value in analytic(plain).items() if analytic(other)[n] != value}
        assert all(name.endswith((".U_rounded", ".estimate_rounded")) for name in moved)


@pytest.mark.parametrize(
    ("keys", "U", "estimate", "words"),
    [
        ({"round_u": "nearest"}, 0.012, 1.235, "U is rounded to nearest."),
        ({"round_u": "UP"}, 0.013, 1.235, "U is rounded up."),
        ({"round_u": "up-over-5-percent", "digits": 1}, 0.02, 1.23, "would lose over 5 %."),
        ({"cmc": 0.25}, 0.25, 1.23, "CMC of 0.25 V replaces the computed U of 0.012 V"),
        ({"cmc": {"y": "0,25"}}, 0.25, 1.23, "CMC of 0.25 V replaces"),
        ({"cmc": 0.01205}, 0.013, 1.235, "never to less than the laboratory's CMC of 0.01205 V."),
        ({"cmc": 0.25, "outputs": {"y": "x - x + 1"}}, 0.25, 1.0, "the computed U of 0 V"),
    ],
)
def test_a_model_states_its_rounded_results(keys, U, estimate, words):
    case = evaluated("model", MODEL | keys, {"y": "V"})
    assert (analytic(case)["y.U_rounded"], analytic(case)["y.estimate_rounded"]) == (U, estimate)
    assert (halves(case), case.statements[0].estimate) == ([pytest.approx(U)], estimate)
    assert words in rows(case)[0][3]


def test_a_table_floors_only_the_outputs_that_it_names():
    case = evaluated("model", MODEL | TWO | {"cmc": {"z": 0.5}}, {"y": "V", "z": "A"})
    assert halves(case) == pytest.approx([0.012, 0.5])
    assert ["Least U that may be stated (CMC): z", "0.5", "A"] in case.inputs[1].rows


def test_a_propagated_interval_is_rounded_outwards_and_floored():
    """95 % of a rectangle of half-width 1.013 about 5 is 5 ± 0.96235."""
    x = {"distribution": "rectangular", "value": 5, "half_width": 1.013}
    for keys, text, words in (
        ({}, "[4.04, 5.96]", "not validated."),
        ({"round_u": "up"}, "[4.03, 5.97]", "The ends are rounded outwards."),
        ({"cmc": 2.5}, "[2.5, 7.5]", "CMC of 2.5 replaces the computed half-width of 0.96"),
    ):
        problem = {"outputs": {"y": "x"}, "inputs": {"x": x}} | keys
        [row] = rows(evaluated("model", problem, trials=400_000))
        assert row[1] == text and words in row[3]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"round_u": "upp"}, "problem.round_u.*did you mean 'up'"),
        ({"cmc": -1}, "problem.cmc: -1 is out of range"),
        ({"cmc": True}, "problem.cmc: true is not a number"),
        ({"cmc": {"y": "small"}}, "problem.cmc.y: 'small' is not a number"),
        ({"cmc": {"x": 1}}, "problem.cmc.x: there is no output 'x'"),
        (TWO | {"cmc": 1}, "problem.cmc: one number cannot be the CMC of outputs in different"),
    ],
)
def test_a_bad_key_gets_one_complaint(keys, words):
    with pytest.raises(InputError, match=f"(?s){words}") as raised:
        evaluated("model", MODEL | keys, {"y": "V"})
    assert len(raised.value.complaints) == 1


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        ("worst-case", {"cmc": 1}, "always rounded up"),
        ("accuracy-class", {"round_u": "up"}, "always rounded up"),
        ("regression", {"cmc": 1, "intercept": False}, "would have no effect"),
        ("calibration", {"cmc": 1, "intercept": False, "at": []}, "would have no effect"),
    ],
)
def test_a_key_that_no_row_could_follow_is_refused(root, kind, keys, words):
    with pytest.raises(InputError, match=words):
        started(root, kind, **keys)


@pytest.mark.parametrize(("own", "U"), [({}, 0.013), ({"round_u": "nearest"}, 0.012)])
def test_the_laboratorys_rule_is_the_default_and_a_rerun_follows_it(tmp_path, own, U):
    lab, out = tmp_path / "lab.toml", tmp_path / "run"
    lab.write_text('format = 1\nreport_number = "1"\nround_u = "up"\n[laboratory]\nname = "B"\n')
    case = evaluated("model", MODEL | own, lab=lab, out=out, formats="csv")
    assert analytic(case)["y.U_rounded"] == U
    assert verify(Watcher(), out, True, (), 1)
    assert (
        gumcheck.validate("trap-model-rounding-one-digit", trials=100_000, lab=lab).verdict
        == "pass"
    )
