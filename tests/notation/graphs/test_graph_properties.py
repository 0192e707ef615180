"""Round trips, the latent projection, and samples of every format saved or damaged in many ways."""

import contextlib
import itertools
from random import Random

import networkx as nx
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from rewrite import limits
from rewrite.causal.graphs.graph import Graph
from rewrite.errors import InputError
from rewrite.files import decode, tidy
from rewrite.notation.graphs import FORMATS, arrows, parse_graph

SAMPLES = {
    "arrows": '# a sample\n"é" -> X -> Y\nX <-> Y, Y <- é\n',
    "dagitty": 'dag {\nU [latent,pos="1,2"]\n"é" -> { X Y }\nX <- U -> Y\nX -> Y\n}\n',
    "dot": 'digraph G {\n"é" -> subgraph s { X Y };\nX -> Y; // c\nX -> Y [dir="both"];\n}\n',
    "gml": 'graph [\ndirected 1\nnode [ id 0 label "é" ]\nnode [ id 1 label "X" ]\n'
    'node [ id 2 label "Y" ]\nedge [ source 0 target 1 ]\nedge [ source 0 target 2 ]\n'
    'edge [ source 1 target 2 ]\nedge [ source 1 target 2 description "U" ]\n]\n',
    "graphml": '<?xml version="1.0"?>\n<graphml><key id="d" attr.name="description"/>\n'
    '<graph edgedefault="directed">\n<node id="é"/><node id="X"/><node id="Y"/>\n'
    '<edge source="é" target="X"/><edge source="é" target="Y"/><edge source="X" target="Y"/>\n'
    '<edge source="X" target="Y"><data key="d">U</data></edge>\n</graph></graphml>\n',
    "dagify": 'g <- dagify(\nY ~ X + é + U,\nX ~ `é` + U,\nlabels = c(X = "x"), latent = "U")\n',
    "bnlearn": "[é][U]\n[X|é:U] [Y|X:é:U]\n",
    "bif": 'network "n" { }\nvariable é { type discrete [ 2 ] { a, b }; }\nvariable U { }\n'
    "variable X { }\nvariable Y { }\nprobability ( é ) { table 0.5, 0.5; }\nprobability ( U ) { }\n"
    "probability ( X | é, U ) { }\nprobability ( Y | X, é, U ) { }\n",
    "tetrad": "Graph Nodes:\né;X;Y\n\nGraph Edges:\n"
    "1. é --> X\n2. é --> Y\n3. X --> Y\n4. X <-> Y\n",
    "fusion": '<NODES>\né "age" 1,2\nX\nY\n\n<EDGES>\né -> X\né -> Y\nX -> Y\nX -- Y 0.5\n',
    "dagitty-old": "é 1 @0,0\nX E @1,0\nY O\nU U\n\né X Y @1,1\nX Y\nU X Y\n",
    "lavaan": "Y ~ b*X + é # paths\nX ~ 1 + c(a, 1)*é\nX ~~ Y\nab := a*b\n",
    "mermaid": 'graph LR\né["age"] --> X & Y\nX -- a --> Y %% c\nX <-.-> Y\nstyle X fill:#fff\n',
    "latex": "$\\text{é} \\to X \\to Y$,\n$X \\leftrightarrow Y \\gets é$.\n",
    "table": 'from,to,type\n"é",X,->\né,Y,\nX,Y,directed\nX,Y,<->\n',
    "matrix-rows": ',"é",U,X,Y\né,0,0,1,1\nU,0,0,1,1\nX,0,0,0,1\nY,0,0,0,0\n',
    "matrix-columns": "é U X Y\n0 0 0 0\n0 0 0 0\n1 1 0 0\n1 1 1 0\n",
    "code": 'import m\nfirst = [("é", "X"), ("é", "Y")]\n'
    'g = m.Model(edges=first, bi_edges=[("X", "Y")])\n'
    'g.add_edge("X", "Y", color="red")\nprint(g.edges)\n',
}
# Further ways into the readers, which have no name as a format.
PASTED = [
    "g <- graph.formula(é -+ X:Y, X -+ Y, X +-+ Y, simplify = FALSE)\n"
    'g <- set.edge.attribute(g, "description", c(4, 5), "U")\nE(g)$description[4:5] <- "U"\n',
    'caugi(é %-->% c(X, Y), X %-->% Y) |> add_edges(from = "X", edge = "<->", to = "Y")\n',
    's <- paste0("dag { é -> {X Y} ", "X -> Y U -> {X Y} }")\ng <- dagitty(s)\nlatents(g) <- "U"\n',
    'U [latent]\n"é" -> { X Y }\nX <- U -> Y; X -> Y\n',
    '[1] "é --> X dd nl" "é --> Y"\n[3] "X --> Y" "X <-> Y"\n',
]
EVERY_SAMPLE = [*SAMPLES.items(), *((None, text) for text in PASTED)]
PIECES = [
    *"\"'`\\{}[]()<>|:;,=~#@&+-.0 \n\t\0“”→é\ud800",
    *("->", "<->", "--", "o-o", "/*", "//", '"""', "&#0;", "\\U00110000", "\\ud800"),
    *("graph", "node", "subgraph", "latent", "label", "dagitty(", "<a>", "model:"),
    *("c(", "f()", "[]", "g", "<-", "%>%", "$", "*", "-+", "end", "\\to"),
]
AWKWARD = [*"\"'`\\{}[]()<>|:;,=~#@&$%?/+-.“”→↔；、 oXP1é中😀", "->", "dag", "graph", "model:"]


