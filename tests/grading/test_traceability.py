"""Requirements lead to cases and results, and a needed one that is not answered is no pass."""

import json
from fnmatch import fnmatchcase

import pytest

from gumcheck.grading.requirements import requirements
from gumcheck.loading.bibliography import bibliography
from gumcheck.loading.cases import load_case
from gumcheck.loading.selection import bundled_files

LAB = 'format = 1\nreport_number = "R-1"\nscope = {}\n[laboratory]\nname = "Test bench"\n'
RECTANGULAR = "trap-model-rectangular"
TOOL = """
from gumcheck.adapters import Unsupported
from gumcheck.adapters.reference import Reference

class Tool(Reference):
    methods = ["analytic"]

    def solve(self, request):
        if "limits" in request["id"]:
            raise Unsupported("no limits")
        return super().solve(request)
"""


@pytest.mark.parametrize("key", requirements())
def test_every_requirement_has_cases(key):
    requirement = requirements()[key]
    assert requirement.source in bibliography()
    assert requirement.cases and requirement.results
    for pattern in requirement.cases:
        paths = [path for name, path in bundled_files().items() if fnmatchcase(name, pattern)]
        assert paths, pattern
        assert {load_case(path).file.kind for path in paths} == {requirement.kind}


def test_a_whole_validation_covers_every_requirement(bundled_record):
    assert {
        traced.id: traced.status
        for traced in bundled_record.traceability
        if traced.status != "pass"
    } == {}


def test_each_guide_and_paper_has_requirements():
    sources = {requirement.source for requirement in requirements().values()}
    guides = {"jcgm-100", "jcgm-101", "jcgm-102", "jcgm-106", "iso-28037", "iso-13528"}
    papers = {"didenko-2017", "dorozhovets-2023", "jakubiec-topor-kaminski", "tokarska-gniotek"}
    assert guides | papers | {"multichannel-sampling"} < sources


def test_the_features_that_requirements_name_exist(bundled_record):
    features = {name for case in bundled_record.cases for name in case.features}
    assert {
        name for requirement in requirements().values() for name in requirement.others or ()
    } <= features


@pytest.fixture
def scoped(cli, tmp_path):
    """Qualify a first-order tool that cannot take limits; its exit code, output and record."""
    (tmp_path / "partial_tool.py").write_text(TOOL)

    def run(scope, *cases):
        (tmp_path / "lab.toml").write_text(LAB.format(json.dumps(scope)))
        options = ("--lab", "lab.toml", "--format", "json", "--out", "run")
        done = cli("qualify", *cases, "--adapter", "partial_tool:Tool", *options)
        record = json.loads((tmp_path / "run/record.json").read_bytes())
        return done, record, {row["id"]: row for row in record["traceability"]}

    return run


def test_an_answered_scope_passes_and_names_what_was_left_out(scoped):
    done, record, traced = scoped(["gum-rectangular"], RECTANGULAR)
    assert (done.returncode, record["verdict"]) == (0, "pass")
    assert traced["gum-rectangular"]["cases"] == {RECTANGULAR: {"pass": 1}}
    assert f"{RECTANGULAR}-limits" in traced["gum-rectangular"]["left_out"]


def test_an_unanswered_or_half_answered_requirement_is_incomplete(scoped, cli):
    done, record, traced = scoped(["GUM-rectangular", "mc-rect*", "gum-anova"], f"{RECTANGULAR}*")
    assert (done.returncode, record["verdict"]) == (1, "incomplete")
    needed = {key: row["status"] for key, row in traced.items() if row["needed"]}
    assert needed == {
        "gum-rectangular": "partial",
        "mc-rectangular": "untested",
        "gum-anova": "untested",
    }
    assert "3 needed requirements did not pass" in done.stdout
    assert cli("report", "run", "--format", "json").returncode == 1


def test_an_own_case_counts_by_what_it_holds_and_not_by_its_id(scoped, case_file):
    problem = (
        'outputs.y = "2*x"\ninputs.x = { distribution = "triangular", value = 1, half_width = 1 }'
    )
    _, record, traced = scoped(["gum-rectangular"], case_file("model", problem, name=RECTANGULAR))
    assert record["verdict"] == "incomplete"
    assert (traced["gum-rectangular"]["status"], traced["gum-triangular"]["status"]) == (
        "untested",
        "pass",
    )
    assert record["standing"]["indirect"] == 1
    assert record["standing"]["stated"] > record["standing"]["cases"] > 1  # of those like it


def test_the_requirements_are_listed(cli):
    listed = json.loads(cli("list", "--requirements", "--json").stdout)
    assert [row["id"] for row in listed] == list(requirements())
