"""Plant one-token mistakes in a workbook's budgets, and count those that the audit names.

A mistake counts if it moves its budget's u, U, reported U or decision, at the saved values or with
other numbers in the inputs. That is decided by recalculating, and not by the audit.
"""

import argparse
import copy
import gc
import math
import random
import re
import warnings
from collections import Counter, defaultdict
from pathlib import Path

from openpyxl.formula import Tokenizer
from openpyxl.utils import column_index_from_string, get_column_letter

from gumcheck.auditing import audit_book
from gumcheck.workbook.algebra import factors
from gumcheck.workbook.cells import Address, ErrorValue, is_number
from gumcheck.workbook.engines import engine_value, new_workbook, open_book
from gumcheck.workbook.formula_tree import Template
from gumcheck.workbook.labels import LabelledBook, reach

MOVES = 1e-4  # of a result: less is what a cap on the degrees of freedom does to k
TRIALS = 40
MOST_ABOVE, MOST_BELOW = 300, 3000  # cells that are recalculated above and below a mistake
OPERATORS = {"+": "-", "-": "+", "*": "/", "/": "*", "^": "*"}
COMPARISONS = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "=": "<>", "<>": "="}
PAIRS = [
    ("STDEV", "STDEVP"),
    ("STDEV.S", "STDEV.P"),
    ("SUMSQ", "SUM"),
    ("MAX", "MIN"),
    ("ROUNDUP", "ROUNDDOWN"),
    ("CEILING", "FLOOR"),
    ("AND", "OR"),
    ("TINV", "T.INV"),
]
RELATIVES = dict(PAIRS) | {b: a for a, b in PAIRS} | {"T.INV.2T": "T.INV", "ROUND": "ROUNDDOWN"}
CORNER = re.compile(r"(\$?)([A-Z]{1,3})(\$?)(\d+)")
RESULTS = ("u", "U", "reported", "decision")
OUTCOMES = ("named", "asked", "missed")


def address(text):
    sheet, _, local = text.rpartition("!")
    _, column, _, row = CORNER.fullmatch(local).groups()
    return Address(sheet, int(row), column_index_from_string(column))


def changed_references(text):
    """Yield a reference moved by a row or a column, and a range that is one short."""
    sheet, mark, cells = text.rpartition("!")
    corners = [CORNER.fullmatch(corner) for corner in cells.split(":")]
    if not all(corners):
        return

    def shifted(*steps):
        texts = []
        for corner, (down, right) in zip(corners, steps, strict=True):
            row, column = int(corner[4]) + down, column_index_from_string(corner[2]) + right
            texts.append(f"{corner[1]}{get_column_letter(max(1, column))}{corner[3]}{max(1, row)}")
        return sheet + mark + ":".join(texts)

    for step in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        yield f"moved a {'row' if step[0] else 'column'}", shifted(*[step] * len(corners))
    if len(corners) == 2:
        down, right = (1, 0) if corners[0][4] != corners[1][4] else (0, 1)
        yield "range one short", shifted((down, right), (0, 0))
        yield "range one short", shifted((0, 0), (-down, -right))


def changed_tokens(token):
    text = token.value
    if token.type == token.OP_IN and text in OPERATORS:
        yield "operator", OPERATORS[text]
    elif token.type == token.OP_IN and text in COMPARISONS:
        yield "comparison", COMPARISONS[text]
    elif token.subtype == token.RANGE:
        yield from changed_references(text)
    elif token.subtype == token.NUMBER and (number := float(text)).is_integer():
        yield "constant", f"{number + 1 if number < 100 else number * 10:.0f}"
    elif token.subtype == token.NUMBER:
        yield "constant", f"{number * (0.9 if 0.5 < number < 1 else 2):.12G}"
    elif token.type == token.FUNC and token.subtype == token.OPEN:
        name = text[:-1].upper().removeprefix("_XLFN.")
        if name in ("SQRT", "ABS"):
            yield f"{name} dropped", "("
        elif relative := RELATIVES.get(name):
            yield "function", f"{'_xlfn.' * ('.' in relative)}{relative}("


