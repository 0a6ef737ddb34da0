import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import forecheck as fc
from forecheck.checking.portions import Portion
from forecheck.core.forecasts import timed_table

SPANS = st.lists(st.tuples(st.integers(0, 60), st.integers(1, 80)), min_size=1, max_size=6)


@settings(max_examples=25)
@given(SPANS)
def test_panels_hold_every_row_and_no_cell_loses_over_a_quarter_of_its_dates(spans):
    table = pd.concat(
        pd.DataFrame(
            {"date": np.arange(first, first + count), "horizon": n // 2, "level": 0.1 + n % 2 / 2}
        )
        for n, (first, count) in enumerate(spans)
    ).assign(forecast=0.0, observed=1.0)
    forecasts = fc.Forecasts(table)
    panels = Portion(forecasts, "model", "series", timed_table(forecasts)).panels
    assert sum(len(panel.table) for panel in panels) == len(table)
    assert len({panel.part for panel in panels}) == len(panels)
    for panel in panels:
        grid = panel.table.pivot(index="date", columns=["horizon", "level"], values="forecast")
        most = grid.count().max()
        assert most < 20 or len(grid.dropna()) >= max(20, 0.75 * most)
