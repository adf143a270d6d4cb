from dataclasses import replace

from drivers.protocols import Outcome


def test_density_is_the_released_spelling_of_an_outcomes_value():
    outcome = Outcome(density=1.2)
    assert outcome == Outcome(None, 1.2) == Outcome(value=1.2)
    assert (outcome.value, outcome.density) == (1.2, 1.2)
    assert replace(outcome, density=None) == replace(outcome, value=None) == Outcome()
