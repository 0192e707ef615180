"""Random instances and walks in the theory of means, compared by exact value."""

from itertools import islice

import pytest
from stated_walks import fault_of_walk, instances, laws

LAWS = {rule.name: rule for rule in laws()}


@pytest.mark.parametrize("name", LAWS)
def test_each_instance_that_the_kernel_accepts_holds_for_every_unit(name):
    found = (agrees for seed in range(200) for agrees in instances(seed, LAWS[name], 12))
    assert set(islice(found, 40)) == {True}


@pytest.mark.parametrize("name", ["algebra", "cases", "consistency", "independence", "never"])
def test_the_forger_finds_a_law_that_lacks_its_first_guard(name):
    assert not all(one for seed in range(100) for one in instances(seed, LAWS[name], 8, without=0))


def test_a_walk_of_accepted_steps_keeps_the_value_for_every_unit():
    faults = {seed: fault_of_walk(seed) for seed in range(60)}
    assert {seed: rules for seed, rules in faults.items() if rules} == {}
    assert sum(rules is not None for rules in faults.values()) > 20
