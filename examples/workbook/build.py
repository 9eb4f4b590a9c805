"""Write the two example workbooks. LibreOffice calculates their saved values."""

import csv
import subprocess
import tempfile
from pathlib import Path

from openpyxl import Workbook, load_workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.workbook.defined_name import DefinedName

HERE = Path(__file__).parent
NAMES = {
    "R_cal": "Data!$B$6",
    "U_cal": "Data!$B$7",
    "k_cal": "Data!$B$8",
    "Current": "Budget!$B$13",
}
DATA = [
    ("Voltmeter: limit of error", 8.5, "µV"),
    ("Voltmeter: half of the last digit", 0.5, "µV"),
    ("Shunt: calibrated value at 23 °C", 10.0018, "mΩ"),
    ("Shunt: expanded uncertainty", 6.0e-7 / 0.0100018 * 1e6, "ppm"),
    ("Shunt: coverage factor", 2, ""),
    ("Shunt: limit of drift", 0.5, "µΩ"),
    ("Temperature coefficient", 12, "ppm/K"),
    ("Its limit", 4, "ppm/K"),
    ("Temperature of the shunt", 25.5, "°C"),
    ("Its limit", 1.5, "K"),
]
V, PER_VOLT, PER_OHM = "Readings!B4:B23", "=1/($B$7*$B$12)", "=-Current/$B$7"
ROOT_N, PER_TC = f"=SQRT(COUNT({V}))", "=-Current*(B10-23)/B12"
# Quantity, estimate, unit, stated value, distribution, divisor, sensitivity.
BUDGET = [
    ("Reading", f"=AVERAGE({V})/1000", "V", f"=STDEV({V})/1000", "Type A", ROOT_N, PER_VOLT),
    ("Voltmeter", 0, "V", "=Data!B4/10^6", "rectangular", "=SQRT(3)", PER_VOLT),
    ("Resolution", 0, "V", "=Data!B5/10^6", "rectangular", "=SQRT(3)", PER_VOLT),
    ("Shunt", "=R_cal/1000", "Ω", "=B7*U_cal/10^6", "normal", "=k_cal", PER_OHM),
    ("Drift", 0, "Ω", "=Data!B9/10^6", "triangular", "=SQRT(6)", PER_OHM),
    ("Coefficient", "=Data!B10/10^6", "1/K", "=Data!B11/10^6", "rectangular", "=SQRT(3)", PER_TC),
    ("Temperature", "=Data!B12", "°C", "=Data!B13", "rectangular", "=SQRT(3)", "=-Current*B9/B12"),
]  # fmt: skip
RESULTS = [
    ("Temperature factor", "=1+B9*(B10-23)", "", "0.000000"),
    ("Current", "=SUM(B4:B6)/((B7+B8)*B12)", "A", "0.0000"),
    ("Standard uncertainty", "=SQRT(SUMSQ(H4:H10))", "mA", "0.00"),
    ("Effective degrees of freedom", f"=B14^4/(H4^4/(COUNT({V})-1))", "", "0.0"),
    ("Coverage factor, 95 %", "=TINV(0.05,INT(B15))", "", "0.00"),
    ("Expanded uncertainty", "=B16*B14", "mA", "0.0"),
]


def sheet(book, name, title, headings, rows):
    table = book.create_sheet(name)
    for row in ([title], [], headings, *rows):
        table.append(row)
    table["A1"].font = Font(bold=True, size=13)
    for cell in table[3]:
        cell.font = Font(bold=True)
        table.column_dimensions[cell.column_letter].width = 32 if cell.column == 1 else 16
    for (cell,) in table[f"B4:B{len(rows) + 3}"] if name != "Budget" else ():
        cell.fill = PatternFill("solid", fgColor="FFF7D6")
    return table


def workbook():
    book = Workbook()
    book.remove(book.active)
    with (HERE / "readings.csv").open(encoding="utf-8") as file:
        readings = [round(float(row["V / V"]) * 1000, 3) for row in csv.DictReader(file)]
    headings = ["Quantity", "Estimate", "Unit", "Stated", "Distribution", "Divisor", "Sensitivity"]
    rows = [(*row, f"=1000*ABS(G{n})*D{n}/F{n}") for n, row in enumerate(BUDGET, 4)]
    rows += [(), *(result[:3] for result in RESULTS)]
    budget = sheet(
        book, "Budget", "Direct current through a shunt", [*headings, "Contribution / mA"], rows
    )
    for row, result in enumerate(RESULTS, 12):
        budget[f"B{row}"].number_format = result[3]
    for row in range(4, 11):
        for column, shown in zip("DFGH", ("0.00E+00", "0.000", "0.000E+00", "0.000"), strict=True):
            budget[f"{column}{row}"].number_format = shown
    numbered = [(n + 1, readings[n] if n < len(readings) else None) for n in range(20)]
    sheet(book, "Readings", "Up to 20 readings", ["Reading", "Voltage / mV"], numbered)
    sheet(book, "Data", "Certificates and specifications", ["Quantity", "Value", "Unit"], DATA)
    for name, cell in NAMES.items():
        book.defined_names[name] = DefinedName(name, attr_text=cell)
    book.properties.creator = "gumcheck"
    return book


def save(book, name):
    with tempfile.TemporaryDirectory() as folder:
        book.save(path := Path(folder, name))
        subprocess.run(
            ["soffice", "--headless", "--convert-to", "xlsx", "--outdir", HERE, path], check=True
        )


if __name__ == "__main__":
    save(workbook(), "budget.xlsx")
    # The mistake: in the shunt's contribution, its sensitivity was pasted as a number.
    mistaken = workbook()
    saved = load_workbook(HERE / "budget.xlsx", data_only=True)
    mistaken["Budget"]["H7"] = f"=1000*{-saved['Budget']['G7'].value}*D7/F7"
    save(mistaken, "budget-with-mistake.xlsx")
