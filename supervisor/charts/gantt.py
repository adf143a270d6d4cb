"""A plan as a Gantt chart: one self-contained SVG, with a row for the arm and for each station."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from planner import Figures, Move, Plan, Problem, Stay
from supervisor.charts import marks, svg
from supervisor.charts.captions import add_heading, add_legend
from supervisor.charts.durations import duration, ticks
from supervisor.charts.rows import StationRow, Trip, station_rows, trips
from supervisor.charts.svg import add

MARGIN = 24
NAME_ROOM = 160
SHARE_ROOM = 52
PLOT_TOP = 146
FOOT = 76
ROW_PADDING = 4
BAR = 20
THIN_BAR = 13
CODE_SIZE = 10
TICK_ROOM = 90
# A longer plan gets a wider chart, so that its short tasks can still be seen.
WIDTH_PER_MOVE, LEAST_WIDTH, MOST_WIDTH = 6, 1200, 16_000


def gantt(problem: Problem, plan: Plan, figures: Figures, title: str) -> str:
    """The chart of a plan, given the figures that the checker found for it."""
    rows = station_rows(problem, plan, figures.stays)
    chart = _Chart(problem, plan, rows, title)
    chart.draw_captions(title, problem, figures)
    chart.draw_axis()
    chart.draw_arm(trips(problem, plan), figures)
    for row in rows:
        chart.draw_station(row)
    return svg.markup(chart.root)


def _bar_height(row: StationRow) -> int:
    return THIN_BAR if row.depth > 2 else BAR


def _row_height(row: StationRow) -> int:
    return row.depth * (_bar_height(row) + 1) - 1 + 2 * ROW_PADDING


class _Chart:
    """Rows are drawn from the top down, over the grid, so that no line crosses a code."""

    def __init__(self, problem: Problem, plan: Plan, rows: list[StationRow], title: str) -> None:
        self.plan = plan
        self.urgency = {sample.code: sample.urgency for sample in problem.samples}
        self.span = max(plan.makespan, 1)
        self.width = min(max(WIDTH_PER_MOVE * len(plan.moves), LEAST_WIDTH), MOST_WIDTH)
        names = max(svg.text_width(name, 12) for name in ("arm", *(row.name for row in rows)))
        self.left = MARGIN + min(names, NAME_ROOM) + 20
        self.right = self.width - MARGIN - SHARE_ROOM
        self.bottom = PLOT_TOP + BAR + 2 * ROW_PADDING + sum(map(_row_height, rows))
        self.root = svg.document(self.width, self.bottom + FOOT, title, marks.STYLE)
        marks.add_patterns(self.root)
        add(self.root, "rect", width="100%", height="100%", fill="#fff")
        self.bands, self.grid, self.bars = (add(self.root, "g") for _ in range(3))
        self.next_top = PLOT_TOP

    def draw_captions(self, title: str, problem: Problem, figures: Figures) -> None:
        above, below = (
            add(self.root, "g", transform=f"translate({MARGIN} {y})")
            for y in (MARGIN, self.bottom + FOOT / 2)
        )
        heading = svg.shortened(title, 20, self.width - 2 * MARGIN)
        add_heading(above, heading, problem, self.plan, figures)
        add_legend(below, self.plan, figures)

    def draw_axis(self) -> None:
        for time in ticks(self.span, int(self.right - self.left) // TICK_ROOM):
            self._rule(time, "grid")
            for y in (PLOT_TOP - 9, self.bottom + 18):
                x = self._x(time)
                add(
                    self.grid, "text", duration(time), x=x, y=y, class_="note", text_anchor="middle"
                )
        if 0 < self.plan.lower_bound < self.plan.makespan:
            self._rule(self.plan.lower_bound, "bound")
        self._rule(self.plan.makespan, "end")

    def draw_arm(self, arm_trips: Iterable[Trip], figures: Figures) -> None:
        top = self._open_row("arm", BAR + 2 * ROW_PADDING, figures.arm_loaded + figures.arm_empty)
        for trip in arm_trips:
            move = trip.move
            if trip.empty_until > trip.empty_from:
                times = f"{trip.empty_from} to {trip.empty_until} s"
                group = self._tip(f"Empty to {move.source}, {times}")
                self._bar(group, trip.empty_from, trip.empty_until, top + 8, 4, class_="empty")
            way = f"{move.source} to {move.target}, {move.start} to {move.end} s"
            group = self._tip(f"{self._named(move.sample)}: {way}")
            self._solid_bar(group, move.sample, trip.loaded_from, move.end, top, BAR)

    def draw_station(self, row: StationRow) -> None:
        top = self._open_row(row.name, _row_height(row), row.work if len(row.tracks) == 1 else None)
        height = _bar_height(row)
        for index, track in enumerate(row.tracks):
            for stay in track:
                self._draw_stay(stay, top + index * (height + 1), height)
        for index, moves in enumerate(row.arrivals, start=len(row.tracks)):
            for move in moves:
                self._draw_arrival(move, top + index * (height + 1) + height / 2)

    def _draw_arrival(self, move: Move, y: float) -> None:
        urgency = self.urgency[move.sample]
        group = self._tip(f"{self._named(move.sample)}: at {move.target} after {move.end} s")
        group.set("class", "arrival")
        colour = marks.urgency_colour(urgency)
        marks.add_urgency_shape(group, urgency, self._x(move.end), y, 5, colour)

    def _draw_stay(self, stay: Stay, top: float, height: float) -> None:
        wait = f"waits {'open ' if stay.open else ''}{stay.leave - stay.ready} s"
        work = f"{stay.station}, {stay.arrive} to {stay.ready} s"
        group = self._tip(f"{self._named(stay.sample)}: {work}, then {wait}")
        if stay.leave > max(stay.ready, 0):
            style = "open-wait" if stay.open else "wait"
            self._bar(group, stay.ready, stay.leave, top + 1, height - 2, class_=style)
        if stay.ready > 0:
            self._solid_bar(group, stay.sample, stay.arrive, stay.ready, top, height)

    def _solid_bar(
        self, group: Element, code: str, start: int, end: int, top: float, height: float
    ) -> None:
        """With the shape of its urgency, and its code, as far as there is room."""
        urgency = self.urgency[code]
        self._bar(group, start, end, top, height, fill=marks.urgency_colour(urgency), rx=1.5)
        x, width, middle = self._x(start), self._x(end) - self._x(start), top + height / 2
        if width >= svg.text_width(code, CODE_SIZE) + 14:
            marks.add_urgency_shape(group, urgency, x + 6, middle, 3, "#fff")
            add(group, "text", code, x=x + 11.5, y=middle + 3.5, class_="code")
        elif width >= svg.text_width(code, CODE_SIZE) + 1 and height >= BAR:
            marks.add_urgency_shape(group, urgency, x + width / 2, top + 5, 3, "#fff")
            y = top + height - 2.5
            add(group, "text", code, x=x + width / 2, y=y, class_="code", text_anchor="middle")
        elif width >= 4:
            radius = min(3, width / 2 - 0.8)
            marks.add_urgency_shape(group, urgency, x + width / 2 - 0.25, middle, radius, "#fff")

    def _bar(
        self, group: Element, start: int, end: int, top: float, height: float, **look: str | float
    ) -> None:
        # Half a pixel keeps neighbours apart, and a move that takes no time is still seen.
        width = max(self._x(end) - self._x(start) - 0.5, 0.8)
        add(group, "rect", "", x=self._x(start), y=top, width=width, height=height, **look)

    def _open_row(self, name: str, height: int, work: int | None) -> int:
        """Draw the row's ground and labels, and give the top of its first bar."""
        top, self.next_top = self.next_top, self.next_top + height
        row = add(self.bands, "g")
        add(row, "title", name)
        if len(self.bands) % 2:
            width = self.width - 2 * MARGIN
            add(row, "rect", x=MARGIN, y=top, width=width, height=height, rx=3, class_="band")
        y = top + height / 2 + 4
        add(row, "text", svg.shortened(name, 12, NAME_ROOM), x=MARGIN + 8, y=y)
        if work is not None:
            x = self.width - MARGIN - 8
            add(row, "text", f"{work / self.span:.0%}", x=x, y=y, class_="note", text_anchor="end")
        return top + ROW_PADDING

    def _rule(self, time: int, style: str) -> None:
        x = self._x(time)
        add(self.grid, "line", x1=x, x2=x, y1=PLOT_TOP - 4, y2=self.bottom + 4, class_=style)

    def _tip(self, text: str) -> Element:
        group = add(self.bars, "g")
        add(group, "title", text)
        return group

    def _named(self, code: str) -> str:
        return f"{code} (urgency {self.urgency[code]})"

    def _x(self, time: int) -> float:
        return self.left + (self.right - self.left) * max(time, 0) / self.span
