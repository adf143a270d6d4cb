"""What stands above and below a chart's rows: the plan's figures, and the legend."""

from xml.etree.ElementTree import Element

from planner import Figures, Plan, Problem
from supervisor.charts import marks
from supervisor.charts.durations import duration
from supervisor.charts.svg import add, text_width

FIGURE_ROOM = 184
SWATCH_WIDTH, SWATCH_HEIGHT = 24, 14


def add_heading(
    parent: Element, title: str, problem: Problem, plan: Plan, figures: Figures
) -> None:
    add(parent, "text", title, y=14, class_="heading")
    counts = f"Samples: {len(problem.samples)} · moves: {len(plan.moves)} · {plan.timing} timing"
    add(parent, "text", counts, y=33, class_="note")
    for index, (label, figure) in enumerate(_headline_figures(plan, figures)):
        add(parent, "text", label, x=index * FIGURE_ROOM, y=62, class_="note")
        add(parent, "text", figure, x=index * FIGURE_ROOM, y=82, class_="figure")


def add_legend(parent: Element, plan: Plan, figures: Figures) -> None:
    """It lists only what this plan can show."""
    x, middle = 0.0, SWATCH_HEIGHT / 2

    def entry(text: str, height: float = SWATCH_HEIGHT, **look: str | float) -> Element:
        nonlocal x
        group = add(parent, "g", transform=f"translate({x:.0f})")
        if look:
            add(group, "rect", "", y=middle - height / 2, width=SWATCH_WIDTH, height=height, **look)
        add(group, "text", text, x=SWATCH_WIDTH + 6, y=middle + 4, class_="note")
        x += SWATCH_WIDTH + 16 + text_width(text, 9)
        return group

    urgencies = figures.finish_by_urgency
    for urgency in sorted({min(each, marks.LAST_URGENCY) for each in urgencies}):
        more = " and on" if urgency == marks.LAST_URGENCY < max(urgencies) else ""
        group = entry(f"Urgency {urgency}{more}", fill=marks.urgency_colour(urgency), rx=2)
        marks.add_urgency_shape(group, urgency, SWATCH_WIDTH / 2, middle, 3.5, "#fff")
    entry("Blocked wait", class_="wait")
    if any(stay.open for stay in figures.stays):
        entry("Open wait", class_="open-wait")
    entry("Empty travel", 4, class_="empty")
    if 0 < plan.lower_bound < plan.makespan:
        add(entry("Lower bound"), "line", x2=SWATCH_WIDTH, y1=middle, y2=middle, class_="bound")
    note = "A solid bar is a task or a loaded move. % is the time at work."
    add(parent, "text", note, x=x + 8, y=middle + 4, class_="note")


def _headline_figures(plan: Plan, figures: Figures) -> list[tuple[str, str]]:
    shown = [(f"Makespan, {duration(plan.makespan)}", f"{plan.makespan} s")]
    if plan.lower_bound:
        shown.append(("Lower bound", f"{plan.lower_bound} s"))
        shown.append(("Gap", "none: optimal" if plan.optimal else f"{plan.gap:.1%}"))
    if len(figures.finish_by_urgency) > 1:
        urgency, finish = min(figures.finish_by_urgency.items())
        shown.append((f"Urgency {urgency} done at", f"{finish} s"))
    if any(stay.open for stay in figures.stays):
        shown.append(("Longest open wait", f"{figures.open_wait_max} s"))
        shown.append(("Sum of open waits", f"{figures.open_wait_total} s"))
    return shown