def named_if_needed(format):
    return format if format in ("matrix-rows", "matrix-columns") else None


def shape(graph):
    return graph.nodes, graph.directed, graph.bidirected


@st.composite
def graphs(draw, names):
    nodes = draw(st.lists(names, min_size=1, max_size=7, unique=True))
    pairs = list(itertools.combinations(nodes, 2))
    edges = st.lists(st.sampled_from(pairs), max_size=10) if pairs else st.just([])
    return Graph(nodes, draw(edges), draw(edges)[:3])


awkward_names = (
    st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=4)
    .map(lambda parts: " ".join(tidy("".join(parts)).split()))
    .filter(bool)
)


@settings(max_examples=80)
@given(graphs(awkward_names))
def test_a_written_graph_reads_back(graph):
    assert shape(parse_graph(arrows.write(graph))) == shape(graph)


@given(st.lists(st.sampled_from(["X", "o", "1", " ", "->", "<-", "<->", ";", "\n"])).map("".join))
@example("X -> o<->1 <- X;\no -> 1 ;")
def test_the_quick_way_through_an_arrow_list_agrees_with_the_other(text):
    if quick := arrows.read_plain(text):
        assert vars(quick) == vars(arrows.read(text))


@settings(max_examples=40)
@given(graphs(awkward_names), st.sampled_from([nx.generate_gml, nx.generate_graphml]))
def test_what_networkx_writes_reads_back(graph, generate):
    assert shape(parse_graph("\n".join(generate(graph.to_networkx())))) == shape(graph)


def dot_statements(random, tails, heads, depth=0):
    """DOT with defaults and subgraphs, whose edges all go from a tail to a head."""

    def end(names):
        if random.random() < 0.3:
            return "{" + " ".join(random.sample(names, 2)) + "}"
        return random.choice(["{}", '"{}"', "{}:n"]).format(random.choice(names))

    for _ in range(random.randint(1, 5)):
        hidden = f"[observed={random.choice(['yes', 'yes', 'no'])}]"
        direction = f"[dir={random.choice(['forward', 'both'])}]"
        choices = [
            f"node {hidden}",
            f"edge {direction}",
            f"{random.choice(tails + heads)} {random.choice(['', hidden])}",
            *[f"{end(tails)} -> {end(heads)} {random.choice(['', direction])}"] * 2,
        ]
        if depth < 2:
            inner = " ".join(dot_statements(random, tails, heads, depth + 1))
            choices += [f"{opening} {{ {inner} }}" for opening in ("", "subgraph s", "subgraph t")]
        yield random.choice(choices) + random.choice([";", "\n", " /* a -> b */ ", " // c\n"])