def mistakes(formula, value):
    """Yield each kind of mistake with its formula, which is None where the value is typed in."""
    tokens = Tokenizer(formula).items
    texts = [token.value for token in tokens]
    for index, token in enumerate(tokens):
        for kind, text in changed_tokens(token):
            if text != token.value:
                yield kind, "=" + "".join([*texts[:index], text, *texts[index + 1 :]])
    if is_number(value) or (isinstance(value, str) and value):
        yield "typed value", None


def cells_of_budget(sheets, budget, with_values):
    """Return the part that each formula of a budget plays."""
    graph, terms = sheets.graph, [address(term.cell) for term in budget.terms]
    steps = {name: getattr(budget, name) for name in ("u", "dof", "k", *RESULTS[1:])}
    steps = {name: address(cell) for name, cell in steps.items() if cell}
    parts = {cell: name for name, cell in reversed(steps.items())}
    is_across = len({term.row for term in terms}) < len({term.column for term in terms})

    def line(cell):
        return cell.sheet, cell.column if is_across else cell.row

    def beside(cell):
        return [used for used in sheets.operands(cell) if line(used) == line(cell)]

    for term in terms:
        parts.setdefault(term, "term")
        for cell in reach([term], sheets.operands, 30):
            if any(name.startswith("STDEV") for name in graph.functions(cell)):
                parts.setdefault(cell, "standard deviation")
        in_row = [cell for cell in reach([term], beside) if cell in graph.trees]
        divisors = [node for cell in in_row for node, n in factors(graph.trees[cell]) if n < 0]
        for cell in in_row:
            if cell in graph.referenced(*divisors):
                parts.setdefault(cell, "divisor")
            elif beside(cell):
                parts.setdefault(cell, "intermediate")
            elif with_values:
                parts.setdefault(cell, "value")
    below = graph.following(terms)
    for name, step in steps.items():
        for cell in reach([step], lambda cell: filter(below.__contains__, sheets.operands(cell))):
            parts.setdefault(cell, name)
    return {cell: part for cell, part in parts.items() if cell in graph.trees}


class Calculator:
    """The ``live`` formulas in an engine. Every other cell that they use has its saved value."""

    def __init__(self, sheets, live, replaced=None):
        graph, self.engine = sheets.graph, new_workbook()
        trees = {cell: graph.trees[cell] for cell in live if cell in graph.trees} | (replaced or {})
        self.trees = {cell: tree for cell, tree in trees.items() if tree}
        used = graph.referenced(*(node for tree in self.trees.values() for node in tree.walk()))
        self.held = {cell: sheets[cell] for cell in [*used, *trees] if cell not in self.trees}
        for title in {cell.sheet for cell in [*self.trees, *self.held]}:
            self.engine.add_sheet(title)
        self.type_in({cell: value for cell, value in self.held.items() if value is not None})
        for cell, tree in self.trees.items():
            self.engine.set_formula(*cell, f"={tree}")

    def type_in(self, values):
        for cell, value in values.items():
            error = {"type": "Error", "kind": "Na"}
            self.engine.set_value(*cell, error if isinstance(value, ErrorValue) else value)

    def values(self, cells, typed):
        typed = {cell: value for cell, value in typed.items() if cell in self.held}
        self.type_in(typed)
        self.engine.evaluate_all()
        values = [engine_value(self.engine.get_value(*cell)) for cell in cells]
        self.type_in({cell: self.held[cell] for cell in typed})
        return values


def differs(before, after, tolerance=MOVES):
    if is_number(before) and is_number(after):
        return not math.isclose(before, after, rel_tol=tolerance)
    return before != after


def is_unfilled(value):
    return isinstance(value, ErrorValue) or value in (None, "", 0)


