import pytest

from gumcheck.loading.cases import load_case


@pytest.fixture
def load(tmp_path, case_file):
    """The case in whose problem each @ stands for the file."""

    def case(text, kind, problem):
        (tmp_path / "d.txt").write_text(text, "utf-8")
        return load_case(case_file(kind, problem.replace("@", 'file = "d.txt"')))

    return case
