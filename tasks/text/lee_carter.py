"""The fits of Lee-Carter's index, as text for people."""

from collections.abc import Mapping

from lifeval.actuarial.mortality.longevity.estimation import WalkFit
from lifeval.actuarial.mortality.longevity.lee_carter import History
from lifeval.tasks.text.tables import aligned


def lee_carter_lines(history: History, fits: Mapping[str, WalkFit]) -> list[str]:
    table = [("Jumps", "Log-likelihood", "BIC", "Parameters")]
    for kind, fit in fits.items():
        parameters = ", ".join(f"{name} {value:.3f}" for name, value in fit.walk.parameters.items())
        table.append((kind, f"{fit.log_likelihood:.2f}", f"{fit.bic:.2f}", parameters))
    return [
        f"Yearly steps of k, {history.first_year} to {history.last_year}",
        "",
        *aligned(table, left=(0, 3)),
        "",
        f'The lowest BIC is best: lee_carter_jumps = "{min(fits, key=lambda kind: fits[kind].bic)}"',
    ]
