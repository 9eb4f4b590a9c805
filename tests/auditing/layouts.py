"""Right workbooks, as different laboratories write them, and mistakes to make in each.

sketches.py explains the notation. A cell with no sheet is on the workbook's first.
"""

from dataclasses import dataclass
from math import hypot, pi, sqrt
from statistics import stdev

from scipy.stats import t

R2, R3, R6 = sqrt(2), sqrt(3), sqrt(6)
LAYOUTS = {}


@dataclass(frozen=True)
class Layout:
    """Each of ``budgets`` lists its cells, and ``values`` are those of the first.

    A mistake is its severity (a|b where either is fair), and a line that makes it. That line's
    cell must be named, and no other accused.
    """

    sketch: str
    budgets: list[str]
    values: dict[str, float | str]
    mistakes: dict[str, str]
    conventions: list[str]


def layout(name, sketch, *budgets, conventions=(), values=None, **mistakes):
    LAYOUTS[name] = Layout(sketch, list(budgets), values or {}, mistakes, list(conventions))


def student(terms, dofs, coverage=0.95):
    """Return u, its effective degrees of freedom, and k and U with those truncated."""
    u = hypot(*terms)
    dof = u**4 / sum(term**4 / dof for term, dof in zip(terms, dofs, strict=True))
    k = t.ppf((1 + coverage) / 2, int(dof))
    return {"u": u, "dof": dof, "k": k, "U": k * u}


def fixed(*terms, k=2):
    return {"u": hypot(*terms), "U": k * hypot(*terms)}


# Two tables that many of the layouts vary: one with Student's factor, and one with k = 2.

BATH = """
    [Budget]
    A1 Readings / °C | 20.01 | 20.03 | 19.98 | 20.02 | 20.00
    A3 Source | Value | Distribution | Divisor | Sensitivity | Contribution | Degrees of freedom
    A4 Reference certificate | 0.04 | Normal | 2 | 1 | =B4/D4*E4 | 50
    A5 Reference drift | 0.012 | Rectangular | =SQRT(3) | 2.5 | ^ | 200
    A6 Bath gradient | 0.02 | Triangular | =SQRT(6) | 1 | ^ | 100
    A7 Room cycling | 0.5 | U-shaped | =SQRT(2) | 0.02 | ^ | 80
    A8 Repeatability | =STDEV(B1:F1) | Normal | =SQRT(COUNT(B1:F1)) | 1 | ^ | =COUNT(B1:F1)-1
    A10 Combined standard uncertainty | =SQRT(SUMSQ(F4:F8))
    A11 Effective degrees of freedom | =B10^4/(F4^4/G4+F5^4/G5+F6^4/G6+F7^4/G7+F8^4/G8)
    A12 Coverage factor (95 %) | =TINV(0.05,B11)
    A13 Expanded uncertainty | =B12*B10
"""
S = stdev([20.01, 20.03, 19.98, 20.02, 20.00])
BATH_TERMS = [0.04 / 2, 0.012 / R3 * 2.5, 0.02 / R6, 0.5 / R2 * 0.02, S / sqrt(5)]
BATH_DOFS = [50, 200, 100, 80, 4]
BATH_CELLS, BATH_VALUES = "u=B10 dof=B11 k=B12 U=B13", student(BATH_TERMS, BATH_DOFS)

GAUGE = """
    [Budget]
    A1 Source | Value / kPa | Distribution | Divisor | Sensitivity | u / kPa
    A2 Reference gauge | 0.5 | Normal | 2 | 1 | =B2/D2*E2
    A3 Drift | 0.3 | Rectangular | =SQRT(3) | 1 | ^
    A4 Temperature | 2 | Rectangular | =SQRT(3) | 0.04 | ^
    A5 Hysteresis | 0.2 | Triangular | =SQRT(6) | 1 | ^
    A7 Combined standard uncertainty | =SQRT(SUMSQ(F2:F5))
    A8 Coverage factor | 2
    A9 Expanded uncertainty | =B8*B7
"""
GAUGE_TERMS = [0.5 / 2, 0.3 / R3, 2 / R3 * 0.04, 0.2 / R6]
GAUGE_CELLS, GAUGE_VALUES = "u=B7 k=B8 U=B9", fixed(*GAUGE_TERMS)

# Where the budgets stand.

