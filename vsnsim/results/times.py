"""Times as people read them."""


def time_unit(span_s: float) -> tuple[str, float]:
    """A unit that suits a span of time, and its length in seconds."""
    units = (("d", 86400, 5), ("h", 3600, 2), ("min", 60, 10))
    return next(((name, s) for name, s, least in units if span_s >= least * s), ("s", 1))


def duration(time_s: float | None, absent: str = "not reached") -> str:
    if time_s is None:
        return absent
    unit, unit_s = time_unit(time_s)
    return f"{time_s / unit_s:.3g} {unit}" if time_s < 1000 * unit_s else f"{time_s / unit_s:.0f} d"
