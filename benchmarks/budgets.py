"""Right budget workbooks in several styles and languages, for tests and for sheet_mutants.py."""

from collections.abc import Mapping
from pathlib import Path

from openpyxl import Workbook
from openpyxl.worksheet.datavalidation import DataValidation

# The headings, the three distributions, and the totals.
LANGUAGES = {
    "en": (
        "Source|Value ±|Distribution|Divisor|Sensitivity|Contribution|"
        "Degrees of freedom|Normal|Rectangular|Triangular"
    ),
    "de": (
        "Einflussgröße|Wert|Verteilung|Teiler|Sensitivitätskoeffizient|"
        "Unsicherheitsbeitrag|Freiheitsgrade|Normal|Rechteck|Dreieck"
    ),
    "fr": (
        "Source|Valeur|Loi|Diviseur|Coefficient de sensibilité|Contribution|"
        "Degrés de liberté|normale|uniforme|triangulaire"
    ),
    "es": (
        "Fuente|Valor|Distribución|Divisor|Coeficiente de sensibilidad|Contribución|"
        "Grados de libertad|Normal|Rectangular|Triangular"
    ),
    "it": (
        "Fonte|Valore|Distribuzione|Divisore|Coefficiente di sensibilità|Contributo|"
        "Gradi di libertà|normale|rettangolare|triangolare"
    ),
    "pl": (
        "Źródło|Wartość|Rozkład|Dzielnik|Współczynnik wrażliwości|Udział|"
        "Stopnie swobody|normalny|prostokątny|trójkątny"
    ),
}
STYLES = ("typed", "chosen", "looked-up")  # how a row comes by its divisor
# A value, which distribution, a sensitivity, and degrees of freedom.
_ROWS = [(0.03, 0, 1, 9), (0.012, 1, -2.5, 50), (0.0004, 2, 1, 100), (0.05, 1, 0.4, 30)]


def write_budget(
    path: Path, style: str, language: str = "en", changes: Mapping[str, object] | None = None
) -> Path:
    """Write a budget with sources in rows 4 to 7, and u, its dof, k and U in F9 to F12."""
    book, words = Workbook(), LANGUAGES[language].split("|")
    sheet, names = book.worksheets[0], words[7:]
    for row in (["A budget"], [], words[:7]):
        sheet.append(row)
    for r, (value, shape, c, dof) in enumerate(_ROWS, 4):
        divisor = {
            "typed": (2, "=SQRT(3)", "=SQRT(6)")[shape],
            "chosen": f'=IF(C{r}="{names[0]}",2,IF(C{r}="{names[1]}",SQRT(3),SQRT(6)))',
            "looked-up": f"=VLOOKUP(C{r},$J$20:$K$22,2,FALSE)",
        }[style]
        sheet.append(
            [f"No. {r}", value, names[shape], divisor, c, f"=B{r}/D{r}*E{r}", dof, f"=F{r}^4/G{r}"]
        )
    totals = {
        "u": "=SQRT(SUMSQ(F4:F7))",
        "veff": "=F9^4/SUM(H4:H7)",
        "k": "=TINV(0.05,F10)",
        "U": "=F11*F9",
    }
    for r, (label, formula) in enumerate(totals.items(), 9):
        sheet[f"A{r}"], sheet[f"F{r}"] = label, formula
    if style == "looked-up":
        for r, pair in enumerate(zip(names, (2, "=SQRT(3)", "=SQRT(6)"), strict=True), 20):
            sheet[f"J{r}"], sheet[f"K{r}"] = pair
    if style != "typed":
        listed = "$J$20:$J$22" if style == "looked-up" else f'"{",".join(names)}"'
        sheet.add_data_validation(DataValidation("list", formula1=listed, sqref="C4:C7"))
    for cell, entry in (changes or {}).items():
        sheet[cell] = entry
    book.save(path)
    return path
