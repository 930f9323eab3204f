"""What a simulation assumed, in the words that both `lifeval risk` and the report use."""

from collections.abc import Mapping
from typing import Any


def simulation_basis(settings: Mapping[str, Any], statistics: Mapping[str, float], alpha_applied: float) -> list[str]:
    """Sentences, from a run's stored settings and statistics."""
    drawn = [
        settings["alpha_sd"] and f"α around {settings['alpha_mean']:.2f} with deviation {settings['alpha_sd']:.2f}",
        "with it the fitted level and wear-off" if "wear_off_sd" in statistics else None,
        settings["longevity"] and "longevity",
        settings["loading"] and f"a common factor with loading {settings['loading']:g}",
    ]
    sources = f"chance, {', '.join(filter(None, drawn))}" if any(drawn) else "only chance"
    if not settings["alpha_sd"]:
        sources += f"; α = {settings['alpha_mean']:.2f}"
    sentences = [f"{settings['paths']:,} paths, seed {settings['seed']}. Drawn: {sources}."]
    if abs(settings["alpha_mean"] - alpha_applied) >= 0.005:
        sentences.append(f"The fund is valued at α = {alpha_applied:.2f}, so the mean differs from its value.")
    if lapsed := statistics["policies_lapsed"]:
        sentences.append(f"Policies that are floored, and taken as given up with no premiums reserved: {lapsed:,.0f}.")
    if added := statistics.get("override_adjustment"):
        sentences.append(
            f"Overrides add {added:,.0f} to the value. The shocks hold that fixed, and the simulation leaves it out."
        )
    return sentences
