"""Times as a person reads them."""

TICK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


def duration(seconds: int) -> str:
    """Such as "2 h 18 min 50 s", without the parts that are zero."""
    parts = {"h": seconds // 3600, "min": seconds // 60 % 60, "s": seconds % 60}
    return " ".join(f"{count} {unit}" for unit, count in parts.items() if count) or "0"


def ticks(span: int, most: int) -> range:
    """Round times from 0 to `span`."""
    step = next((step for step in TICK_STEPS if span <= step * most), TICK_STEPS[-1])
    while span > step * most:
        step *= 2
    return range(0, span + 1, step)
