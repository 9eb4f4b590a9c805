"""Break one formula in a copy of refimpl, and the bundled cases must fail."""

import shutil

import pytest

BREAKS = [
    ("model/distributions.py", "half_width) ** 2 / 2", "half_width) ** 2 / 3", "gum-h1-*"),
    ("model/budget.py", "+ r * contribution", "+ r * contribution / 2", "gum-h2-*"),
    ("model/budget.py", "math.floor(dof", "math.ceil(dof", "ea402-s12-*"),
    ("model/second_order.py", "second**2 / 2", "second**2", "*9.3-mass"),
    ("model/shapes.py", "rng.uniform(-np.pi / 2, np.pi / 2,", "rng.uniform(-1, 1,", "*-e11-*"),
    ("model/sources.py", "dof + 1 - varying if", "dof if", "jcgm102-9.4-*"),
    ("type_a/anova.py", "total - len(groups)", "total - 1", "gum-h5-*"),
    ("window/analytic.py", "math.hypot(*coefficients)", "math.fsum(coefficients)", "*example-1"),
    ("window/analytic.py", "quantum / math.sqrt(12)", "quantum / math.sqrt(3)", "*example-1"),
    ("window/analytic.py", "output.centre - k_b", "output.centre + k_b", "*example-3"),
    ("window/temperature.py", '3 if self.shape == "rectangular" else 2', "2", "*experiment-1"),
    ("window/simulation.py", "codes += 0.5", "codes += 0.0", "*experiment-2"),
    ("convolution.py", "share + 2 * float", "share + 1.9 * float", "*experiment-1"),
    ("worst_case/analytic.py", "abs(net(k for k, _", "abs(net(abs(k) for k, _", "didenko-pci*"),
    ("worst_case/specifications.py", "2 * self.a / full_scale", "self.a / full_scale", "did*"),
    ("type_a/sums.py", "n * (n - 1)", "n * n", "tokarska-omron*"),
    ("accuracy_class/analytic.py", "** 2 / 3 for", "** 2 / 12 for", "tokarska-*"),
    ("accuracy_class/analytic.py", "p > limit", "p >= limit", "tokarska-omron*"),
    ("calibration/analytic.py", "Fraction(dof, dof - 2)", "Fraction(dof, dof - 1)", "*dof-9"),
    ("calibration/analytic.py", "residual_sum / design.dof", "residual_sum / 13", "*refit"),
    ("calibration/type_b.py", "(d * end, -d if", "(d * end, 0 * d if", "*-quadratic"),
    ("calibration/type_b.py", "-(m + 1) * above[m]", "-above[m]", "*stage-1"),
    ("impedance/propagation.py", "cross + cross.T", "cross", "*cross-block"),
    ("impedance/analytic.py", "by_interval(timing_sensitivity(", "(timing_sensitivity(", "*eq-20*"),
    ("impedance/analytic.py", "derivative += np", "derivative -= np", "*eq-40*"),
]


@pytest.mark.parametrize(("file", "right", "wrong", "cases"), BREAKS, ids=[b[1] for b in BREAKS])
def test_a_broken_formula_fails_the_run(file, right, wrong, cases, root, tmp_path, cli_process):
    path = shutil.copytree(root / "refimpl", tmp_path / "broken/refimpl") / file
    source = path.read_text("utf-8")
    assert source.count(right) == 1
    path.write_text(source.replace(right, wrong), "utf-8")
    arguments = ("validate", cases, "--format", "json", "--trials", 100_000)
    done = cli_process(*arguments, first_on_path=tmp_path / "broken")
    assert done.returncode == 1
    assert done.stdout.splitlines()[-1].startswith("FAIL")


@pytest.mark.slow
def test_the_same_run_passes_unbroken(cli):
    cases = {case for *_, case in BREAKS}
    assert cli("validate", *cases, "--format", "json", "--trials", 100_000).returncode == 0
