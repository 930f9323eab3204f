"""Tables for a terminal."""

from lifeval.tasks.text.tables import figure_lines


def test_columns_grow_to_fit_and_rows_may_stop_short():
    rows = [("A long label", "1", "note"), (), ("B", "1,000,000")]
    assert figure_lines(rows) == ["A long label           1   note", "", "B              1,000,000"]
