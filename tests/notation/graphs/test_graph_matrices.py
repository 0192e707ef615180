"""An adjacency matrix is read only in a direction that the user names."""

import pytest

from rewrite.errors import InputError
from rewrite.notation.graphs import parse_graph


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("0 1\n0 0", ("X1", "X2")),
        ("np.array([[0., 0.5],\n [0., 0.]])", ("X1", "X2")),
        ("A,B\n0,1\n0,0", ("A", "B")),
        (";A;B\nB;0;0\nA;0;1", ("A", "B")),
        ("  A B\nA FALSE TRUE\nB FALSE FALSE", ("A", "B")),
        ("     [,1] [,2]\n[1,] 0 1\n[2,] 0 0", ("1", "2")),
    ],
)
def test_a_matrix_is_read_in_the_direction_that_is_named(text, names):
    with pytest.raises(InputError, match="adjacency matrix"):
        parse_graph(text)
    assert parse_graph(text, "matrix-rows").directed == [names]
    assert parse_graph(text, "matrix-columns").directed == [names[::-1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0 1 0\n0 0 1", "not square"), ("0 -1\n1 0", "codes"), (",A,B\nA,0,1\nC,0,0", "different")],
)
def test_a_doubtful_matrix_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_graph(text, "matrix-rows")
