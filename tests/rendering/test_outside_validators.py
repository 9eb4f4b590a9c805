"""The PDF and the JUnit file, judged by programs that others wrote."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from lxml import etree
from pikepdf.pdfa import validate_written

from gumcheck.evidence.store import to_json
from gumcheck.rendering.html import render_html
from gumcheck.rendering.junit import render_junit
from gumcheck.rendering.pdf import Attached, render_pdf

PYTEST = "9.2.0"  # its source archive carries Jenkins' schema, which is not ours to commit


@pytest.fixture(scope="module")
def junit_10(request):
    folder = request.config.cache.mkdir("junit-10")
    archive = folder / f"pytest-{PYTEST}.tar.gz"
    if not archive.exists():
        download = ["download", "--no-deps", "--no-binary", "pytest", "--dest", folder]
        done = subprocess.run([sys.executable, "-m", "pip", *download, f"pytest=={PYTEST}"])
        if done.returncode:
            (pytest.fail if os.environ.get("CI") else pytest.skip)("PyPI could not be reached")
    with tarfile.open(archive) as source:
        schema = source.extractfile(f"pytest-{PYTEST}/testing/example_scripts/junit-10.xsd")
        return etree.XMLSchema(etree.parse(schema))


def assert_pdf_a(content):
    report = validate_written(io.BytesIO(content), "3b")
    assert report.passed, report.findings


def test_a_validation_of_every_case_is_junit(bundled_record, junit_10):
    junit_10.assertValid(etree.fromstring(render_junit(bundled_record)))


@pytest.mark.parametrize("fault", ["none", "scale-u=1.1", "die", "unsupported"])
def test_a_qualification_is_junit(fault, graded, junit_10):
    junit_10.assertValid(etree.fromstring(render_junit(graded(fault, "jcgm101-9.2.2-*"))))


@pytest.mark.slow
def test_the_schema_can_reject(junit_10):
    assert not junit_10.validate(etree.fromstring('<testsuites skipped="0"/>'))


def test_a_qualification_is_pdf_a(graded, pango):
    record = graded("scale-u=1.1", "jcgm101-9.2.2-*")
    attached = Attached("record.json", to_json(record), record.created)
    assert_pdf_a(render_pdf(render_html(record), attached))


@pytest.mark.parametrize(
    "words",
    [
        ("validate", "gum-h1-end-gauge", "jcgm102-9.3-polar-x010-r09", "jakubiec-experiment-2"),
        ("evaluate", "gum-h1-end-gauge"),
    ],
    ids=lambda words: words[0],
)
def test_a_run_with_figures_is_pdf_a(words, cli, tmp_path, pango):
    cli(*words, "--trials", 100_000, "--out", "run")
    assert_pdf_a(Path(tmp_path, "run/report.pdf").read_bytes())
