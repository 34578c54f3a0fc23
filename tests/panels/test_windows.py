from fiscalflow.config.study import Window
from fiscalflow.panels.windows import exclude_setting


def test_the_setting_to_paste_has_no_window_within_another():
    ends = [
        ("2020Q1", "2021Q2"),
        ("2010Q3", "2010Q3"),
        ("2010", "2010"),
        ("2010Q1", "2010Q4"),
        ("2019Q4", None),
    ]
    windows = [Window(start=start, end=end) for start, end in ends]
    assert exclude_setting(windows) == "exclude: [{start: 2010, end: 2010}, {start: 2019Q4}]"
