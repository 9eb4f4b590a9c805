"""What budgets call their columns, totals and distributions, in many languages.

A label is a statement of intent, to hold the formulas against. No budget is found by one alone.
"""

import math
import re
import unicodedata
from functools import lru_cache

_U = r"(uncert|unsicher|incert|onzeker|niepewn|nejistot|osaker|usikker|epavarm|неопредел)"
# The first role whose pattern is found in a heading is that column's.
_HEADINGS = {
    "share": (
        r"percent of|% ?(of|contr)|contr\w* ?\(?%|\bindex\b|" r"anteil|\^ ?[24]|varian[cz]|wariancj"
    ),
    "dof": r"freedom|freiheit|\bliber|vrijheid|swobod|volnosti|frihet|свобод|自由度"
    r"|^(d\.? ?o?\.? ?f\.?|[vν] ?_?(i|eff?)?|nu|g\.? ?d?\.? ?l\.?|ddl)$",
    "contribution": (
        r"contrib|beitrag|bijdrage|udzia|prispev|bidrag|вклад|"
        r"u ?_?i? ?\(y\)|^\|?c ?_?i?\|? ?[*·×x.]? ?u"
    ),
    "sensitivity": (
        r"sens(i|\b)|empfindlich|gevoelig|wrazliw|citlivost|kanslig|чувств|[灵靈]敏|感度|"
        r"^c$|^c ?_?i\b"
    ),
    "divisor": (
        r"divis|divid|pembagi|teiler|deler|dzielnik|delitel|делител|除[数數]|包含因子|"
        r"(coverage|erweiterungs) ?fa[ck]tor|^k$"
    ),
    "distribution": (
        r"distrib|verteil|verdeling|rozklad|rozdel|fordeln|"
        r"распредел|分布|\bloi\b|\bpdf\b|\bdist\b"
    ),
    "standard": rf"(standa+rd|std|padr|tip[oi]|estandar|стандарт).*{_U}|std\.? ?unc|"
    rf"{_U}.*(type$|tip[oi]|estandar|padr|standard)"
    r"|^u ?_?i?( ?\(x ?_?i?\))?$",
    "estimate": r"estimat|schatz|stima|schatting|estymat|^x ?_?i?$",
    "unit": r"^(units?|einheit|unite|unidade?|unita|eenheid|jednostka)\b",
    "source": (
        r"source|quelle|fuente|fonte|bron|zrodl|compon|kompon|"
        r"quantity|gro(ss|ß)e|grandeur|descri"
    ),
    "value": (
        r"val[uoe]|wert|waarde|wartosc|hodnot|значен|limit|grenz|half|"
        rf"semi|halb|demi|±|\+/-|tolera|{_U}"
    ),
}
_EFFECTIVE = r"ef+e[ck]?ti[vf]|effica|effettiv|\b([vνn]|do?f) ?_?\(?eff?\b|welch"
_TOTALS = {
    "dof": rf"{_EFFECTIVE}|freedom|freiheit|libert|liberd|\bdof\b|kebebasan",
    "floor": r"\b[cb]mc\b|best measurement|\bfloor\b|melhor capac|kleinste angeb",
    "reported": r"report|\bround|arred|redond|arrond|gerundet|angegeben",
    "U": (
        r"^u ?_?\(?(k ?=|9\d)|expan|erweit|elargi|estesa|uitgebreid|rozszerz|rozsir|utvid|"
        r"расшир|bentangan|diperluas"
    ),
    "k": (
        r"(coverage|erweiterungs|dekkings) ?fa[ck]tor|fa[ck]?t+(eur|or|ore) d|"
        r"wspolczynnik roz|cakupan|^k ?_?p?\b|^t\b|student"
    ),
    "u": r"combin|kombin|gecombineerd|composta|zlozon|суммарн|gabungan|^u ?_?\(?c\b",
}
# Whole words: "correction" is no rectangle, and "uniformity" no uniform distribution.
_DISTRIBUTIONS = {
    "rectangular": (
        r"\b(re[ck]?t+ang|rect\b|rechteck|rechthoek|uniforme?\b|gleichvert|prostok|rovnom|"
        r"равномерн|прямоуг|persegi)|^(r|gleich)$"
    ),
    "triangular": r"\b(triang|dreieck|driehoek|trojk|trojuh|треуг|segitiga)|^(tria?|t)$",
    "arcsine": (
        r"\b(arc\w*[ -]?s[ei]n|arkussin|u[ -]?(shape|form|vorm|vert|dist|typ))|"
        r"\b(en|de|a|em|forma) u$|^u$"
    ),
    "normal": r"\b(norm(al\w*)?\b|gau(ss|ß|s)|student|нормал)|^(n|ts)$|^t[ -]",
}
# Scripts that put no space between words.
_UNSPACED = {
    "rectangular": "สี่เหลี่ยม|矩形|均[匀勻](分[布佈]|$)|一様分布|직사각",
    "triangular": "สามเหลี่ยม|三角|삼각",
    "arcsine": "ตัวยู|反正弦|逆正弦|u[字形型]",
    "normal": "^ปกติ|แบบปกติ|正[态態規]|常態|정규",
}
_OUTCOMES = {
    "fail": (
        r"fail|\b(not?|non|nao|nicht|niet) \w|\b(nok|n\.? ?i\.? ?o)\b|reject|\bout\b|reprov|"
        r"rechaz|nonconf|unsatis"
    ),
    "pass": r"pass|\bok\b|accept|acept|aprov|aprob|conform|cumple|bestanden|satis|^i(\.? ?o|n)\b",
}
_LIMITS = {
    "upper": r"upper|\bober|superi|\busl\b|not more|at most",
    "lower": r"lower|\bunter|inferi|\blsl\b|not less|at least",
    "two-sided": r"±|\+ ?/ ?-|toleran|\b(mpe|emp|emt)\b|permissible|fehlergrenz",
}
_NEGLIGIBLE = (
    r"negligi|neglige|neglect|\bnegl\b|insignific|vernachl|desprez|despreci|trascur|verwaarl|"
    r"\bn/a\b|not (used|applicable|included|significant)|excluded|ignored|omitted|diabaikan"
)
_ROOT = re.compile(r"(\d+)? ?[*·×x]? ?(?:√|sqrt|raiz|wurzel|racine|root) ?\(?(\d+)\)?")