class Experiment:
    """A budget's results at the saved values, and with other plausible numbers in its inputs."""

    def __init__(self, sheets, budget, parts, rng):
        self.sheets, self.rng, self.parts = sheets, rng, parts
        self.results = [address(cell) for name in RESULTS if (cell := getattr(budget, name))]
        above = reach(parts, sheets.operands, MOST_ABOVE)
        self.live = {cell for cell in above if cell in sheets.graph.trees}
        # What stays without a number when the form is filled in is typed over: a link, say.
        fed = [c for cell in parts for c in sheets.operands(cell) if c in self.live - parts.keys()]
        filled = Calculator(sheets, self.live).values(fed, self.plausible(1.0, 0.0))
        self.live -= {cell for cell, value in zip(fed, filled, strict=True) if is_unfilled(value)}
        self.trials = [{}, self.plausible(1.0, 0.0)]
        for _ in range(TRIALS):
            scale, spread = 10 ** rng.uniform(-4, 1), rng.choice([0, 0.001, 0.3, 1.5])
            self.trials.append(self.plausible(scale, spread))
        right = Calculator(sheets, self.live)
        self.right = [right.values(self.results, typed) for typed in self.trials]

    def plausible(self, scale, spread):
        """Fill the empty inputs at this scale, and vary about half of the others."""
        sheets, rng, typed = self.sheets, self.rng, {}
        for cell in sorted(self.live):
            is_sum = self.parts.get(cell) in ("u", "dof")
            for used in sheets.operands(cell):
                value = sheets[used]
                if used in self.live or sheets.book.is_hidden_by_merging(used):
                    continue
                if isinstance(value, bool):
                    typed[used] = value != (spread > 0 and rng.random() < 0.5)
                elif is_unfilled(value) and not (is_sum and value is None):
                    typed[used] = scale * rng.uniform(2, 9)
                elif is_number(value) and rng.random() < 0.5:
                    varied = value * rng.lognormvariate(0, spread)
                    is_count = is_sum and value >= 1 and float(value).is_integer()
                    typed[used] = float(math.ceil(varied)) if is_count else varied
        return typed

    def changes(self, cell, tree):
        """Return how this formula changes a result: "" if it does not."""
        wrong = Calculator(self.sheets, self.live, {cell: tree})
        for typed, right in zip(self.trials, self.right, strict=True):
            if change := _change(right, wrong.values(self.results, typed)):
                return change + (" with other inputs" if typed else " as saved")
        if self.parts[cell] in ("reported", "decision"):
            return self.changes_near_a_limit(cell, tree)
        return ""

    def changes_near_a_limit(self, cell, tree):
        """Give the last steps' inputs one size, since whole trials seldom come near a limit."""
        sheets, rng = self.sheets, self.rng
        live = [other for other, part in self.parts.items() if part == self.parts[cell]]
        right, wrong = Calculator(sheets, live), Calculator(sheets, live, {cell: tree})
        results = [result for result in self.results if result in right.trees]
        inputs = [used for c in live for used in sheets.operands(c) if not sheets.has_words(used)]
        absolute = [node for node in sheets.graph.nodes(*live) if node.function == "ABS"]
        signed = set(sheets.graph.referenced(*(part for n in absolute for part in n.walk())))
        signed |= {used for used in inputs if sheets.number(used) < 0}
        for _ in range(3 * TRIALS):
            typed = {used: rng.lognormvariate(0, 1) for used in inputs}
            typed |= {used: rng.gauss(0, 2) for used in inputs if used in signed}
            if change := _change(right.values(results, typed), wrong.values(results, typed)):
                return f"{change} near a limit"
        return ""


def _change(right, wrong):
    for before, after in zip(right, wrong, strict=True):
        if not is_unfilled(before) and differs(before, after):
            return "an error" if isinstance(after, ErrorValue) else "moves"
    return ""


def tree_of(formula, cell, book):
    book = copy.copy(book)
    book.formulas = {cell: formula}
    return Template(book, cell).tree(cell)


def book_with(sheets, cell, formula, tree):
    """Copy the book with one formula replaced, and with the saved values that follow from it."""
    below = reach([cell], sheets.graph.dependents, MOST_BELOW)
    before = Calculator(sheets, below).values(below, {})
    after = Calculator(sheets, below, {cell: tree}).values(below, {})
    book = copy.copy(sheets.book)
    vars(book).pop("_copy", None)
    book.probes, book._replaced = {}, {}
    book.filled_from = {c: first for c, first in book.filled_from.items() if cell not in (c, first)}
    book.formulas = book.formulas | {cell: formula}
    book.stored = book.stored | {
        other: new
        for other, old, new in zip(below, before, after, strict=True)
        if differs(old, new, 1e-14)
    }
    if formula is None:
        del book.formulas[cell]
    return book


def audited(book):
    return audit_book(book, {}, 1, lambda step, done: None)


def cells_with(audit, *severities):
    findings = [finding for finding in audit.findings if finding.severity in severities]
    return {address(c): finding for finding in findings for c in [finding.cell, *finding.copies]}


