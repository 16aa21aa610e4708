"""Markdown tables, and the figures in them."""


def table(header, rows, *, labels=1):
    """Return a table whose first `labels` columns are text, or `None` without rows."""
    if not rows:
        return None
    rule = ["---"] * labels + ["---:"] * (len(header) - labels)
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, rule, *rows))


def figure(value):
    """Three significant digits, and no exponent for large values."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds):
    factor, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{figure(seconds * factor)} {unit}"


def limited(run):
    """The time of a run that may have stopped at a limit."""
    return f"{'' if run.get('finished', True) else '> '}{duration(run['seconds'])}"


def percent(share, *, absent="no design"):
    if share is None:
        return absent
    return "0 %" if abs(share) < 1e-9 else f"{figure(share * 100)} %"


def grouped(records, *keys):
    """Return the records by their values of `keys`, in order of first appearance."""
    groups = {}
    for record in records:
        groups.setdefault(tuple(record[key] for key in keys), []).append(record)
    return groups
