"""The report as one HTML file. The PDF is made from the same templates."""

import re
from collections.abc import Sequence
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from gumcheck.files import resources
from gumcheck.files.notation import SUBSCRIPTS, SUPERSCRIPTS, plural, thousands
from gumcheck.record.schema import Check, Record, short_id
from gumcheck.rendering import (
    audit,
    causes,
    check_rows,
    evaluation,
    findings,
    numbers,
    outline,
    summary,
    tables,
    tool_checks,
    traceability,
    workbook,
)
from gumcheck.rendering.image_cache import ImageCache
from gumcheck.rendering.scales import CheckScale
from gumcheck.rendering.worded import method_of
from gumcheck.rendering.wording import entries, of_kind, say

_TITLES = {
    "validate": "Validation report",
    "evaluate": "Evaluation of uncertainty",
    "qualify": "Qualification report",
    "audit": "Audit of a workbook",
}
_RAISED, _LOWERED = re.compile(f"[{SUPERSCRIPTS}]+"), re.compile(f"[{SUBSCRIPTS}ₘ]+")
_INDEXED = re.compile(r"(?<![\w.])([^\W\d_])_([^\W\d_])(?!\w)")
_ID, _LINK = re.compile(r' id="([^"]+)"'), re.compile(r'<a href="#([^"]+)">(.*?)</a>', re.DOTALL)
_LONG_NAME = re.compile(r"[^\W\d][\w.]{17}")  # may have to be broken, to keep a table on the page
_LEVELLED = str.maketrans(SUPERSCRIPTS + SUBSCRIPTS + "ₘ", "−01234567890123456789m")


def render_html(
    record: Record,
    brief: bool = False,
    edited: bool = False,
    paged: bool = False,
    pictures: ImageCache | None = None,
) -> str:
    """Render the report; ``brief``, its summary alone. ``edited`` marks an altered record.

    ``paged`` is for the PDF, in which a routine case is one row of a table.
    """
    pictures = pictures or ImageCache()
    pictures.prepare([] if brief else record.cases)
    html = _report(record, paged, pictures, brief=brief, edited=edited)
    if not brief:
        return html
    present = set(_ID.findall(html))
    return _LINK.sub(lambda link: link[0] if link[1] in present else link[2], html)


def _report(record: Record, paged: bool, pictures: ImageCache, **options: bool) -> str:
    shared: dict[str, Any] = {
        **options,
        "paged": paged,
        "pictures": pictures,
        "record": record,
        "issued": True,
        "title": _TITLES[record.command],
        "headline": summary.headline(record),
    }
    if record.audit:
        return _render("audit.html", meanings={}, audit=record.audit, words=audit, **shared)
    if record.qualification:
        return _render(
            "qualification.html",
            meanings=entries("pages.tool-status"),
            features=tool_checks.features([record]),
            findings=findings.findings(record, record.qualification),
            rows=outline.in_brief(record.cases, paged),
            wrong=[case for case in record.cases if case.reproducers],
            **shared,
        )
    if record.command == "evaluate":
        case = record.cases[0]
        return _render(
            "evaluation.html",
            case=case,
            meanings={},
            outcome=evaluation.outcome(case),
            rejections=evaluation.rejections(case),
            notes=evaluation.notes_by_section(case),
            assumptions=evaluation.assumptions_table(case),
            method=case.method or method_of(case),
            budget_note=of_kind(case.kind, "budget-note"),
            departs=set(case.first_order.values()) - {"validated"},
            compared=evaluation.comparison_table(case),
            **shared,
        )
    from gumcheck.rendering import overview  # late: it needs matplotlib

    groups = outline.groups(record)
    return _render(
        "report.html",
        meanings=entries("pages.status"),
        groups=groups,
        divisions=outline.divisions(groups),
        overview=overview.draw(groups),
        failed=summary.with_status(record, "fail"),
        discrepancies=summary.with_status(record, "erratum", "open"),
        **shared,
    )


def render_comparison(records: Sequence[Record], paged: bool = False) -> str:
    """Render one table over several qualifications, dated by the latest."""
    return _render(
        "comparison.html",
        paged,
        ImageCache(),
        record=max(records, key=lambda record: record.created),
        records=records,
        title="Comparison of tools",
        issued=False,
        meanings={},
        features=tool_checks.features(records),
        comparable=summary.are_comparable(records),
    )


def _render(template: str, paged: bool, pictures: ImageCache, **context: object) -> str:
    environment = Environment(
        loader=FileSystemLoader(resources.TEMPLATES, encoding="utf-8"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        draw=pictures.of,
        typeset=pictures.of,
        checks=check_rows.checks_table,
        printed=check_rows.as_printed,
        ours=_ours,
        table=tables.shown_table,
        results=tables.results_table,
        significant=numbers.significant,
        thousands=thousands,
        one_in=lambda probability: round(1 / probability),
        plural=plural,
        diagnosed=causes.diagnosed,
        cause_title=causes.title,
        largest_error=causes.largest_error,
        graded=tool_checks.graded_rows,
        unsupported=tool_checks.unsupported,
        went_wrong=tool_checks.what_went_wrong,
        accuracy=tool_checks.accuracy_statement,
        detection=summary.detection_statement,
        short_id=short_id,
        coverage=traceability.coverage,
        tally=traceability.tally,
        version_conflict=traceability.version_conflict,
        contradictions=traceability.contradictions,
        contradicting_conventions=traceability.contradicting_conventions,
        also_declared=tool_checks.also_declared,
        recalculated=workbook.recalculated,
        departure=workbook.first_wrong_cell,
        unexercised=workbook.untested,
        digits_advice=tool_checks.digits_advice,
        verdict_words=summary.verdict_words,
        extent=summary.extent,
        heading=outline.heading,
        clause=outline.clause_of,
        headlines=outline.headlines,
        text=_text,
        prose=_prose,
        lines=lambda text: Markup("<br>\n").join(map(_prose, text.splitlines())),
    )
    environment.tests.update(routine=outline.is_routine, warned=outline.asks_attention)
    environment.tests.update(long_named=_LONG_NAME.search)
    environment.globals.update(weak_meaning=say("pages.weak"), paged=paged)
    return environment.get_template(template).render(context)


def _text(value: object) -> Markup:
    """Escape text, and set its raised and lowered digits in the page's own font."""
    html = str(escape(value))
    for pattern, tag in ((_RAISED, "sup"), (_LOWERED, "sub")):
        html = pattern.sub(rf"<{tag}>\g<0></{tag}>", html)
    return Markup(html.translate(_LEVELLED))


def _prose(value: str) -> Markup:
    """Do the same for sentences, and raise powers of ten, and lower the index of ``u_c``."""
    return Markup(_INDEXED.sub(r"\1<sub>\2</sub>", str(_text(check_rows.as_printed(value)))))


def _ours(check: Check) -> str:
    return CheckScale(check).amount(check.reference or 0.0)