layout(
    "down-the-page",
    BATH,
    BATH_CELLS,
    values=BATH_VALUES,
    conventions=["student"],
    row_left_out="wrong B10 =SQRT(SUMSQ(F4:F7))",
    no_root="wrong B10 =SUMSQ(F4:F8)",
    other_row="wrong F6 =B5/D6*E6",
    sensitivity_of_one_dropped="latent F6 =B6/D6",
    divisor_of_another_shape="wrong D6 =SQRT(3)",
    population="wrong B8 =STDEVP(B1:F1)",
    reading_left_out="wrong B8 =STDEV(B1:E1)",
    n_for_n_less_one="wrong G8 =COUNT(B1:F1)",
    one_tailed="wrong B12 =TINV(0.1,B11)",
)
layout(
    "across-the-page",
    """
    [Budget]
    A1 Source | Balance | Drift | Buoyancy | Eccentricity
    A2 Value / mg | 0.16 | 0.1 | 0.4 | 0.06
    A3 Distribution | normal | rectangular | rectangular | triangular
    A4 Divisor | 2 | =SQRT(3) | =SQRT(3) | =SQRT(6)
    A5 Sensitivity | 1 | 1 | 0.15 | 1
    A6 Contribution / mg | =B2*B5/B4 | < | < | <
    A8 Combined uncertainty | =SQRT(B6^2+C6^2+D6^2+E6^2)
    A9 U (k = 2) | =2*B8
    """,
    "u=B8 U=B9",
    values=fixed(0.08, 0.1 / R3, 0.06 / R3, 0.06 / R6),
    other_column="wrong D6 =D2*C5/D4",
    not_squared="wrong B8 =SQRT(B6^2+C6+D6^2+E6^2)",
    k_against_its_label="wrong B9 =3*B8",
    U_of_an_empty_cell="wrong|question B9 =2*C8",
)
layout(
    "a-row-for-each-point",
    """
    [Points]
    A1 Resolution / V | 0.001
    A3 Applied | R1 | R2 | R3 | R4 | Spec (k=2) | u rep | u std | u res | uc | veff | k | U
    A4 1 | 1.001 | 1.003 | 1.002 | 1.001 | 0.004 | =STDEV(B4:E4)/SQRT(4) | =F4/2 | =$B$1/2/SQRT(3)
    J4 =SQRT(SUMSQ(G4:I4)) | =J4^4/(G4^4/3) | =TINV(0.05,K4) | =L4*J4
    copy A4:M4 A5 A6 A7
    A5 2 | 2.002 | 2.005 | 2.001 | 2.003 | 0.005
    A6 5 | 5.004 | 5.001 | 5.007 | 5.003 | 0.008
    A7 10 | 10.01 | 10.004 | 10.007 | 10.002 | 0.012
    """,
    *(f"u=J{row} dof=K{row} k=L{row} U=M{row}" for row in range(4, 8)),
    values={"u": hypot(stdev([1.001, 1.003, 1.002, 1.001]) / 2, 0.002, 0.0005 / R3)},
    other_point="wrong H6 =F5/2",
    anchor_lost="wrong I5 =B2/2/SQRT(3)",
    u_of_another_point="wrong M7 =L7*J6",
    first_copy="wrong J4 =SQRT(SUMSQ(G4:H4))",
)
layout(
    "a-column-for-each-point",
    """
    [Torque]
    A1 Applied / N·m | 20
    A2 Transducer, % (k=2) | 0.1
    A3 Resolution / N·m | 0.02
    A4 Arm, half-width / % | 0.05
    A6 u transducer | =B1*B2/100/2
    A7 u resolution | =B3/SQRT(12)
    A8 u arm | =B1*B4/100/SQRT(3)
    A9 Combined | =SQRT(SUMSQ(B6:B8))
    A10 Expanded, k=2 | =B9*2
    copy B1:B10 C1 D1 E1
    C1 40 | 60 | 100
    """,
    *(f"u={column}9 U={column}10" for column in "BCDE"),
    values=fixed(0.01, 0.02 / sqrt(12), 0.01 / R3),
    other_point="wrong D6 =C1*D2/100/2",
    equal_input_of_another_point="latent D7 =C3/SQRT(12)",
    u_of_another_point="wrong E9 =SQRT(SUMSQ(D6:D8))",
)
layout(
    "a-sheet-for-each-point",
    GAUGE
    + """
    [500 kPa] Budget
    B2 0.8
    [1000 kPa] Budget
    B2 1.1
    [Certificate]
    A1 Point / kPa | U / kPa
    A2 100 | =Budget!B9
    A3 500 | ='500 kPa'!B9
    A4 1000 | ='1000 kPa'!B9
    """,
    GAUGE_CELLS,
    *(f"{sheet}!{GAUGE_CELLS}" for sheet in ("500 kPa", "1000 kPa")),
    values=GAUGE_VALUES,
    conventions=["fixed-k"],
    on_the_last_sheet="wrong 1000 kPa!F4 =B4/D4/E4",
    other_sheet="wrong 500 kPa!B9 =B8*Budget!B7",
)
layout(
    "stacked-blocks",
    GAUGE + "copy A1:F9 A11 A21\n B12 0.7\n B22 0.9",
    *(f"u=B{top + 7} k=B{top + 8} U=B{top + 9}" for top in (0, 10, 20)),
    values=GAUGE_VALUES,
    other_block="wrong F22 =B12/D22*E22",
    typed_term="latent F13 0.17320508075688773",
)
layout(
    "blocks-side-by-side",
    GAUGE + "copy A1:F9 H1\n I2 0.7\n I3 0.4\n J3 Triangular | =SQRT(6)",
    GAUGE_CELLS,
    "u=I7 k=I8 U=I9",
    values=GAUGE_VALUES,
    other_block="wrong I9 =I8*B7",
    divisor_of_the_other_block="wrong K3 =SQRT(3)",
)
layout(
    "variances-across-sheets",
    """
    [Total]
    A1 Variance, weighing | =Weighing!E4
    A2 Variance, volume | =Volume!E4
    A3 Combined standard uncertainty | =SQRT(B1+B2)
    A4 Expanded uncertainty (k=2) | =2*B3
    [Weighing]
    A1 Source | Half-width | Distribution | u | u²
    A2 Linearity | 0.15 | rectangular | =B2/SQRT(3) | =D2^2
    A3 Drift | 0.1 | rectangular | ^ | ^
    A4 Sum | | | | =SUM(E2:E3)
    [Volume] Weighing
    A2 Flask | 0.2 | triangular | =B2/SQRT(6)
    A3 Temperature | 0.08
    """,
    "u=B3 U=B4",
    values=fixed(0.15 / R3, 0.1 / R3, 0.2 / R6, 0.08 / R3),
    not_squared="wrong Volume!E3 =D3*2",
    sum_of_u="wrong Weighing!E4 =SUM(D2:D3)",
)

# How the terms are combined.

