"""Tries to forge false equations at length: `python benchmarks/forging.py SEARCH COUNT`.

The tests run the same searches briefly. This exits with 1 at the first fault.
"""

import argparse
import sys
from itertools import count
from pathlib import Path

from rewrite import limits
from rewrite.causal.library import LIBRARY
from rewrite.tasks.trials.soundness import try_rule

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import stated_walks
from walks import fault_of_walk


def instances(seed):
    rules = [rule for one in LIBRARY.shipped("outcomes").reachable() for rule in one.rules()]
    rule = rules[seed % len(rules)]
    result = try_rule(rule, trials=40, seed=seed, depth=10)
    if result.status == "no":
        sys.exit(f"seed {seed}, {rule.name}: {result.message}")
    return int(result.message.split()[2]) if result else 0


def stated_instances(seed):
    laws = stated_walks.laws()
    rule = laws[seed % len(laws)]
    found = list(stated_walks.instances(seed, rule, 12 * len(rule.clauses) or 2))
    if not all(found):
        sys.exit(f"seed {seed}, {rule.name}: the sides differ")
    return len(found)


def walks(seed, walk=fault_of_walk):
    if rules := walk(seed):
        sys.exit(f"seed {seed}: the ends differ after {', '.join(rules)}")
    return rules is not None


def main():
    searches = {"instances": instances, "walks": walks, "stated-instances": stated_instances}
    searches["stated-walks"] = lambda seed: walks(seed, stated_walks.fault_of_walk)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("search", choices=searches)
    parser.add_argument("count", type=int)
    options, done = parser.parse_args(), 0
    limits.make_stack_room()
    for seed in count():
        done += searches[options.search](seed)
        if done >= options.count:
            return print(f"{done:,} {options.search} compared by value, and no fault")


if __name__ == "__main__":
    main()
