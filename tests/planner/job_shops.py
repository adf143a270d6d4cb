"""Job shops for the planner's tests and benchmark."""

from pathlib import Path

from planner import Link, Problem, Sample, Station, Step


def lawrence(name):
    """The jobs of one of Lawrence's shops, each as pairs of a machine and a time."""
    text = (Path(__file__).parents[1] / "data" / "lawrence-job-shops.txt").read_text()
    lines = text.split(f"\n{name}\n")[1].split("\n\n")[0].splitlines()
    return [[tuple(map(int, step.split(":"))) for step in line.split()] for line in lines]


def job_shop(jobs, travel=0, machines=1, capacity=1, max_wait=None):
    """Each machine of the jobs becomes `machines` like stations, and all stations are linked."""
    numbers = sorted({machine for job in jobs for machine, _ in job})
    like = {number: tuple(f"m{number}.{each}" for each in range(machines)) for number in numbers}
    names = [name for group in like.values() for name in group]
    stations = Station("in"), *(Station(name, capacity) for name in names), Station("out")
    links = [Link(a, b, travel) for a in ["in", *names] for b in [*names, "out"] if a != b]
    routes = [
        tuple(Step(like[m], seconds, max_wait=max_wait) for m, seconds in job) for job in jobs
    ]
    samples = [Sample(f"j{number}", "in", "out", (route,)) for number, route in enumerate(routes)]
    return Problem(stations, tuple(links), tuple(samples))