layout(
    "variance-column",
    GAUGE + "G1 u²\n G2 =F2^2\n copy G2:G2 G3 G4 G5\n A6 Sum\n G6 =SUM(G2:G5)\n B7 =G6^0.5",
    GAUGE_CELLS,
    values=GAUGE_VALUES,
    row_left_out="wrong G6 =SUM(G3:G5)",
    other_row="wrong G4 =F3^2",
)
layout(
    "sumproduct",
    """
    [Budget]
    A1 Quantity | Standard uncertainty | Sensitivity | Degrees of freedom
    A2 Voltage | 0.003 | 10 | 9
    A3 Shunt | 0.0002 | -99 | 50
    A4 Temperature | 0.6 | 0.02 | 20
    A6 Combined standard uncertainty | =SQRT(SUMPRODUCT(B2:B4^2,C2:C4^2))
    A7 Effective degrees of freedom | =B6^4/SUMPRODUCT((B2:B4*C2:C4)^4/D2:D4)
    A8 k (95 %) | =_xlfn.T.INV.2T(0.05,B7)
    A9 U | =B6*B8
    """,
    "u=B6 dof=B7 k=B8 U=B9",
    values=student([0.03, 0.0198, 0.012], [9, 50, 20]),
    row_left_out="wrong B6 =SQRT(SUMPRODUCT(B2:B3^2,C2:C3^2))",
    squares_for_fourth_powers="wrong B7 =B6^4/SUMPRODUCT((B2:B4*C2:C4)^2/D2:D4)",
)
layout(
    "array-formula",
    GAUGE + "B7 {=SQRT(SUM(F2:F5^2))}",
    GAUGE_CELLS,
    values=GAUGE_VALUES,
    row_left_out="wrong B7 {=SQRT(SUM(F2:F4^2))}",
)
layout(
    "one-long-formula",
    """
    [Caliper]
    A1 Source | Value / µm | Distribution
    A2 Gauge block (k=2) | 0.8 | normal
    A3 Parallelism | 5 | rectangular
    A4 Abbe error | 3 | rectangular
    A5 Temperature | 2.3 | triangular
    A7 Combined standard uncertainty | =SQRT((B2/2)^2+(B3/SQRT(3))^2+B4^2/3+POWER(B5/SQRT(6),2))
    A8 Expanded uncertainty (k=2) | =2*B7
    """,
    "u=B7 U=B8",
    values=fixed(0.4, 5 / R3, 3 / R3, 2.3 / R6),
    root_dropped="wrong B7 =SQRT((B2/2)^2+(B3/3)^2+B4^2/3+POWER(B5/SQRT(6),2))",
    row_twice="wrong B7 =SQRT((B2/2)^2+(B3/SQRT(3))^2+B3^2/3+POWER(B5/SQRT(6),2))",
)
layout(
    "type-a-and-b-subtotals",
    """
    [Budget]
    A1 Source | Value | Distribution | Divisor | u
    A2 Repeatability | 0.011 | normal | 1 | =B2/D2
    A3 Operators | 0.008 | normal | 1 | ^
    A4 Type A | | | | =SQRT(SUMSQ(E2:E3))
    A5 Standard | 0.05 | normal | 2 | =B5/D5
    A6 Drift | 0.02 | rectangular | =SQRT(3) | ^
    A7 Temperature | 0.015 | rectangular | =SQRT(3) | ^
    A8 Type B | | | | =SQRT(SUMSQ(E5:E7))
    A9 Combined standard uncertainty | | | | =SQRT(E4^2+E8^2)
    A10 Expanded uncertainty (k=2) | | | | =2*E9
    """,
    "u=E9 U=E10",
    values=fixed(0.011, 0.008, 0.025, 0.02 / R3, 0.015 / R3),
    row_left_out="wrong E8 =SQRT(SUMSQ(E5:E6))",
    subtotal_and_its_terms="wrong E9 =SQRT(SUMSQ(E2:E8))",
)
layout(
    "second-total-for-the-cmc",
    GAUGE
    + """
    A5 Hysteresis of the device
    A11 CMC, without the device | =SQRT(SUMSQ(F2:F4))
    A12 CMC, expanded | =B8*B11
    """,
    GAUGE_CELLS,
    "u=B11 k=B8 U=B12",
    values=GAUGE_VALUES,
    shared_term="wrong F3 =B3*D3*E3",
)
layout(
    "relative",
    """
    [Standard solution]
    A1 Quantity | Value | u | Relative u
    A2 Mass / mg | 100.28 | 0.05 | =C2/B2
    A3 Purity | 0.9999 | 0.000058 | ^
    A4 Volume / mL | 100 | 0.07 | ^
    A6 Concentration / (mg/L) | =1000*B2*B3/B4
    A7 Combined standard uncertainty | =B6*SQRT(SUMSQ(D2:D4))
    A8 Expanded uncertainty (k=2) | =2*B7
    """,
    "u=B7 U=B8",
    values=fixed(*(1002.8 * 0.9999 * u for u in (0.05 / 100.28, 0.000058 / 0.9999, 0.0007))),
    other_row="wrong D4 =C4/B2",
    not_relative="wrong D2 =C2",
)
layout(
    "covariance",
    """
    [Budget]
    A1 Quantity | u | Sensitivity | Contribution
    A2 Inlet temperature | 0.05 | -4.2 | =B2*C2
    A3 Outlet temperature | 0.06 | 4.2 | ^
    A4 Flow | 0.01 | 12 | ^
    A6 Correlation of the temperatures | 0.8
    A7 Combined standard uncertainty | =SQRT(SUMSQ(D2:D4)+2*B6*D2*D3)
    A8 Expanded uncertainty (k=2) | =2*B7
    """,
    "u=B7 U=B8",
    values={"u": sqrt(0.21**2 + 0.252**2 + 0.12**2 - 2 * 0.8 * 0.21 * 0.252)},
    two_dropped="wrong B7 =SQRT(SUMSQ(D2:D4)+B6*D2*D3)",
    sensitivities_dropped="wrong B7 =SQRT(SUMSQ(D2:D4)+2*B6*B2*B3)",
)

# Degrees of freedom and k.

layout(
    "helper-column-and-t-inv",
    BATH
    + """
    H3 u⁴/ν
    H4 =F4^4/G4
    copy H4:H4 H5 H6 H7 H8
    H9 =SUM(H4:H8)
    B11 =ROUNDDOWN(B10^4/H9,0)
    A12 Coverage factor | =_xlfn.T.INV((1+B14)/2,B11)
    A14 Coverage probability | 0.95
    """,
    BATH_CELLS,
    values=BATH_VALUES | {"dof": int(BATH_VALUES["dof"])},
    other_row="wrong H6 =F6^4/G5",
    row_left_out="wrong H9 =SUM(H4:H7)",
    one_tailed="wrong B12 =_xlfn.T.INV(B14,B11)",
)
T_TABLE = [*range(1, 11), 12, 15, 20, 30, 50, 100]
layout(
    "k-from-a-table",
    BATH
    + "B12 =VLOOKUP(B11,Student!A2:B17,2,TRUE)\n [Student]\n A1 ν | t (95 %)\n"
    + "\n".join(f"A{row} {n} | {t.ppf(0.975, n):.2f}" for row, n in enumerate(T_TABLE, 2)),
    BATH_CELLS,
    values={"k": 1.98, "U": 1.98 * BATH_VALUES["u"]},
    looks_up_u="wrong B12 =VLOOKUP(B10,Student!A2:B17,2,TRUE)",
    wrong_column="wrong B12 =VLOOKUP(B11,Student!A2:B17,1,TRUE)",
)
layout(
    "k-inside-U",
    BATH + "A12 ~ | ~\n A13 Expanded uncertainty (95 %) | =B10*TINV(1-0.95,B11)",
    "u=B10 dof=B11 U=B13",
    values={"U": BATH_VALUES["U"]},
    probability_for_its_complement="wrong B13 =B10*TINV(0.95,B11)",
    term_left_out="wrong B11 =B10^4/(F4^4/G4+F5^4/G5+F6^4/G6+F7^4/G7)",
)
layout(
    "k-2-at-infinite-dof",
    BATH
    + """
    G4 ∞
    copy G4:G4 G5 G6 G7
    B11 =IF(F8=0,"∞",G8*(B10/F8)^4)
    A12 k (95.45 %) | =IF(B11="∞",2,TINV(0.0455,INT(B11)))
    """,
    BATH_CELLS,
    values=student(BATH_TERMS, [float("inf")] * 4 + [4], 0.9545),
    upside_down='wrong B11 =IF(F8=0,"∞",G8*(F8/B10)^4)',
    typed_k="wrong B12 2.01",
)

