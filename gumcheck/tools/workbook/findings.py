"""What the record says of a workbook, from the outcomes of its problems."""

from collections.abc import Sequence

from gumcheck.record.workbook import CellRole, Workbook
from gumcheck.tools.workbook.calculation import Calculation
from gumcheck.tools.workbook.confirmation import Confirmation, Outcome
from gumcheck.tools.workbook.first_wrong_cell import first_departure
from gumcheck.tools.workbook.map_advice import advice
from gumcheck.tools.workbook.mapped_cells import Block
from gumcheck.tools.workbook.untested import never_varied, unexercised
from gumcheck.workbook.branch_coverage import BranchCoverage
from gumcheck.workbook.cells import Address
from gumcheck.workbook.drawing import drawings
from gumcheck.workbook.recalculation import Copy


def findings(
    run: Confirmation,
    outcomes: Sequence[Outcome],
    blocks: Sequence[Block],
    branches: BranchCoverage,
    digits: int | None,
) -> Workbook:
    stored, graph = len(run.stored.compared), run.run.graph
    found = Workbook(
        stored=stored, agreeing=stored - len(run.stored.differing), confirmed_by=run.confirmed_by
    )
    graded = [(one.calculation, one) for one in outcomes if one.calculation]
    if not (done := [calculation for calculation, _ in graded]):
        return found
    for one, outcome in graded:
        names = outcome.having(digits, "pass", "fail")
        branches.follow([r.address for r in one.block.results if r.name in names], one.calculated)
    left = list(branches.unreached())
    is_whole = not graph.unreadable and all(one.what != "indirect" for one in left)
    update: dict[str, object] = {
        "unexercised": [*left, *unexercised(graph, blocks, done, is_whole)]
    }
    failed = [(one, names) for one, outcome in graded if (names := outcome.having(digits, "fail"))]
    shown = failed[0][0] if failed else done[0]
    own = [one for one in done if one.block is shown.block]
    roles = _roles(own)
    if wrong := [one for one, _ in failed if one.block is shown.block]:
        names = {name for one, some in failed if one.block is shown.block for name in some}
        results = [one for one in shown.block.results if one.name in names]
        hints = list(advice(wrong, results))
        right = [one for one in own if not any(one is other for other in wrong)]
        departs = first_departure(wrong, right, {one.address for one in results}, digits)
        if departs and len(hints) < len(results):
            roles[departs[0]], update["departure"] = "departure", departs[1]
        update |= {"advice": hints}
    pictures = list(drawings(Copy(graph, shown.written, shown.calculated), roles))
    return found.model_copy(
        update=update | {"drawings": pictures, "drawn_case": shown.question.run.case.file.id}
    )


def _roles(done: Sequence[Calculation]) -> dict[Address, CellRole]:
    graph, block = done[0].graph, done[0].block
    roles: dict[Address, CellRole] = dict.fromkeys(feeding := graph.feeding(block.result_cells), "")
    roles |= dict.fromkeys(never_varied(graph, feeding, done), "typed")
    roles |= dict.fromkeys((address for one in block.inputs for address in one.addresses), "input")
    return roles | dict.fromkeys(block.result_cells, "result")
