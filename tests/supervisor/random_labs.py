"""Seeded cells that nobody has seen, with treatments that they can carry out."""

import random
from itertools import permutations

from supervisor.cell.config import Cell
from supervisor.cell.treatment import Treatment

VOLUMES = (100, 250)


def random_lab(seed):
    """A cell, and its sample types by code."""
    chance = random.Random(seed)
    while True:
        cell = _cell(chance)
        drawn = (_treatment(chance, cell, f"t{number}-") for number in range(12))
        types = [treatment for treatment in drawn if not cell.flaws(treatment)][:5]
        if len(types) >= 2:
            return cell, {treatment.code: treatment for treatment in types}


def _cell(chance):
    def positions(most):
        return [{"volume": volume, "count": chance.randint(1, most)} for volume in VOLUMES]

    def some(names):
        return chance.sample(names, chance.randint(1, min(2, len(names))))

    timed = [f"rest{number}" for number in range(chance.randint(1, 2))]
    worked = [f"work{number}" for number in range(chance.randint(1, 5))]
    tasks = {name: {"cap": chance.choice(["on", "off", "off", "any"])} for name in timed + worked}
    for name in worked:
        if chance.random() < 0.6:
            least = chance.choice([-500, 0, 2])
            most = least + chance.choice([1, 14, 200_000])
            tasks[name]["result"] = {"unit": "u", "least": least, "most": most}
    stations = [{"kind": "rack", "positions": positions(4)}]
    for _ in range(chance.randint(1, 2)):
        holders, seconds = chance.randint(1, 4), chance.choice([20, 40])
        volumes = chance.choice([VOLUMES, VOLUMES, VOLUMES[:1]])
        stations.append(
            {"kind": "decapper", "volumes": volumes, "holders": holders, "seconds": seconds}
        )
    for _ in range(chance.randint(0, 2)):
        stations.append({"kind": "shelf", "tasks": some(timed), "positions": positions(2)})
    stations += [{"kind": "machine", "tasks": some(worked)} for _ in range(chance.randint(1, 5))]
    stations.append({"kind": "exit", "lanes": 3})
    for number, station in enumerate(stations):
        station |= {"name": f"{station['kind']}{number}", "location": f"S{number}X"}
    linked = chance.choice([1, 1, 0.85, 0.7])
    links = [
        {"from": source["name"], "to": target["name"], "seconds": chance.randint(3, 25)}
        for source, target in permutations(stations, 2)
        if source["kind"] != "exit" and target["kind"] != "rack" and chance.random() < linked
    ]
    return Cell.model_validate(
        {"name": "Lab", "tasks": tasks, "stations": stations, "links": links}
    )


def _treatment(chance, cell, code):
    offered = [t for s in cell.stations if s.role in ("shelf", "machine") for t in s.tasks]

    def step():
        seconds = chance.choice([10, 60, 200, 500])
        window = f"..{seconds + chance.choice([0, 60, 300])}" if chance.random() < 0.2 else ""
        return f"{chance.choice(offered)} {seconds}{window}"

    stages = (
        " + ".join(step() for _ in range(chance.choice([1, 1, 1, 2, 3])))
        for _ in range(chance.randint(1, 4))
    )
    return Treatment(
        code=code,
        urgency=chance.randrange(3),
        bottle=f"PLT{chance.choice(VOLUMES)}",
        lane=chance.randint(1, 3),
        steps=" > ".join(stages),
    )