# Divisors.

layout(
    "divisors-typed-and-rounded",
    GAUGE + "D3 1.73\n D4 1.732\n D5 2.45",
    GAUGE_CELLS,
    values=fixed(0.25, 0.3 / 1.73, 0.08 / 1.732, 0.2 / 2.45),
    conventions=["rounded-root"],
    root_forgotten="wrong D3 3",
    normal_with_a_root_of_three="question D2 1.73",
)
layout(
    "divisors-as-text",
    GAUGE
    + """
    D3 √3 | | =B3/SQRT(3)*E3
    D4 √3 | | ^
    D5 √6 | | =B5/SQRT(6)*E5
    """,
    GAUGE_CELLS,
    values=GAUGE_VALUES,
    filled_down="wrong F5 =B5/SQRT(3)*E5",
)
DROP_DOWN = "list C2:C5 Normal,Rectangular,Triangular\n copy D2:D2 D3 D4 D5"
layout(
    "divisors-by-if",
    GAUGE + 'D2 =IF(C2="Normal",2,IF(C2="Rectangular",SQRT(3),SQRT(6)))\n' + DROP_DOWN,
    GAUGE_CELLS,
    values=GAUGE_VALUES,
    chosen_branch='wrong D3 =IF(C3="Normal",2,IF(C3="Rectangular",3,SQRT(6)))',
    other_branch='latent D3 =IF(C3="Normal",2,IF(C3="Rectangular",SQRT(3),6))',
    other_row='latent D4 =IF(C4="Normal",2,IF(C3="Rectangular",SQRT(3),SQRT(6)))',
)
layout(
    "divisors-by-vlookup",
    GAUGE
    + "D2 =VLOOKUP(C2,Lists!$A$1:$B$3,2,FALSE)\n"
    + DROP_DOWN
    + """
    [Lists]
    A1 Normal | 2
    A2 Rectangular | =SQRT(3)
    A3 Triangular | =SQRT(6)
    """,
    GAUGE_CELLS,
    values=GAUGE_VALUES,
    in_the_list="wrong Lists!B3 =SQRT(2)",
    list_one_short="question D2 =VLOOKUP(C2,Lists!$A$2:$B$3,2,FALSE)",
    k_squared="wrong B9 =B8*B8",
    other_row="wrong D5 =VLOOKUP(C4,Lists!$A$1:$B$3,2,FALSE)",
)

# How the formulas are written.

layout(
    "defined-names",
    GAUGE
    + """
    name terms Budget!$F$2:$F$5
    name u_c Budget!$B$7
    name k_p Budget!$B$8
    name root3 SQRT(3)
    name last_year [1]Old!$A$1
    D3 =root3
    B7 =SQRT(SUMSQ(terms))
    B9 =k_p*u_c
    """,
    GAUGE_CELLS,
    values=GAUGE_VALUES,
    name_one_short="wrong B7 =SQRT(SUMSQ(terms))\n name terms Budget!$F$2:$F$4",
    divided="wrong B9 =u_c/k_p",
)
OWN_VALUE, OWN_DIVISOR = "Sources[[#This Row],[Value]]", "Sources[[#This Row],[Divisor]]"
layout(
    "excel-table",
    GAUGE
    + f"""
    B1 Value | | | | Term
    F2 ={OWN_VALUE}/{OWN_DIVISOR}*Sources[[#This Row],[Sensitivity]]
    copy F2:F2 F3 F4 F5
    table Sources A1:F5
    B7 =SQRT(SUMSQ(Sources[Term]))
    """,
    GAUGE_CELLS,
    values=GAUGE_VALUES,
    sensitivity_dropped=f"wrong F4 ={OWN_VALUE}/{OWN_DIVISOR}",
    values_for_terms="wrong B7 =SQRT(SUMSQ(Sources[Value]))",
)
SPARE_ROWS = """
    [Form]
    A1 Source | Value | Distribution | Divisor | Ci | ui | vi | ui^4/vi
    F2 =IF(B2="","",B2/D2*E2) | | =IFERROR(F2^4/G2,0)
    copy F2:H2 F3 F4 F5 F6 F7
    A9 Combined uncertainty | =IF(COUNT(F2:F7)=0,"",SQRT(SUMSQ(F2:F7)))
    A10 veff | =IFERROR(B9^4/SUM(H2:H7),"")
    A11 k (95 %) | =IFERROR(TINV(0.05,B10),"")
    A12 Expanded uncertainty | =IFERROR(B9*B11,"")
"""
layout(
    "spare-rows",
    SPARE_ROWS
    + """
    A2 Standard | 0.5 | Normal | 2 | 1 | | 60
    A3 Drift | 0.3 | Rectangular | =SQRT(3) | 0.5 | | 100
    A4 Repeatability | 0.1 | Normal | 1 | 1 | | 9
    """,
    "u=B9 dof=B10 k=B11 U=B12",
    values=student([0.25, 0.15 / R3, 0.1], [60, 100, 9]),
    in_a_spare_row='latent|wrong F6 =IF(B6="","",B6*D6*E6)',
    spare_row_left_out='latent|wrong B9 =IF(COUNT(F2:F7)=0,"",SQRT(SUMSQ(F2:F6)))',
)
layout(
    "blank-form",
    SPARE_ROWS,
    "u=B9 dof=B10 k=B11 U=B12",
    other_row='wrong F4 =IF(B4="","",B3/D4*E4)',
    added='wrong B12 =IFERROR(B9+B11,"")',
    divisor_for_sensitivity='wrong F5 =IF(B5="","",B5/D5*D5)',
    guard_flipped='wrong F4 =IF(B4<>"","",B4/D4*E4)',
)
layout(
    "merged-cells",
    """
    [Cal 1]
    A1 Source of uncertainty | | | Value | | Probability | | Divisor | Ci | ui
    D2 ± | | distribution | | | | ± mm
    A3 Standard | | | 0.5 | | Normal | | 2 | 1 | =(D3/H3)*I3
    A4 Drift | | | 0.3 | | Rectangular | | √3 | 1 | =(D4/SQRT(3))*I4
    A5 Temperature | | | 2 | | Rectangular | | √3 | 0.04 | ^
    A6 Combined standard uncertainty | | | | | Normal | | | | =SQRT(SUMSQ(J3:K5))
    A7 Expanded uncertainty | | | | | k = | | 2 | | =J6*H7
    merge A1:C2 H1:H2 I1:I2 A3:C3 A4:C4 A5:C5 A6:E6 A7:E7 D1:E1 D2:E2 D3:E3 D4:E4 D5:E5
    merge F1:G1 F2:G2 F3:G3 F4:G4 F5:G5 J1:K1 J2:K2 J3:K3 J4:K4 J5:K5 J6:K6 J7:K7
    """,
    "u=J6 k=H7 U=J7",
    values=fixed(*GAUGE_TERMS[:3]),
    hidden_by_the_merge="wrong J4 =(E4/SQRT(3))*I4",
    row_left_out="wrong J6 =SQRT(SUMSQ(J3:K4))",
)

