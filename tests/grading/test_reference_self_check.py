"""A qualification rests on references that this installation has reproduced."""

import json
import shutil

import pytest

SQUARE = ("model/distributions.py", "half_width) ** 2 / 2", "half_width) ** 2 / 3")
SAMPLER = ("model/shapes.py", "rng.uniform(-np.pi / 2, np.pi / 2,", "rng.uniform(-1, 1,")


def test_a_sound_installation_says_so_under_any_convention(graded):
    record = graded("none", "gum-h1-end-gauge", "trap-model-dof-truncated")
    assert (record.standing.failed, record.standing.cases, record.standing.indirect) == ([], 2, 0)
    assert record.standing.stated >= 15


@pytest.mark.parametrize(
    ("broken", "own"), [(SQUARE, False), (SAMPLER, False), (SQUARE, True)], ids=str
)
def test_a_broken_installation_cannot_pass_a_tool_that_shares_its_fault(
    broken, own, root, tmp_path, cli_process, case_file
):
    file, right, wrong = broken
    path = shutil.copytree(root / "refimpl", tmp_path / "broken/refimpl") / file
    path.write_text(path.read_text("utf-8").replace(right, wrong), "utf-8")
    problem = 'outputs.y = "x"\ninputs.x = { distribution = "arcsine", value = 0, half_width = 1 }'
    case = case_file("model", problem) if own else "trap-model-arcsine"
    options = ("--adapter", "reference", "--trials", 100_000, "--format", "html", "--out", "run")
    done = cli_process("qualify", case, *options, first_on_path=tmp_path / "broken")
    record = json.loads((tmp_path / "run/record.json").read_bytes())
    assert (done.returncode, record["verdict"]) == (1, "incomplete")
    assert any(name.startswith("trap-model-arcsine") for name in record["standing"]["failed"])
    assert "did not reproduce the references" in (tmp_path / "run/report.html").read_text("utf-8")
