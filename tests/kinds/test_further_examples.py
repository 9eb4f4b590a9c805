"""Every row of the tables of which the bundled cases have a few, against a recomputation."""

import tomllib

import pytest

from gumcheck.kinds.common.fault import correct_results


@pytest.fixture
def example(shared):
    def read(name):
        data = tomllib.loads((shared("further-examples") / f"{name}.toml").read_text("utf-8"))
        return data["data"], {one["name"]: one["recomputed"] for one in data["values"]}

    return read


def decided(**problem):
    return correct_results("conformity", problem)


def test_dobberts_table(example):
    data, expected = example("dobbert-2008-managed-guard-band")
    for tur in data["TUR"]:
        problem = {"lower": -tur, "upper": tur, "U": 1, "coverage": 0.95, "worst_process": True}
        of = {
            name.partition(",")[0]: v for name, v in expected.items() if name.endswith(f" {tur:g}")
        }
        found = decided(**problem, **({"rule": "global-risk", "risk": 0.02} if "M" in of else {}))
        largest = found.get("unguarded_risk", found["consumer_risk"])
        assert 100 * largest == pytest.approx(of["largest R_C"], rel=1e-7)
        assert 100 * found["p_conform"] == pytest.approx(
            of["in-tolerance probability there"], abs=1e-4
        )
        assert 100 * found["guard_band.upper"] == pytest.approx(of.get("M", 0), abs=1e-4)


def test_nasas_tables(example):
    limits = {"lower": -100, "upper": 100, "in_tolerance": 0.95}
    data, expected = example("nasa-8739.19-4-table5-1")
    for u in data["u"]:
        found = decided(**limits, u=u, rule="global-risk", risk=0.01)
        ours = [found["acceptance.upper"] / 100, 100 * found["producer_risk"]]
        assert ours == pytest.approx(
            [expected[f"{n}, u = {u}"] for n in ("A/upper", "R_P")], rel=1e-9
        )
    data, expected = example("nasa-8739.19-4-table5-2")
    for u in data["u"]:
        found = decided(**limits, u=u, multiple=1)
        ours = [100 * found["consumer_risk"], 100 * found["producer_risk"]]
        assert ours == pytest.approx([expected[f"{n}, u = {u}"] for n in ("R_C", "R_P")], rel=1e-9)
    data, expected = example("nasa-8739.19-4-table5-4")
    for risk in data["target_specific_risk"]:
        found = decided(lower=-10, upper=10, u=data["u"], rule="specific-risk", risk=risk)
        assert found["acceptance.upper"] == pytest.approx(
            expected[f"limit, risk {risk}"], rel=1e-10
        )


def test_lab_48s_readings(example):
    data, expected = example("lab48-13-specific-risk")
    for value in data["value"]:
        found = decided(lower=1.5, upper=1.9, u=0.05, value=value)
        assert 100 * found["p_nonconform"] == pytest.approx(
            expected[f"1 - p_c at {value}"], rel=1e-10
        )


def test_deavers_risks(example):
    _, expected = example("deaver-global-risk")
    for ratio in (4, 1):
        process = {"distribution": "normal", "value": 0, "u": 1}
        found = decided(lower=-2.5, upper=2.5, u=1 / ratio, process=process)["consumer_risk"]
        assert 100 * found == pytest.approx(expected[f"R_C, SL 2.5, ratio {ratio}"], rel=1e-10)


def test_every_score_of_iso_13528(example):
    data, expected = example("iso13528-e4-scores")
    problem = {"values": data["x"], "U": data["U"], "k": data["k"], "sigma_pt": data["sigma_pt"]}
    found = correct_results(
        "comparison", problem | {"assigned": {"value": data["x_pt"], "U": data["U_pt"]}}
    )
    ours = {
        f"{score} {lab}": found[f"lab{index}.{score.lower()}"]
        for index, lab in enumerate(data["lab"])
        for score in ("z", "z_prime", "zeta", "En")
    }
    assert ours == pytest.approx(expected, rel=1e-10)