# Languages. Each has a heading, five sources with their distributions, and the four results.

LABELS = {
    "german": """Messwerte; Einflussgröße | Wert | Verteilung | Teiler | Empfindlichkeit | Beitrag
        | Freiheitsgrad; Kalibrierschein; Drift des Normals; Badgradient; Raumtemperatur;
        Wiederholbarkeit; Kombinierte Standardunsicherheit; Effektiver Freiheitsgrad;
        Erweiterungsfaktor (95 %); Erweiterte Messunsicherheit;
        Normal; Rechteck; Dreieck; U-förmig; Normal""",
    "portuguese": """Leituras; Fonte | Valor | Distribuição | Divisor | Coeficiente | Contribuição
        | Graus de liberdade; Certificado do padrão; Deriva; Gradiente do banho; Ambiente;
        Repetibilidade; Incerteza padrão combinada; Graus de liberdade efetivos;
        Fator de abrangência (95,00 %); Incerteza expandida;
        Normal; Retangular; Triangular; Forma de U; t-Student""",
    "french": """Lectures; Composante | Valeur | Loi | Diviseur | Sensibilité | Contribution
        | Degrés de liberté; Étalonnage; Dérive; Homogénéité; Ambiance; Répétabilité;
        Incertitude-type composée; Degrés de liberté effectifs; Facteur d'élargissement (95 %);
        Incertitude élargie; Normale; Uniforme; Triangulaire; Arcsinus; Normale""",
    "thai": """ค่าที่อ่านได้; แหล่งที่มา | ค่า | การแจกแจง | ตัวหาร | สัมประสิทธิ์ความไว | ความไม่แน่นอน
        | องศาอิสระ; ใบรับรอง; การเลื่อนค่า; ความสม่ำเสมอ; อุณหภูมิห้อง; การทวนซ้ำ; ความไม่แน่นอนรวม;
        องศาอิสระประสิทธิผล; ตัวประกอบครอบคลุม (95 %); ความไม่แน่นอนขยาย;
        ปกติ; สี่เหลี่ยม; สามเหลี่ยม; รูปตัวยู; ปกติ""",
    "no-labels": "~; ~|~|~|~|~|~|~" + "; ~" * 14,
}
PLACES = [f"A{row}" for row in (1, *range(3, 9), *range(10, 14))] + [f"C{r}" for r in range(4, 9)]
for language, labels in LABELS.items():
    places = zip(PLACES, " ".join(labels.split()).split(";"), strict=True)
    layout(
        language,
        BATH + "\n".join(f"{cell} {words}" for cell, words in places),
        BATH_CELLS,
        values=BATH_VALUES,
        **(
            {"other_row": "wrong F5 =B5/D5*E4", "row_left_out": "wrong B10 =SQRT(SUMSQ(F5:F8))"}
            if language == "no-labels"
            else {"divisor": "wrong D5 =SQRT(6)"}
        ),
    )

# Units, and sound conventions.

layout(
    "unit-changes",
    """
    [Budget]
    A1 Nominal / V | 10
    A3 Source | Value | Unit | Distribution | Divisor | u / µV
    A4 Calibrator | 3.5 | ppm | Normal | 2 | =B4*B1/E4
    A5 Thermal emf | 2 | µV | Rectangular | =SQRT(3) | =B5/E5
    A6 Noise | 800 | nV | Rectangular | =SQRT(3) | =B6/E6/1000
    A7 Drift | 0.01 | mV | Rectangular | =SQRT(3) | =B7/E7*1000
    A9 Combined standard uncertainty / µV | =SQRT(SUMSQ(F4:F7))
    A10 Expanded uncertainty (k=2) / mV | =2*B9/1000
    """,
    "u=B9 U=B10",
    values=fixed(17.5, 2 / R3, 0.8 / R3, 10 / R3, k=0.002),
    times_the_divisor="wrong F6 =B6*E6/1000",
)
layout(
    "negligible-row",
    GAUGE + "A6 Head correction | 0.001 | Rectangular | =SQRT(3) | 1 | negligible",
    GAUGE_CELLS,
    values=GAUGE_VALUES,
    conventions=["negligible"],
    no_word_of_it="question F6 ~\n B6 0.4",
)
layout(
    "larger-of-resolution-and-repeatability",
    GAUGE
    + """
    A5 Resolution | 0.1 | Rectangular | =2*SQRT(3)
    A6 Repeatability | 0.04 | Normal | 1 | 1 | ^
    B7 =SQRT(SUMSQ(F2:F4)+MAX(F5,F6)^2)
    """,
    GAUGE_CELLS,
    values=fixed(*GAUGE_TERMS[:3], 0.04),
    conventions=["larger-of-two", "whole-width"],
    the_smaller="question B7 =SQRT(SUMSQ(F2:F4)+MIN(F5,F6)^2)",
)
layout(
    "scatter-of-one-reading",
    BATH + "A8 Repeatability of a single reading | | | 1",
    BATH_CELLS,
    values=student([*BATH_TERMS[:4], S], BATH_DOFS),
    conventions=["single-reading"],
    divided_by_n="wrong D8 =COUNT(B1:F1)\n A8 Repeatability of the mean",
)

# Estimates, whose derivatives are the sensitivities.

