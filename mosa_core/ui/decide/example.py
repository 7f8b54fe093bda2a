"""A small table of made-up figures, so that the page can be tried with no run and no file."""

from dataclasses import replace

from mosa_core.runs.decisions.state import Decision
from mosa_core.tables.layout import Layout
from mosa_core.tables.reading import read_table

EXAMPLE_CSV = """\
Van,Yearly cost (EUR),Payload (kg),CO2 (g/km)
Small diesel,8200,650,142
Medium diesel,9400,1100,178
Large diesel,11300,1550,231
Medium petrol,9900,950,205
Medium hybrid,10100,1000,112
Large hybrid,12400,1400,150
Small electric,9300,550,38
Medium electric,11200,900,49
Large electric,14100,1250,66
"""


def example_decision() -> Decision:
    table = read_table(EXAMPLE_CSV.encode(), "Delivery vans (made-up figures)")
    decision = Decision(table=table).with_layout(Layout(0, (1, 2, 3), maximize=(2,)))
    return replace(decision, intervals=((0.2, 0.5), (0.2, 0.5), (0.1, 0.4)))
