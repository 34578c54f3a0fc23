"""Which of the paper's exhibits shows which model and episode. We number the appendix tables in order."""

from fiscalflow.studies.thams.specs import Kind

FIGURES: dict[str, tuple[Kind, str]] = {
    "figure_2": ("var", "germany_early"),
    "figure_3": ("var", "germany_late"),
    "figure_4": ("var", "spain"),
    "figure_5": ("monetary", "germany_early"),
    "figure_6": ("fiscal", "germany_early"),
    "figure_7": ("monetary", "germany_late"),
    "figure_8": ("fiscal", "germany_late"),
    "figure_9": ("monetary", "spain"),
    "figure_10": ("fiscal", "spain"),
}
TABLES = {f"table_a{number}": FIGURES[f"figure_{number + 4}"] for number in range(1, 7)}