layout(
    "sensitivities-by-formula",
    """
    [Power]
    A1 Quantity | Estimate | Standard uncertainty | Sensitivity | Contribution
    A2 Voltage / V | 12 | 0.01 | =2*B2/B3 | =ABS(C2*D2)
    A3 Resistance / Ω | 50 | 0.03 | =-(B2^2)/B3^2 | ^
    A4 Loss / W | 0.02 | 0.002 | -1 | ^
    A6 Power / W | =B2^2/B3-B4
    A7 Combined standard uncertainty | =SQRT(SUMSQ(E2:E4))
    A8 Expanded uncertainty (k=2) | =2*B7
    """,
    "u=B7 U=B8",
    values=fixed(0.01 * 24 / 50, 0.03 * 144 / 2500, 0.002),
    two_dropped="wrong D2 =B2/B3",
    square_dropped="wrong D3 =-(B2^2)/B3",
)
VOLUME = pi * 2**2 / 4 * 5
layout(
    "sensitivities-through-steps",
    """
    [Density]
    A1 Mass / g | 123.4
    A2 Diameter / cm | 2
    A3 Height / cm | 5
    A4 Volume / cm³ | =PI()*B2^2/4*B3
    A5 Density / (g/cm³) | =B1/B4
    A7 Input | Estimate | Half-width | Distribution | u(x) | c | u(y)
    A8 Mass | =B1 | 0.05 | rectangular | =C8/SQRT(3) | =1/B4 | =E8*F8
    A9 Diameter | =B2 | 0.002 | rectangular | ^ | =-2*B5/B2 | ^
    A10 Height | =B3 | 0.005 | rectangular | ^ | =-B5/B3 | ^
    A12 Combined standard uncertainty | =SQRT(SUMSQ(G8:G10))
    A13 Expanded uncertainty (k=2) | =2*B12
    """,
    "u=B12 U=B13",
    values=fixed(*(123.4 / VOLUME / R3 * a for a in (0.05 / 123.4, 0.002, 0.001))),
    two_dropped="wrong F9 =-B5/B2",
    one_for_every_row="wrong F8 1",
)

# What is reported, and decided.

CMC = GAUGE + "A10 CMC | 0.7\n A11 Reported uncertainty\n"
layout(
    "cmc-floor",
    CMC + "B11 =ROUNDUP(MAX(B9,B10),2)",
    f"{GAUGE_CELLS} reported=B11",
    values={"reported": 0.7},
    conventions=["floor"],
    the_smaller="wrong B11 =ROUNDUP(MIN(B9,B10),2)",
    u_for_U="latent|wrong B11 =ROUNDUP(MAX(B7,B10),2)",
)
layout(
    "cmc-floor-by-if",
    CMC + "B10 0.5\n B11 =IF(B9<B10,B10,CEILING(B9,0.01))",
    f"{GAUGE_CELLS} reported=B11",
    values={"reported": 0.64},
    flipped="wrong B11 =IF(B9>B10,B10,CEILING(B9,0.01))",
    rounded_down="wrong B11 =IF(B9<B10,B10,FLOOR(B9,0.01))",
)
layout(
    "two-significant-digits",
    GAUGE + "A11 Reported uncertainty | =ROUND(B9,1-INT(LOG10(B9)))",
    f"{GAUGE_CELLS} reported=B11",
    values={"reported": 0.64},
    conventions=["rounded"],
    rounded_down="wrong B11 =ROUNDDOWN(B9,1-INT(LOG10(B9)))",
)
ERROR = (
    GAUGE
    + """
    A11 Reference / kPa | 100
    A12 Indication / kPa | 100.4
    A13 Error / kPa | =B12-B11
    A14 Tolerance / kPa | 1.5
    A15 Result
    """
)
DECIDED = f"{GAUGE_CELLS} decision=B15"
layout(
    "guard-band",
    ERROR + 'B15 =IF(ABS(B13)<=B14-B9,"Pass","Fail")',
    DECIDED,
    values={"decision": "Pass"},
    conventions=["decision-rule"],
    one_side='wrong B15 =IF(B13<=B14-B9,"Pass","Fail")',
    flipped='wrong B15 =IF(ABS(B13)>=B14-B9,"Pass","Fail")',
)
LIMITS = ERROR + "A13 Lower limit / kPa | 98.5\n A14 Upper limit / kPa | 101.5\n"
layout(
    "two-limits",
    LIMITS + 'B15 =IF(AND(B12-B9>=B13,B12+B9<=B14),"PASS","FAIL")',
    DECIDED,
    values={"decision": "PASS"},
    guard_outside_one_limit='wrong B15 =IF(AND(B12+B9>=B13,B12+B9<=B14),"PASS","FAIL")',
    either_limit='wrong B15 =IF(OR(B12-B9>=B13,B12+B9<=B14),"PASS","FAIL")',
    one_limit_twice='wrong B15 =IF(AND(B12-B9>=B13,B12+B9<=B13),"PASS","FAIL")',
)
layout(
    "one-limit",
    LIMITS + 'A13 ~ | ~\n B15 =IF(B12+B9<=B14,"conforms","does not conform")',
    DECIDED,
    values={"decision": "conforms"},
    flipped='wrong|question B15 =IF(B12+B9>=B14,"conforms","does not conform")',
)
FOUR = (
    '=IF(ABS(B13)+B9<=B14,"Pass",IF(ABS(B13)<=B14,"Conditional pass",'
    'IF(ABS(B13)-B9<=B14,"Conditional fail","Fail")))'
)
layout(
    "four-outcomes",
    f"{ERROR}B15 {FOUR}",
    DECIDED,
    values={"decision": "Pass"},
    one_side=f"wrong B15 {FOUR.replace('ABS(B13)-B9', 'B13-B9')}",
)

# What cannot be recalculated, above a budget.

layout(
    "link-macro-and-unknown-function",
    GAUGE
    + """
    B2 =[1]Certificates!$C$7 → 0.5
    B3 =DriftSince(H1) → 0.3
    B4 =_xll.RoomSwing("Lab 2") → 2
    H1 45000
    """,
    GAUGE_CELLS,
    values=GAUGE_VALUES,
    below_the_link="wrong F2 =B2*D2*E2",
    below_the_macro="wrong F3 =B3/D2*E3",
    stale="question F5 =B5/D5*E5 → 0.05",
)

# Root sums that are no budget.

