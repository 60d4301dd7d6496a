"""Figures as a sentence gives them."""


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def in_digits(value: float, digits: int = 4) -> str:
    """For a sentence, with a true minus sign."""
    return f"{value:.{digits}g}".replace("-", "−")


def counted(count: float, plural: str, singular: str = "") -> str:
    """As in "1 draw" and "2,000 draws". Give the `singular` if it does not just lack the s."""
    if round(count) == 1:
        return f"1 {singular or plural.removesuffix('s')}"
    return f"{count:,.0f} {plural}"