@lru_cache(maxsize=100_000)
def bare(text: object) -> str:
    """Put a text in lower case, with single spaces and no accents."""
    letters = unicodedata.normalize("NFKD", str(text).replace("²", "^2").replace("ł", "l"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).casefold().split())


def _first(patterns: dict[str, str], text: object) -> str | None:
    words = bare(text) if isinstance(text, str) else ""
    return next((name for name, pattern in patterns.items() if re.search(pattern, words)), None)


@lru_cache(maxsize=100_000)
def heading(text: object) -> str | None:
    return _first(_HEADINGS, text)


@lru_cache(maxsize=100_000)
def total(text: object) -> str | None:
    is_symbol = isinstance(text, str) and re.match(r"U ?($|[(\[/%=])", text)  # by its capital
    return _first(_TOTALS, text) or ("U" if is_symbol else None)


@lru_cache(maxsize=100_000)
def distribution(text: object) -> str | None:
    unspaced = {name: bare(words) for name, words in _UNSPACED.items()}
    return _first(_DISTRIBUTIONS, text) or _first(unspaced, text)


def stated_k(text: object) -> float | None:
    """Read k from such words as "Normal (k=2)" or "normal, 1σ"."""
    match = re.search(r"\bk ?= ?(\d(?:[.,]\d+)?)|(\d) ?(?:σ|s\b|sigma)", bare(text))
    return float((match[1] or match[2]).replace(",", ".")) if match else None


def stated_coverages(text: object) -> list[float]:
    """Read the probabilities in such words as "U (95.45 %)" or "U95"."""
    numbers = re.findall(r"\b([6-9]\d(?:[.,]\d+)?) ?%|\b[uk] ?_?(9[059])\b", bare(text))
    return [float((a or b).replace(",", ".") + "e-2") for a, b in numbers]


def stated_divisor(text: object) -> float | None:
    """Read a divisor that is shown as text, such as "√3" or "2·sqrt(3)"."""
    if match := _ROOT.fullmatch(words := bare(text)):
        return float(match[1] or 1) * math.sqrt(float(match[2]))
    return float(words.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", words) else None


def outcome(value: object) -> str | None:
    """Tell whether a decision's word is a "pass" or a "fail"."""
    return _first(_OUTCOMES, value)


def sides(text: object) -> str | None:
    """Tell whether a limit's label makes it "upper", "lower" or "two-sided"."""
    return _first(_LIMITS, text)


def is_term(text: object) -> bool:
    """Tell whether a label names a standard uncertainty, as "u ref" and "u(drift)" do."""
    return bool(re.match(r"u[ _(\d]", str(text))) or heading(text) in ("standard", "contribution")


def is_negligible(text: object) -> bool:
    return bool(re.search(_NEGLIGIBLE, bare(text)))


def is_effective(text: object) -> bool:
    """Tell the effective degrees of freedom from those of one series of readings."""
    return bool(re.search(_EFFECTIVE, bare(text)))


def is_variance(text: object) -> bool:
    return bool(
        re.search(r"\^ ?2|\) ?2\b|varian[czs]|wariancj|squar|quadra|cuadra|carre", bare(text))
    )


def is_coefficient(text: object) -> bool:
    """Tell a sensitivity coefficient from a sensor's sensitivity, by which one may divide."""
    return bool(re.search(r"[ck]oef|\bc ?_?i\b|^c$", bare(text)))


def is_combined(text: str) -> bool:
    """Tell whether a short label names a combined uncertainty."""
    return len(text) < 60 and total(text) == "u" and is_uncertainty(text)


def is_uncertainty(text: object) -> bool:
    return bool(re.search(rf"{_U}|ketidakpastian|^u ?_?\(?c\b", bare(text)))
