"""Ask a packed question so that one problem in it cannot hide the others."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from gumcheck.grading.answers.marking import Exchange
from gumcheck.grading.answers.questions import Question
from gumcheck.record.protocol import Answer, Mishap

_MOST_TIMEOUTS = 2  # in one case
_MOST_CRASHES = 8  # with nothing answered: each costs a new start of the tool

Ask = Callable[[Question], Exchange]


def unpacked(whole: Exchange, ask: Ask) -> list[Exchange]:
    """Return the exchange itself or, if it left problems without a word, one for each problem."""
    if all(_is_settled(whole.answer, name) for name in whole.question.request.quantities):
        return [whole]
    parts = whole.question.parts()
    if not any(_is_open(whole.answer, part) for part in parts):
        return [whole]
    exchanges = list(_one_by_one(whole, parts, ask))
    if _went_wrong(whole.answer) and not any(_went_wrong(alone.answer) for alone in exchanges):
        # Each was answered alone. That the tool broke on them together must not be lost.
        first = next(i for i, part in enumerate(parts) if _is_open(whole.answer, part))
        exchanges[first] = replace(
            whole, question=replace(parts[first], request=whole.question.request)
        )
    return exchanges


def _one_by_one(whole: Exchange, parts: list[Question], ask: Ask) -> Iterator[Exchange]:
    timeouts = crashes = answers = 0
    for part in parts:
        given_up = timeouts >= _MOST_TIMEOUTS or (crashes >= _MOST_CRASHES and not answers)
        if given_up or not _is_open(whole.answer, part):
            yield replace(whole, question=part)
            continue
        yield (alone := ask(part))
        status = alone.answer.status if isinstance(alone.answer, Mishap) else None
        timeouts += status == "timeout"
        crashes += status is not None
        answers += status is None


def _is_open(answer: Answer | Mishap, part: Question) -> bool:
    return not any(_is_settled(answer, name) for name in part.request.quantities)


def _is_settled(answer: Answer | Mishap, name: str) -> bool:
    """Tell whether this result has a value, or a reason of its own."""
    if isinstance(answer, Mishap):
        return False
    by_name = (part for part in (answer.results, answer.error, answer.unsupported))
    return any(isinstance(part, dict) and part.get(name) is not None for part in by_name)


def _went_wrong(answer: Answer | Mishap) -> bool:
    return isinstance(answer, Mishap) or answer.error is not None or answer.refused is not None