layout(
    "hypotenuse-feeds-a-budget",
    GAUGE
    + """
    H1 Offset x | 0.12
    H2 Offset y | 0.16
    H3 Radial offset | =SQRT(I1^2+I2^2)
    A5 Centring | =I3
    """,
    GAUGE_CELLS,
    values=GAUGE_VALUES,
    term="wrong F5 =B5*D5*E5",
)
layout(
    "hand-made-standard-deviation",
    BATH
    + """
    I1 Mean | =AVERAGE(B1:F1)
    A2 Deviation | =B1-$J$1 | < | < | < | <
    B8 =SQRT(SUMSQ(B2:F2)/(COUNT(B1:F1)-1))
    """,
    BATH_CELLS,
    values=BATH_VALUES,
    population="wrong|question B8 =SQRT(SUMSQ(B2:F2)/COUNT(B1:F1))",
)
layout(
    "pooled-standard-deviation",
    GAUGE
    + """
    H1 Day | s | n
    H2 Monday | 0.05 | 10
    H3 Tuesday | 0.07 | 12
    H4 Pooled | =SQRT(((J2-1)*I2^2+(J3-1)*I3^2)/(J2+J3-2))
    A5 Repeatability | =I4 | Normal | 1
    """,
    GAUGE_CELLS,
    values=fixed(*GAUGE_TERMS[:3], sqrt((9 * 0.05**2 + 11 * 0.07**2) / 20)),
)
NO_BUDGET = """
    [Fit]
    A1 x | y | Residual
    A2 1 | 2.1 | =B2-($B$8+$B$7*A2)
    A3 2 | 3.9 | ^
    A4 3 | 6.2 | ^
    A5 4 | 7.8 | ^
    A7 Slope | =SLOPE(B2:B5,A2:A5)
    A8 Intercept | =INTERCEPT(B2:B5,A2:A5)
    A9 Residual standard deviation | =SQRT(SUMSQ(C2:C5)/(COUNT(C2:C5)-2))
    A10 Standard error of the slope | =B9/SQRT(DEVSQ(A2:A5))
"""
layout(
    "regression-feeds-a-budget",
    GAUGE + "A5 Lack of fit | =Fit!B9 | Normal | 1" + NO_BUDGET,
    GAUGE_CELLS,
    values=fixed(*GAUGE_TERMS[:3], hypot(0.01, 0.13, 0.23, 0.11) / R2),
)

# Layouts in which a right formula looks like a mistake, or a mistake like a right formula.

