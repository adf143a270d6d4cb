"""The chart's colours, patterns and shapes. Nothing is told by colour alone."""

from xml.etree.ElementTree import Element

from supervisor.charts.svg import add

INK = "#0f172a"
MUTED = "#475569"
URGENCY_COLOURS = ("#c2410c", "#2563eb", "#64748b")
# A triangle, a diamond and a square, each in a box from -1 to 1.
URGENCY_SHAPES = (
    ((0, -1), (1, 0.8), (-1, 0.8)),
    ((0, -1), (1, 0), (0, 1), (-1, 0)),
    ((-0.65, -0.65), (0.65, -0.65), (0.65, 0.65), (-0.65, 0.65)),
)
LAST_URGENCY = len(URGENCY_COLOURS) - 1
"""Any less urgent class of a general problem is drawn like this one."""

STYLE = f"""
text {{ font-family: system-ui, Helvetica, Arial, sans-serif; font-size: 12px; fill: {INK} }}
.heading {{ font-size: 18px; font-weight: 600 }}
.figure {{ font-size: 16px; font-weight: 600 }}
.note {{ font-size: 11px; fill: {MUTED} }}
.code {{ font-size: 10px; fill: #fff }}
.band {{ fill: #f1f5f9 }}
.grid {{ stroke: #cbd5e1; stroke-width: 0.6 }}
.end {{ stroke: {INK}; stroke-width: 1.2 }}
.bound {{ stroke: {INK}; stroke-dasharray: 4 3 }}
.arrival {{ stroke: #fff; stroke-width: 0.7 }}
.empty {{ fill: {INK} }}
.wait {{ fill: url(#hatched); stroke: #94a3b8; stroke-width: 0.5 }}
.open-wait {{ fill: url(#crossed); stroke: #a16207; stroke-width: 0.5 }}
"""


def urgency_colour(urgency: int) -> str:
    return URGENCY_COLOURS[min(urgency, LAST_URGENCY)]


def add_urgency_shape(
    parent: Element, urgency: int, x: float, y: float, radius: float, fill: str
) -> Element:
    corners = URGENCY_SHAPES[min(urgency, LAST_URGENCY)]
    points = " ".join(f"{x + radius * dx:.1f},{y + radius * dy:.1f}" for dx, dy in corners)
    return add(parent, "polygon", points=points, fill=fill)


def add_patterns(root: Element) -> None:
    definitions = add(root, "defs")
    for name, ground, stroke, lines in (
        ("hatched", "#fff", "#94a3b8", "M2 0V4"),
        ("crossed", "#fef08a", "#a16207", "M2 0V4M0 2H4"),
    ):
        pattern = add(definitions, "pattern", id=name, width=4, height=4)
        pattern.attrib.update(patternUnits="userSpaceOnUse", patternTransform="rotate(45)")
        add(pattern, "rect", width=4, height=4, fill=ground)
        add(pattern, "path", d=lines, stroke=stroke, stroke_width=0.9)
