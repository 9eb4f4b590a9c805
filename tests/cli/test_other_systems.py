"""What Windows and macOS do differently, as far as it can be tried on any system."""

import os
import re
import shutil
import sys

import click.core
import pytest

import gumcheck
from gumcheck.cli import main
from gumcheck.loading.selection import select
from gumcheck.tools.process.command import for_windows


def test_a_glob_of_ids_is_not_expanded_to_files(tmp_path, monkeypatch, capsys):
    """click does so where os.name is "nt", and the arguments are the process's own."""
    (tmp_path / "gum-h5-notes.txt").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(click.core, "os", type("os", (), vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["gumcheck", "list", "gum-h5-*"])
    with pytest.raises(SystemExit) as end:
        main()
    assert (end.value.code, capsys.readouterr().out.split()[0]) == (0, "gum-h5-anova")


def test_single_quotes_that_the_shell_left_and_patterns_of_folders(tmp_path, case_file):
    assert select(["'gum-h5-*'"]) == select(["gum-h5-anova"])
    (tmp_path / "mine").mkdir()
    path = case_file("series", "data = [1, 2]", name="mine/a")
    assert select([str(tmp_path / "mi*")]) == [path]


def test_no_command_in_the_manual_has_single_quotes(root):
    for page in [root / "README.md", *root.glob("docs/**/*.md")]:
        for line in page.read_text("utf-8").splitlines():
            assert not re.search(r"(gumcheck|pip|pytest) [^`|]* '\S", line), (page.name, line)


@pytest.mark.parametrize(
    ("command", "program", "line"),
    [
        (" tool  --fast a\\b", "tool", '"C:\\My Tools\\tool.CMD"  --fast a\\b'),
        ('"tool" "x y"', '"tool"', '"C:\\My Tools\\tool.CMD" "x y"'),
        ("other x", "other", "other x"),
    ],
)
def test_a_batch_file_is_found_by_its_bare_name(command, program, line, monkeypatch):
    monkeypatch.setattr(shutil, "which", {"tool": "C:\\My Tools\\tool.CMD"}.get)
    assert for_windows(command, program) == line


def test_a_file_browsers_litter_is_a_remark(cli, tmp_path):
    run = tmp_path / "run"
    gumcheck.validate("basics-series", trials=100_000, out=run, formats="junit")
    for name in (".DS_Store", "Thumbs.db", "as-run/Desktop.ini", "as-run/cases/._001.toml"):
        (run / name).write_text("litter")
    done = cli("verify", "run")
    assert (done.returncode, done.stdout.count("Passed over")) == (0, 4)
    gumcheck.validate("basics-series", trials=100_000, seed=2, out=run, formats="junit")
    assert cli("verify", "run").returncode == 0
    (run / "Thumbs.db.pdf").write_text("no litter")
    assert cli("verify", "run").returncode == 1
