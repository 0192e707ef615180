import pytest

import rewrite
from rewrite.tasks.shared.options import Options


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"order": "Y, X"}, "not topological"),
        ({"order": ["X"]}, "leaves out Y"),
        ({"strategy": "papr"}, "did you mean paper"),
        ({"strategy": 3}, "given as text"),
        ({"avoid": "Q"}, "Q is not a node"),
        ({"values": {"X": [0]}}, "two or more values"),
        ({"values": {"X": "01"}}, "a list of values"),
        ({"values": [0, 1]}, "a dict by name"),
        ({"transport": "Y"}, "the switch Y has an edge from X"),
        ({"roles": {"Selected": "X"}}, "no rule file declares the role"),
        ({"effort": -1}, "effort must be"),
        ({"budget": 1.5}, "budget must be"),
        ({"timeout": 0}, "timeout must be"),
        ({"rules": [3]}, "rules are given as"),
    ],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(rewrite.InputError, match=words):
        rewrite.simplify("P(Y | X)", "X -> Y", **settings)


@pytest.mark.parametrize("name", ["simplify", "identify", "adjust", "estimate", "equal", "audit"])
def test_an_option_has_one_default_in_every_task(name):
    defaults = getattr(rewrite, name).__kwdefaults__
    assert Options.among(defaults) == Options()
    assert Options.among(defaults | {"effort": 3}).effort == 3
