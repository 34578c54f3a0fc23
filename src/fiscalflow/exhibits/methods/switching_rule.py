"""A switching rule's finding, and the figure of its regimes."""

from fiscalflow.exhibits import charts, style
from fiscalflow.exhibits.records import Figure
from fiscalflow.exhibits.view import Drawers, ResultView
from fiscalflow.exhibits.wording import with_band
from fiscalflow.methods.switching_rule import SwitchingRule
from fiscalflow.panels.windows import in_words, stretches
from fiscalflow.periods import parse_periods
from fiscalflow.words import capitalised


def finding(method: SwitchingRule, view: ResultView, unit: str) -> str:
    by, numbers = next(iter(method.switching_terms), None), range(1, method.regimes + 1)
    table, regimes = view.estimates.parameter_table(method.name, unit), view.rows("regimes", unit)
    subject = f"response of {view.label(method.target)} to {view.label(by)}" if by else "variance"
    stem = by or "variance"
    values = (f"{with_band(table.loc[f'{stem}_{n}'])} in regime {n}" for n in numbers)
    likeliest = regimes[[f"regime_{n}" for n in numbers]].to_numpy().argmax(axis=1) + 1
    inside = parse_periods(regimes["period"].tolist())[likeliest == method.regimes]
    spells = stretches(inside)
    when = in_words(spells) if 0 < len(spells) <= 4 else f"{len(inside)} of {len(regimes)} periods"
    text = f"The {subject} is {' and '.join(values)}. Regime {method.regimes} is the likeliest in {when}."
    if method.threshold is not None:
        share = (regimes["above_threshold"] > 0.5).mean()
        text += f" The response is more likely than not above {method.threshold:g} in {share:.0%} of periods."
    return text


def figures(method: SwitchingRule, view: ResultView, unit: str) -> Drawers:
    return {"regimes": lambda name: _regimes(method, view, name, unit)}


def _regimes(method: SwitchingRule, view: ResultView, name: str, unit: str) -> Figure:
    rows = charts.by_period(view.rows("regimes", unit).set_index("period"))
    titles = {column: f"Regime {column[7:]}" for column in rows if column.startswith("regime_")}
    if len(titles) == 2:
        del titles["regime_1"]
    if method.threshold is not None:
        titles["above_threshold"] = (
            f"Response to {view.label(method.switching_terms[0])} above {method.threshold:g}"
        )
    figure, axes = style.grid(1 + len(titles), x="Year", y="Probability")
    style.line(axes[0, 0], rows.index, rows["target"])
    axes[0, 0].set(title=view.label(method.target), ylabel=capitalised(rows["measure"].iloc[0]))
    for panel, (column, title) in zip(axes[1:, 0], titles.items(), strict=True):
        style.line(panel, rows.index, rows[column])
        panel.set(title=title, ylim=(-0.03, 1.03))
    return view.figure(name, "The policy instrument and its regimes", unit, figure)