def planted(sheets, audit, rng, with_values):
    """Yield mistakes that change a result, at random and none twice."""
    budgets, known, seen = list(audit.budgets), {}, set()
    excluded = cells_with(audit, "wrong", "latent", "question").keys() | sheets.book.arrays
    while budgets:
        budget = budgets[index := rng.randrange(len(budgets))]
        if budget.u not in known:
            parts = cells_of_budget(sheets, budget, with_values)
            waiting = [
                (cell, *mistake)
                for cell in sorted(parts.keys() - excluded)
                for mistake in mistakes(sheets.book.plain(cell), sheets[cell])
            ]
            rng.shuffle(waiting)
            known[budget.u] = waiting, Experiment(sheets, budget, parts, rng)
        waiting, experiment = known[budget.u]
        if not waiting:
            del budgets[index]
            continue
        cell, kind, formula = waiting.pop()
        tree = formula and tree_of(formula, cell, sheets.book)
        used = sheets.graph.referenced(*tree.walk()) if tree else ()
        is_circular = not sheets.graph.following([cell]).isdisjoint(used)  # Excel warns of it
        if is_circular or (cell, formula) in seen:
            continue
        if change := experiment.changes(cell, tree):
            seen.add((cell, formula))
            yield cell, experiment.parts[cell], kind, formula, tree, change


def measure(path, options, tallies):
    """Print a workbook's misses and false accusations; return its counts."""
    book = open_book(path, 300)[0]
    sheets, counts = LabelledBook(book), Counter()
    book.stored = book.stored | {c: sheets[c] for c in book.formulas if sheets[c] is not None}
    untouched = audited(book)
    accused_before = cells_with(untouched, "wrong", "latent")
    stream = planted(sheets, untouched, random.Random(options.seed), options.values)
    for _, (cell, part, kind, formula, tree, change) in zip(
        range(options.each), stream, strict=False
    ):
        about = (
            f"{cell} [{part}; {kind}; {change}] {book.formulas[cell]} → {formula or 'its value'}"
        )
        mistaken = book_with(sheets, cell, formula, tree)
        try:
            audit = audited(mistaken)
        except Exception as error:
            print(f"  crash {about}: {error!r}")
            audit = untouched
        accused = cells_with(audit, "wrong", "latent")
        outcome = "asked" if cell in cells_with(audit, "question") else "missed"
        outcome = "named" if cell in accused else outcome
        innocent = sorted(accused.keys() - accused_before.keys() - {cell})
        for tally in (counts, tallies[f"in: {part}"], tallies[f"by: {kind}"], tallies["all"]):
            tally.update({outcome: 1, "innocent": int(bool(innocent))})
        if options.verbose and outcome != "named":
            lost = len(untouched.budgets) - len(audit.budgets)
            print(f"  {outcome} {about}" + f" (budgets lost: {lost})" * (lost > 0), flush=True)
        if innocent:
            blamed = ", ".join(f"{other} ({accused[other].message.code})" for other in innocent)
            print(f"  innocent {blamed} for {about}", flush=True)
    return counts


def row(name, counts):
    total = sum(counts[outcome] for outcome in OUTCOMES)
    shares = (f"{counts[key]} ({100 * counts[key] / max(total, 1):.1f} %)" for key in OUTCOMES)
    return f"| {name} | {total} | {' | '.join(shares)} | {counts['innocent']} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", nargs="+", type=Path)
    parser.add_argument("--each", type=int, default=100, help="mistakes for each workbook")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--values", action="store_true", help="also in what gives a row its value")
    parser.add_argument("-v", "--verbose", action="store_true", help="list each one not named")
    options, tallies, rows = parser.parse_args(), defaultdict(Counter), []
    warnings.simplefilter("ignore")
    gc.set_threshold(100_000)  # as the command line does
    for path in options.workbooks:
        print(path.name, flush=True)
        rows.append(row(path.name, measure(path, options, tallies)))
    print("\n| | Change a result | Wrong or latent | Question only | Missed | Innocent blamed |")
    print("|---|--:|--:|--:|--:|--:|", *rows, sep="\n")
    for name in sorted(tallies, reverse=True):
        print(row(name, tallies[name]))


if __name__ == "__main__":
    main()
