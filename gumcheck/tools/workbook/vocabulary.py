"""What budgets call their columns, totals and distributions, in the main European languages."""

import re
import unicodedata

_U = r"(uncert|unsicher|incert|onzeker|niepewn|nejistot|osaker|usikker|epavarm|неопредел)"
# The first role whose pattern is found in a heading is that column's.
_HEADINGS = {
    "share": (
        r"percent of|% ?(of|contr)|contr\w* ?\(?%|\bindex\b|" r"anteil|\^ ?[24]|varian[cz]|wariancj"
    ),
    "dof": r"freedom|freiheit|libert|liberd|vrijheid|swobod|volnosti|frihet|свобод"
    r"|^(d\.? ?o?\.? ?f\.?|[vν] ?_?(i|eff?)?|nu|g\.? ?d?\.? ?l\.?|ddl)$",
    "contribution": (
        r"contrib|beitrag|bijdrage|udzia|prispev|bidrag|вклад|"
        r"u ?_?i? ?\(y\)|^\|?c ?_?i?\|? ?[*·×x.]? ?u"
    ),
    "sensitivity": r"sensi|empfindlich|gevoelig|wrazliw|citlivost|kanslig|чувств|^c ?_?i?$",
    "divisor": (
        r"divis|divid|teiler|deler|dzielnik|delitel|делител|"
        r"(coverage|erweiterungs) ?fa[ck]tor|^k$"
    ),
    "distribution": (
        r"distrib|verteil|verdeling|rozklad|rozdel|fordeln|" r"распредел|\bloi\b|\bpdf\b|\bdist\b"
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
_TOTALS = {
    "dof": (
        r"effe[ck]t|efe[ck]?ti|effica|effettiv|[vν] ?_?eff?|welch|"
        r"freedom|freiheit|libert|liberd"
    ),
    "k": (
        r"(coverage|erweiterungs|dekkings) ?fa[ck]tor|fa[ck]?t+(eur|"
        r"or|ore) d|wspolczynnik roz|^k\b"
    ),
    "U": r"expan|erweit|elargi|estesa|uitgebreid|rozszerz|rozsir|utvid|расшир",
}
_DISTRIBUTIONS = {
    "rectangular": r"re[ck]?t+ang|rect|rechteck|rechthoek|uniform|gleich|prostok|rovnom|равном|^r$",
    "triangular": r"tri[a]|dreieck|driehoek|trojk|trojuh|треуг|^tri?$|^t$",
    "arcsine": (
        r"arc\w*[ -]?s[ei]n|arkussin|u[ -]?(shape|form|vorm|vert|" r"dist|typ)|(en|de|a|em) u$|^u$"
    ),
    "normal": r"norm|gau(ss|ß|s)|student|нормал|^n$|^t[ -]",
}


def bare(text: object) -> str:
    """Put a text in lower case, with single spaces and no accents."""
    letters = unicodedata.normalize("NFKD", str(text).replace("²", "^2").replace("ł", "l"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).casefold().split())


def _first(patterns: dict[str, str], text: object) -> str | None:
    words = bare(text) if isinstance(text, str) else ""
    return next((name for name, pattern in patterns.items() if re.search(pattern, words)), None)


def heading(text: object) -> str | None:
    return _first(_HEADINGS, text)


def total(text: object) -> str | None:
    return _first(_TOTALS, text)


def distribution(text: object) -> str | None:
    return _first(_DISTRIBUTIONS, text)


def stated_k(text: object) -> float | None:
    """Read k from such words as "Normal (k=2)" or "normal, 1σ"."""
    match = re.search(r"\bk ?= ?(\d(?:[.,]\d+)?)|(\d) ?(?:σ|s\b|sigma)", bare(text))
    return float((match[1] or match[2]).replace(",", ".")) if match else None