POWER = """
    [Budget]
    A1 Quantity | Estimate | Limit | Distribution | Standard uncertainty | Sensitivity | u(P)
    A2 V | 10 | 0.02 | rectangular | =C2/SQRT(3) | =2*B2/B3 | =E2*F2
    A3 R | 100 | 0.2 | normal, k=2 | =C3/2 | =-B5/B3 | ^
    A5 P | =B2^2/B3
    A6 Combined standard uncertainty | =SQRT(SUMSQ(G2:G3))
    A7 U (k=2) | =2*B6
"""
POWER_TERMS = (0.02 / R3 * 0.2, -0.1 * 0.01)
layout(
    "sensitivities-with-squares",
    POWER,
    "u=B6 U=B7",
    values=fixed(*POWER_TERMS),
    before_the_sensitivities="wrong B6 =SQRT(SUMSQ(E2:E3))",
)
CORRELATED = sqrt(sum(term**2 for term in POWER_TERMS) + POWER_TERMS[0] * POWER_TERMS[1])
layout(
    "signed-covariance",
    POWER + "A9 Correlation | 0.5\n B6 =SQRT(SUMSQ(G2:G3)+2*B9*G2*G3)",
    "u=B6 U=B7",
    values={"u": CORRELATED},
    subtracted="wrong B6 =SQRT(SUMSQ(G2:G3)-2*B9*G2*G3)",
    unsigned="wrong B6 =SQRT(SUMSQ(G2:G3)+2*B9*ABS(G2)*ABS(G3))",
    correlation_squared="wrong B6 =SQRT(SUMSQ(G2:G3)+2*B9^2*G2*G3)",
    beyond_one="question B9 1.5",
)
layout(
    "correlation-matrix",
    POWER + "I2 1 | 0.5\n I3 0.5 | 1\n B6 =SQRT(SUMPRODUCT(MMULT(I2:J3,G2:G3),G2:G3))",
    "u=B6 U=B7",
    values={"u": CORRELATED},
)
layout(
    "kragten",
    """
    [Budget]
    A1 Input | Value | u | mass | volume
    A2 mass | 5 | 0.1 | =B2+C2 | =B2
    A3 volume | 2 | 0.02 | =B3 | =B3+C3
    A4 y | =B2/B3 | | =D2/D3 | <
    A5 difference | | | =D4-$B4 | <
    A6 u(y) | =SQRT(SUMSQ(D5:E5))
    A7 U (k=2) | =2*B6
    """,
    "u=B6 U=B7",
    values=fixed(5.1 / 2 - 2.5, 5 / 2.02 - 2.5),
)
layout(
    "a-value-that-is-a-root-sum",
    BATH + "I1 Bath | 0.012 | 0.016\n B6 =SQRT(J1^2+K1^2)\n I2 RMS | =SQRT(SUMSQ(B1:F1)/5)",
    BATH_CELLS,
    root_lost="wrong|question B6 =J1^2+K1^2",
)
layout(
    "rows-that-can-be-switched-off",
    GAUGE
    + 'G1 Include?\n G2 Y\n G3 N\n G4 Y\n G5 Y\n F2 =IF(G2="Y",B2/D2*E2,0)\n copy F2:F2 F3 F4 F5',
    "u=B7 k=B8 U=B9",
    values=fixed(0.25, 0.08 / R3, 0.2 / R6),
    while_off='wrong F3 =IF(G3="Y",B3*D3*E3,0)',
)
layout(
    "the-larger-by-if",
    GAUGE + "F3 =IF(B3/D3>=B5/D5,B3/D3*E3,0)\n F5 =IF(B5/D5>B3/D3,B5/D5*E5,0)",
    "u=B7 k=B8 U=B9",
    values=fixed(0.25, 0.3 / R3, 0.08 / R3),
)
layout(
    "columns-of-squares-and-fourth-powers",
    BATH
    + """
    H3 (ci ui)^2 | (ci ui)^4/vi
    H4 =F4^2 | =F4^4/G4
    copy H4:I4 H5 H6 H7 H8
    H9 =SUM(H4:H8) | <
    B10 =SQRT(H9)
    B11 =B10^4/I9
    """,
    BATH_CELLS,
    values=BATH_VALUES,
    other_row="wrong H6 =F7^2",
)
layout(
    "a-column-of-n",
    BATH + "G3 n\n G4 51\n G5 201\n G6 101\n G7 81\n G8 =COUNT(B1:F1)\n"
    "B11 =B10^4/(F4^4/(G4-1)+F5^4/(G5-1)+F6^4/(G6-1)+F7^4/(G7-1)+F8^4/(G8-1))",
    BATH_CELLS,
    values=BATH_VALUES,
)
layout(
    "ten-readings",
    BATH + "G1 20.04 | 19.99 | 20.01 | 20.02 | 20.00\n"
    "B8 =STDEV(B1:K1) | | =SQRT(COUNT(B1:K1)) | | | =COUNT(B1:K1)-1",
    BATH_CELLS,
    divided_by_n="wrong D8 =COUNT(B1:K1)",
    variance="wrong B8 =VAR(B1:K1)",
    k_of_another_cell="wrong B12 =TINV(0.05,G8)",
    dof_pasted="wrong B11 63.41",
    term_rounded_away="wrong F4 =ROUND(B4/D4*E4,1)",
    reference_lost="wrong B10 =IFERROR(SQRT(F4^2+#REF!^2+F6^2+F7^2+F8^2),0)",
    value_with_its_unit="question B6 0.02 K\n F6 =IFERROR(B6/D6*E6,0)",
)
layout(
    "relative-budget",
    """
    [Budget]
    A1 Parameter | Estimate | u(x) | u(x)/x
    A2 Mass | 100.28 | 0.05 | =C2/B2
    A3 Purity | 0.9999 | 0.0001 | ^
    A4 Volume | 100 | 0.07 | ^
    A6 Concentration | =1000*B2*B3/B4
    A7 Relative u | =SQRT(SUMSQ(D2:D4))
    A8 u | =B7*B6
    A9 Expanded uncertainty (k=2) | =2*B8
    """,
    "u=B7 U=B9",
    values={"U": 2 * 1000 * 100.28 * 0.9999 / 100 * hypot(0.05 / 100.28, 1e-4 / 0.9999, 7e-4)},
    divided="wrong B8 =B7/B6",
    by_an_input="question B8 =B7*B2",
)
layout(
    "points-with-named-terms",
    """
    [Points]
    A1 Point | Ref U (k=2) | u ref | Resolution | u res | u drift | uc | U
    A2 10 | 0.012 | =B2/2 | 0.01 | =D2/SQRT(12) | =A2*0.0001/SQRT(3) | =SQRT(C2^2+E2^2+F2^2) | =2*G2
    copy A2:H2 A3 A4
    A3 20 | 0.016
    A4 30 | 0.02
    [Certificate]
    A1 Point | Expanded uncertainty
    A2 10 | =ROUNDUP(Points!H2,3)
    A3 20 | ^
    A4 30 | ^
    """,
    *(f"u=G{n} U=H{n} reported=Certificate!B{n}" for n in (2, 3, 4)),
    values=fixed(0.006, 0.01 / sqrt(12), 0.001 / R3),
    before_its_divisor="wrong G3 =SQRT(B3^2+E3^2+F3^2)",
    multiplied="wrong G3 =SQRT(C3^2+E3^2*F3^2)",
    anchored="wrong C4 =$B$2/2",
    certificate_of_another_point="wrong Certificate!B3 =ROUNDUP(Points!H2,3)",
    certificate_shows_u="wrong Certificate!B3 =ROUNDUP(Points!G3,3)",
    certificate_typed="wrong Certificate!B4 0.01",
)
layout(
    "sound-ways-to-report-and-decide",
    GAUGE
    + """
    A10 CMC | 0.4
    A11 Reported | =IF(B9<B10,B10,ROUNDUP(B9,2))
    A12 Statement | =MAX(B10,ROUNDUP(B9,2))&" kPa"
    A13 Error | 0.2
    A14 Tolerance | 2
    A15 Out of tolerance? | =IF(ABS(B13)+B11>B14,"Yes","No")
    A16 Acceptance limit | =SQRT(B14^2-B9^2)
    """,
    "u=B7 k=B8 U=B9 reported=B11 decision=B15",
    floor_never_taken="wrong B11 =IF(B9<B9,B10,ROUNDUP(B9,2))",
    floor_alone="wrong B11 =B10",
    reported_typed="wrong B11 0.5",
    always_passes='wrong B15 =IF(OR(B13+B11<=B14,B13-B11>=-B14),"Pass","Fail")',
)
layout(
    "limits-inside-the-formulas",
    """
    [Budget]
    A1 Quantity | Standard uncertainty | Distribution | Sensitivity coefficient | Contribution
    A2 Standard | =30/2 | normal | 1 | =B2*D2
    A3 Drift | =30/SQRT(6) | triangular | 1 | ^
    A4 Temperature | =0.05/SQRT(3) | rectangular | -575 | ^
    A5 uc | | | | =SQRT(SUMSQ(E2:E4))
    A6 k | | | | 2
    A7 U | | | | =E5*E6
    A8 Length | | | | 50000
    A9 U % | | | | =100*E7/E8
    A10 CMC % | | | | 0.05
    A11 Reported % | | | | =MAX(E9,E10)
    """,
    "u=E5 k=E6 U=E7 reported=E11",
    values=fixed(15, 30 / R6, 575 * 0.05 / R3),
    other_root="wrong B3 =30/SQRT(3)",
    multiplied="wrong B4 =0.05*SQRT(3)",
    U_of_a_term="wrong E7 =E4*E6",
    k_of_an_empty_cell="wrong E7 =E5*D6",
    relative_floor="wrong E11 =MIN(E9,E10)",
)
layout(
    "variances-with-subtotals",
    """
    [Balance]
    A1 Load | 50 | 100 | 150 | 200
    A2 U of the weights (k=2) | 0.03 | 0.05 | 0.08 | 0.1
    A3 u²(resolution) | =0.1^2/12 | < | < | <
    A4 u²(weights) | =(B2/2)^2 | < | < | <
    A5 u²(drift) | =(B2/SQRT(3))^2 | < | < | <
    A6 u²(reference) | =SUM(B4:B5) | < | < | <
    A7 u | =SQRT(B3+B6) | < | < | <
    A8 U (k=2) | =2*B7 | < | < | <
    """,
    *(f"u={c}7 U={c}8" for c in "BCDE"),
    values=fixed(0.1 / sqrt(12), 0.015, 0.03 / R3),
    square_lost="wrong C4 =C2/2",
    subtotal_squared="wrong C7 =SQRT(C3+C6^2)",
    pasted="wrong C7 0.048",
)
layout(
    "inputs-on-another-sheet",
    """
    [Budget]
    A1 Quantity | Standard uncertainty | Sensitivity coefficient | Contribution
    A2 V | 0.01 | =2*Data!B1/Data!B2 | =B2*C2
    A3 R | 0.1 | =-Data!B3/Data!B2 | ^
    A5 uc | =SQRT(SUMSQ(D2:D3))
    A6 U | =2*B5
    [Data]
    A1 V | 10
    A2 R | 100
    A3 P | =B1^2/B2
    """,
    "u=B5 U=B6",
    values=fixed(0.002, 0.001),
    two_dropped="wrong C2 =Data!B1/Data!B2",
)
