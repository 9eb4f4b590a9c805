"""A record as JUnit XML: a suite for each case, a test for each check."""

import re
import xml.etree.ElementTree as ET
from collections.abc import Mapping

from gumcheck.files.notation import with_method
from gumcheck.grading.causes import Cause, causes
from gumcheck.record.audit import Audit
from gumcheck.record.evidence import Traced
from gumcheck.record.schema import Case, Check, Record
from gumcheck.rendering.audit import details, folded
from gumcheck.rendering.causes import title
from gumcheck.rendering.summary import verdict_line
from gumcheck.rendering.terminal import why
from gumcheck.rendering.traceability import contradictions
from gumcheck.rendering.wording import say

_TAGS = {
    "fail": "failure",
    "error": "error",
    "timeout": "error",
    "not-run": "error",
    "unsupported": "skipped",
    "open": "skipped",
}
_COUNTED_AS = {"failure": "failures", "error": "errors", "skipped": "skipped"}
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def render_junit(record: Record) -> bytes:
    """Render the XML. The verdict is a test too, so that a run of skips alone is not green."""
    root = ET.Element("testsuites", name=f"gumcheck {record.command}")
    grouped = causes(record.cases, record.qualification.mistakes) if record.qualification else []
    cause_of = {id(check): cause for cause in grouped for _, check in cause.checks}
    root.extend(_suite(case, cause_of) for case in record.cases)
    if record.audit:
        root.append(_audit_suite(record.audit))
    if unmet := [
        traced for traced in record.traceability if traced.contradicted_by or traced.is_unmet
    ]:
        ET.SubElement(root, "testsuite", name="requirements").extend(map(_requirement, unmet))
    verdict = ET.SubElement(root, "testsuite", name="verdict")
    test = ET.SubElement(verdict, "testcase", classname="gumcheck", name="verdict")
    if record.verdict != "pass":
        ET.SubElement(test, "failure", type=record.verdict, message=verdict_line(record))
    ET.SubElement(test, "system-out").text = verdict_line(record)
    for element in (root, *root):
        element.set("tests", str(len(element.findall(".//testcase"))))
        for tag, attribute in _COUNTED_AS.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    del root.attrib["skipped"]  # Jenkins' junit-10.xsd allows it on a suite only
    ET.indent(root)
    text = _NOT_XML.sub("\ufffd", ET.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()


def _suite(case: Case, cause_of: Mapping[int, Cause]) -> ET.Element:
    suite = ET.Element("testsuite", name=case.id)
    suite.extend(_test(case, check, cause_of.get(id(check))) for check in case.checks)
    if errors := "\n".join(failure.stderr for failure in case.reproducers if failure.stderr):
        ET.SubElement(suite, "system-err").text = errors
    return suite


def _test(case: Case, check: Check, cause: Cause | None) -> ET.Element:
    test = ET.Element("testcase", classname=case.id, name=with_method(check.quantity, check.method))
    if tag := _TAGS.get(check.status):
        outcome = ET.SubElement(test, tag, message=why(check), type=check.status)
        outcome.text = f"{cause.id}: {title(cause)}" if cause else None
    elif check.weak:
        ET.SubElement(test, "system-out").text = say("pages.weak")
    return test


def _audit_suite(audit: Audit) -> ET.Element:
    """Make a test of each finding and gap. One that does not bear on the verdict is skipped."""
    suite = ET.Element("testsuite", name=audit.file)

    def add(name: str, tag: str, kind: str, message: str) -> ET.Element:
        test = ET.SubElement(suite, "testcase", classname=audit.file, name=name)
        return ET.SubElement(test, tag, type=kind, message=message)

    for finding in folded(audit):
        tag = "error" if finding.is_open and finding.changes_result else "skipped"
        tag = tag if finding.severity == "question" else "failure"
        outcome = add(f"{finding.cell} ({finding.step})", tag, finding.severity, finding.text)
        outcome.text = "\n".join(details(finding))
    for gap in audit.gaps:
        add(f"{gap.cell} ({gap.step})", "error" if gap.essential else "skipped", "gap", gap.text)
    return suite


def _requirement(traced: Traced) -> ET.Element:
    """Report an unmet requirement, which fails the run only if the laboratory needs it."""
    test = ET.Element("testcase", classname="requirements", name=traced.id)
    message = " ".join(contradictions([traced])) or f"{traced.title}: {traced.outcome}"
    ET.SubElement(
        test, "failure" if traced.needed else "skipped", message=message, type=traced.outcome
    )
    return test
