"""The operator's hands in a simulated cell: what they report having done is made true."""

from itertools import groupby

from drivers.simulated.robot import Height
from drivers.simulated.world import World
from supervisor.state.cell import CellState
from supervisor.state.correction_events import SampleRerun, SampleUnloaded, TreatmentChanged
from supervisor.state.event import Entry, Event
from supervisor.state.move_events import MoveResolved
from supervisor.state.operator_events import AnswerWithdrawn
from supervisor.state.sample import Sample
from supervisor.state.sample_events import BottleRemoved, SampleEnded, SampleLoaded
from supervisor.state.verification_events import SampleFoundFinished
from supervisor.store.journal import Journal


def load_bottle(world: World, sample: Sample) -> None:
    """Into its rack position, with what is left to do on its label, for the model to judge by."""
    stages = [
        [(step.task, step.seconds) for step in stage]
        for _, stage in groupby(sample.todo, lambda step: step.stage)
    ]
    matrix, lane = sample.treatment.matrix or None, sample.treatment.lane
    world.load(sample.trail[0].position, sample.id, matrix=matrix, lane=lane, stages=stages)


def follow_loading(world: World, state: CellState, event: Event) -> None:
    """Make true what is said to have been put in the rack, or taken out again."""
    match event:
        case SampleUnloaded(sample=label) | SampleRerun(sample=label) if world.find(label):
            world.remove(label)
        case TreatmentChanged(sample=label) if world.find(label):
            world.remove(label)
            load_bottle(world, state.samples[label])
        case SampleLoaded(sample=label):
            load_bottle(world, state.samples[label])


class SimulatedOperator:
    def __init__(self, journal: Journal, world: World, *, empty_the_lanes: bool = False) -> None:
        self._journal = journal
        self._world = world
        self._empty_the_lanes = empty_the_lanes
        journal.listeners.append(self._follow)

    def restage(self) -> None:
        """Fill a new world as the store describes it. Tasks under way start over."""
        for sample in self._journal.state.bottles.values():
            self._enter(sample)
        if (move := self._journal.state.move) and not move.in_doubt:
            self._hand_to_arm(move.sample)

    def _follow(self, entry: Entry) -> None:
        samples = self._journal.state.samples
        follow_loading(self._world, self._journal.state, entry.event)
        match entry.event:
            case BottleRemoved(sample=sample) | SampleFoundFinished(sample=sample):
                self._forget(sample)
            case AnswerWithdrawn(sample=sample) if sample in samples:
                self._forget(sample)
                self._enter(samples[sample])
            case MoveResolved(sample=sample, found="gripper"):
                self._hand_to_arm(sample)
            case MoveResolved(sample=sample, found="source" | "target") if sample in samples:
                self._put(samples[sample])
            case MoveResolved(sample=sample, found="target"):
                self._forget(sample)  # It has ended at the exit.
            case SampleEnded(sample=sample, lane=int()) if self._empty_the_lanes:
                self._world.bottles.pop(sample, None)

    def _enter(self, sample: Sample) -> None:
        """By its rack position, which a later bottle may have taken since."""
        world, standing = self._world, self._world.bench.standing
        place = world.layout.place(world.layout.rack, sample.trail[0].position)
        later = standing.pop(place, None)
        load_bottle(world, sample)
        bottle = world.bottles[sample.id]
        if sample.cap and not sample.uncapping:
            world.machines[sample.cap.station].caps[sample.cap.position] = bottle
            bottle.cap = None
        self._put(sample)
        if later:
            standing[place] = later

    def _forget(self, sample_id: str) -> None:
        if sample_id in self._world.bottles:
            self._world.remove(sample_id)
            del self._world.bottles[sample_id]

    def _put(self, sample: Sample) -> None:
        if sample.at and self._world.find(sample.id) != (sample.at.station, sample.at.position):
            self._world.put(sample.id, sample.at.station, sample.at.position)

    def _hand_to_arm(self, sample_id: str) -> None:
        robot, bottle = self._world.robot, self._world.bottles[sample_id]
        if robot.held is not bottle:
            self._world.bench.lift(bottle)
            robot.give_up(bottle)
            robot.held, robot.closed, robot.height = bottle, True, Height.ABOVE
