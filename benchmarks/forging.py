"""Tries to forge false equations at length: `python benchmarks/forging.py instances|walks COUNT`.

The tests run the same two searches briefly. This exits with 1 at the first fault.
"""

import argparse
import sys
from itertools import count
from pathlib import Path

from rewrite import limits
from rewrite.causal.library import LIBRARY
from rewrite.tasks.trials.soundness import try_rule

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from walks import fault_of_walk


def instances(seed):
    rules = [rule for one in LIBRARY.shipped("outcomes").reachable() for rule in one.rules()]
    rule = rules[seed % len(rules)]
    result = try_rule(rule, trials=40, seed=seed, depth=10)
    if result.status == "no":
        sys.exit(f"seed {seed}, {rule.name}: {result.message}")
    return int(result.message.split()[2]) if result else 0


def walks(seed):
    if rules := fault_of_walk(seed):
        sys.exit(f"seed {seed}: the ends differ after {', '.join(rules)}")
    return rules is not None


def main():
    searches = {"instances": instances, "walks": walks}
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