def test_dot_means_what_it_means_to_graphviz():
    pygraphviz = pytest.importorskip("pygraphviz")
    random = Random(0)
    for _ in range(150):
        text = "digraph { Z; " + " ".join(dot_statements(random, [*"ABC"], [*"DEF"])) + "}"
        theirs = pygraphviz.AGraph(string=text)
        edges = {"both": [], "forward": []}
        for edge in theirs.edges():
            edges[edge.attr["dir"] or "forward"].append(tuple(edge))
        hidden = [node for node in theirs if node.attr["observed"] == "no"]
        expected = Graph(map(str, theirs), edges["forward"], edges["both"]).hiding(hidden)
        assert shape(parse_graph(text)) == shape(expected), text


@given(graphs(st.sampled_from("ABCDEFG")), st.sets(st.sampled_from("ABCDEFG")))
def test_projection_joins_the_ends_of_paths_through_hidden_nodes(graph, hidden):
    hidden &= set(graph.nodes[:-1])
    observed = set(graph.nodes) - hidden
    dag = graph.to_networkx()

    def reached(node):
        children = set(dag[node])
        return (children & observed).union(*map(reached, children - observed))

    projected = parse_graph(arrows.write(graph), latent=hidden)
    assert (set(projected.nodes), projected.latent) == (observed, hidden)
    assert set(projected.directed) == {(a, b) for a in observed for b in reached(a)}
    assert set(map(frozenset, projected.bidirected)) == {
        frozenset(pair)
        for cause in set(dag) - observed
        for pair in itertools.combinations(reached(cause), 2)
    }


def test_each_format_has_a_sample():
    assert sorted(SAMPLES) == sorted(FORMATS)


@pytest.mark.parametrize(("format", "text"), EVERY_SAMPLE, ids=range(len(EVERY_SAMPLE)))
@settings(max_examples=20)
@given(random=st.randoms(use_true_random=True))
def test_damaged_text_gives_a_graph_or_our_error(format, text, random):
    for _ in range(5):
        at = random.randrange(len(text) + 1)
        text = text[:at] + random.choice(["", *PIECES]) + text[at + random.choice([0, 1, 6]) :]
        for named in (None, format, random.choice(FORMATS)):
            try:
                assert isinstance(parse_graph(text, named), Graph)
            except InputError as error:
                assert error.message in str(error)


@pytest.mark.parametrize(("format", "text"), EVERY_SAMPLE, ids=range(len(EVERY_SAMPLE)))
def test_a_cut_off_text_gives_a_graph_or_our_error(format, text):
    for end in range(len(text)):
        with contextlib.suppress(InputError):
            parse_graph(text[:end], named_if_needed(format))


@pytest.mark.parametrize("format", ["table", "matrix-rows"])
def test_a_spreadsheet_may_name_its_separator_and_end_each_row_with_one(format):
    text, named = SAMPLES[format], named_if_needed(format)
    saved = "sep=,\n" + text.replace("\n", ",\n")
    assert shape(parse_graph(saved, named)) == shape(parse_graph(text, named))


def curled(text):
    quotes = itertools.cycle("“”")
    return "".join(next(quotes) if letter == '"' else letter for letter in text)


@pytest.mark.parametrize(("format", "text"), EVERY_SAMPLE, ids=range(len(EVERY_SAMPLE)))
def test_every_way_of_saving_gives_the_same_graph(format, text):
    typed = [
        text,
        text.replace("\n", "\r\n"),
        text.replace("\n", "\r"),
        "\n" + text.replace("\n", " \n\n"),
        text.replace(" ", "\u00a0"),
        text if format == "graphml" else curled(text),
    ]
    saved = [
        variant.encode(encoding)
        for variant in typed
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    ]
    saved.append(text.replace("é", "e\u0301").encode())
    latent = ["U"] if format in ("bnlearn", "bif", "matrix-rows", "matrix-columns") else []
    for data in saved:
        graph = parse_graph(decode(data), named_if_needed(format), latent)
        assert arrows.write(graph) == "é -> X; é -> Y; X -> Y; X <-> Y", data


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("limit", ["NODES", "EDGES", "FILE_BYTES"])
def test_each_reader_keeps_to_the_limits(format, limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="the limit of 2 "):
        parse_graph(SAMPLES[format], named_if_needed(format))
