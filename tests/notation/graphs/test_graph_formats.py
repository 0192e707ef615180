"""What each graph reader makes of a text: the graph, a notice, or a refusal with its cause."""

import pytest

from rewrite.errors import InputError
from rewrite.notation.graphs import arrows, parse_graph

FRONT_DOOR = "X -> M; M -> Y; X <-> Y"
GML_NODES = 'node [ id 0 label "X" ] node [ id 1 label "Y" ]'
TETRAD = "Graph Nodes:\nX;Y\n\nGraph Edges:\n"
FUSION = "<NODES>\nX\nY\n<EDGES>\n"
HIDDEN_LABEL = '<y:NodeLabel visible="false">old</y:NodeLabel>'
BIF = "variable X { } variable Y { } probability ( X ) { }"


def gml(edge="", directed=1):
    return f"graph [ directed {directed} {GML_NODES} edge [ source 0 target 1 {edge} ] ]"


def graphml(body, keys="", default="directed"):
    return f'<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


def yed(source, target, border="line", names="XY"):
    nodes = "".join(
        f'<node id="n{at}"><data key="d6"><y:ShapeNode><y:BorderStyle type="{border}"/>'
        f"<y:NodeLabel>{name}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>"
        for at, name in enumerate(names)
    )
    heads = f'<data key="d10"><y:Arrows source="{source}" target="{target}"/></data>'
    return graphml(f'{nodes}<edge source="n0" target="n1">{heads}</edge>')


READ = [
    ("X->M->Y\n\nX<->Y  # confounded\n", FRONT_DOOR),
    ("Y ← M ← X, X ↔\ufe0f Y", FRONT_DOOR),
    ("X → M；M → Y，X ↔ Y", FRONT_DOOR),
    ("X –> M —> Y; X <--> Y#confounded", FRONT_DOOR),
    ("age -> well\u2011being; well-being -> Y", "age -> well-being; well-being -> Y"),
    ("blood pressure -> Y; “blood\u00a0pressure” -> Y", '"blood pressure" -> Y'),
    ("'X' -> R&D", 'X -> "R&D"'),
    ("dag -> graph -> network", "dag -> graph; graph -> network"),
    ("X -> o -> Y", "X -> o; o -> Y"),
    ('Y <- "blood pressure"', '"blood pressure" -> Y'),
    ("X -> Y; Z", "X -> Y; Z"),
    ("```\nX -> Y\n```", "X -> Y"),
    ('[1] "dag {\\nX -> Y\\n}\\n"', "X -> Y"),
    ('graph = """digraph {\n  "X" -> Y\n}"""', "X -> Y"),
    ("library(dagitty)\ng <- dagitty('dag { X -> Y }')", "X -> Y"),
    ('> g <- dagitty("dag {\n+ X -> Y\n+ }")', "X -> Y"),
    ('dag("{X M} -> Y", "X -> M")', "X -> M; X -> Y; M -> Y"),
    ('dag { bb="0,0,1,1" U [u,pos="-1,2"] U -> {X Y} X -> M Y <- M [beta=-.3] }', FRONT_DOOR),
    ("dag { {A -> B} -> C }", "A -> B; A -> C; B -> C"),
    ("strict digraph G { U [observed=no]; U -> {X, Y}; /* c */ X:e -> M -> Y }", FRONT_DOOR),
    ("digraph { M -> X [dir=back]; M -> Y; edge [dir=both]; X -> Y }", FRONT_DOOR),
    ('digraph { X; Y; node [observed="no"]; U -> X -> M -> Y }', "X -> Y"),
    ("digraph { { edge [dir=both]; A -> B } B -> C }", "B -> C; A <-> B"),
    ("digraph { subgraph s { A } subgraph s { B } -> C }", "A -> C; B -> C"),
    ("digraph { X -> Y [dir=both, arrowtail=none] }", "X -> Y"),
    ("digraph { X -> Y [arrowtail=normal] }", "X -> Y"),
    ('digraph { 0 [label="X"]; 1 [label=<a<br/><b>b</b>>]; 0 -> 1 }', 'X -> "a b"'),
    ('digraph { x [label="Dose"]; x -> "a" + "b" }', "x -> ab"),
    ("digraph { U [latent=true]; U -> {X Y} [style=dashed] }", "X <-> Y"),
    ('graph[directed 1node[ id "X" label "X"]node[id "Y"]edge[source "X" target "Y"]]', "X -> Y"),
    ('Creator "igraph"\nVersion 1\n' + gml('description "U"'), "X <-> Y"),
    (gml('graphics [ sourceArrow "standard" ]'), "Y -> X"),
    (gml("directed 1", directed=0), "X -> Y"),
    ('graph [ node [ id 0 label "&#233;&amp;&notit;" ] ]', '"é&&notit;";'),
    (yed("none", "standard"), "X -> Y"),
    (yed("standard", "none"), "Y -> X"),
    (yed("standard", "delta"), "X <-> Y"),
    (
        graphml(
            '<node id="U"/><node id="X"><data key="k">true</data></node>',
            '<key id="k" for="node" attr.name="observed"><default>false</default></key>',
        ),
        "X",
    ),
    (
        graphml(
            '<node id="X"><data key="hidden">1</data></node>', '<key id="hidden" attr.name="size"/>'
        ),
        "X",
    ),
    (
        'd <- ggdag::dagify(Y ~ M, M ~ X, X ~ ~Y, coords = list(x = c(X = 1)), outcome = "Y")',
        FRONT_DOOR,
    ),
    ('Y ~ M + U\nexposure = "X"\nlatent = c("U")\nM ~ X; X ~ U', FRONT_DOOR),
    ("X E\nM 1\nY O\n\n0 1 0\n0 0 1\n0 0 0\n", "X -> M; M -> Y"),
    ("  v w   e  x  y\n1 X M  -> NA NA\n2 M Y  -> NA NA\n3 X Y <-> 1 2", FRONT_DOOR),
    ("> edges(g)\n  v w  e\n1 X Y ->", "X -> Y"),
    ("from; to", "from; to"),
    ("> dagify(Y ~ M, Y ~ ~X,\n+   M ~ curved(X, 0.5))", FRONT_DOOR),
    ("y ~ (a) + `c d`; y ~ (~b)", 'a -> y; "c d" -> y; b <-> y'),
    ('model2network("[Y|X:Z][Z][X|Z]")', "Z -> X; Z -> Y; X -> Y"),
    ("  Random Bayesian network\n\n  model:\n   [X]\n   [Y|X]\n  nodes:  2\n  arcs: 1", "X -> Y"),
    (BIF + ' probability ( "Y" "X" ) { property "}"; table 1 0; }', "X -> Y"),
    (TETRAD + "1. Y <-- X dd nl [X --> Y]:0.9;\n\nGraph Attributes:\nBIC: 3", "X -> Y"),
    ("Graph Nodes:\nX,Y,(U)\n\nGraph Edges:\n1. U --> X\n2. (U) --> Y", "X <-> Y"),
    (FUSION + "X -- Y -0.5\n<TASK>\ntreatment: X", "X <-> Y"),
    ("#> dag {\n#> X -> Y\n#> }", "X -> Y"),
    ('## [1] "[X][Y|X]"', "X -> Y"),
    ("## dag { in dagitty }\nX -> Y", "X -> Y"),
    ("digraph { 0 [name=X]; 1 [name=Y]; 0 -> 1 }", "X -> Y"),
    ("digraph { U [roles=\"{'latents'}\"]; U -> {X Y} }", "X <-> Y"),
    ('digraph { label="Hidden causes"; X -> Y#a comment\n}', "X -> Y"),
    ("digraph { subgraph cluster { cluster -> Y } }", "cluster -> Y"),
    (yed("none", "standard", names=["&lt;html>X&lt;sub>1&lt;/sub>", "Y"]), "X1 -> Y"),
    ("[A][B∣A][C\\|B][D \\mid C]", "A -> B; B -> C; C -> D"),
    ("[1] [X][Y|X]", "X -> Y"),
    ("[1] [2] [3|2]", "2 -> 3; 1"),
    ('modelstring(dag) <- "[X][Y|X]"', "X -> Y"),
    ("Graph Nodes:\nX Y \n\nGraph Edges:\n1. X --> Y", "X -> Y"),
    (TETRAD + "1. X --> Y nil:0.1 ta:0.9 at:0.0", "X -> Y"),
    (TETRAD + "1. X ... Y [no edge]:0.9;[X --> Y]:0.1;", "X; Y"),
    ("<NODES>\nX 1e-5,2\nY\n<EDGES>\nX -> Y", "X -> Y"),
    ("B --> C dd nl\nA --> B", "A -> B; B -> C"),
    ("1. A --> B\n2. B <-> C pd pl", "A -> B; B <-> C"),
    ("A --> B [A --> B]:0.9;[no edge]:0.1; dd nl", "A -> B"),
    ("A --> sales nl\nsales nl --> B", 'A -> "sales nl"; "sales nl" -> B'),
    ('[1] "X --> M" "M --> Y dd nl"\n[3] "X <-> Y"', FRONT_DOOR),
    ('$nodes\n[1] "X" "Y" "Z"\n\n$edges\n[1] "X --> Y"', "X -> Y; Z"),
    (r'[1] "Java-Object{Graph Nodes:\nX,Y\n\nGraph Edges:\n1. X --> Y\n}"', "X -> Y"),
    ("graph\nX --> M --> Y\nX <--> Y", FRONT_DOOR),
    ("graph\nX -> Y", "X -> Y; graph"),
    ("graph\ngraph --> Y", "graph -> Y"),
    ("graph TD; X[Dose]-->|a|M((m)) -- b --> Y; X <-.-> Y", FRONT_DOOR),
    (
        "---\ntitle: t\n---\n%% c\nflowchart LR\n A & B ==> C:::big\n style A fill:#fff",
        "A -> C; B -> C",
    ),
    (
        'flowchart\n subgraph s [Part]\n direction TB\n 1["a (b)"]\n end\n 1 --> 2{c}',
        '"a (b)" -> c',
    ),
    ("```mermaid\nA[a] --> B\n```", "A -> B"),
    ("$X -> Y$", "X -> Y"),
    (r"$X \rightarrow M \to Y$ and $X \leftrightarrow Y$.", FRONT_DOOR),
    (r"\[ Y \gets M \quad \longleftarrow X, \qquad X \dashleftrightarrow Y \]", FRONT_DOOR),
    (
        "\\begin{align*}\nX &\\to M \\\\\nM &\\to Y % c\n\\end{align*}\nX $\\leftrightarrow$ Y",
        FRONT_DOOR,
    ),
    (r"$X_{1} \to \text{net pay}$ $\beta \to Y_{a,b}$", 'X_1 -> "net pay"; β -> "Y_a,b"'),
    ("Y ~ b*M + 0*X\nM ~ 1 + start(1)*X\nX ~~ Y; Y ~~ Y\nab := 2*b\nb > 0", FRONT_DOOR),
    ("U =~ NA*X +\n  c(1, 2)*Y  ! loadings\nM ~ X\nY ~ M", FRONT_DOOR),
    ("Y ~ b*X:M\nM ~ X\nX ~~ 0*M", "X -> M; X -> Y; M -> Y"),
    ("Y + X ~ L", "L -> X; L -> Y"),
    ("from,to\nX,Y", "X -> Y"),
    ('"","Target","Source","Type"\n1,M,X,Directed\n2,Y,M,->\n3,Y,X,bidirected', FRONT_DOOR),
    ("| from | edge | to |\n|---|---|---|\n| X | --> | Y |\n| X | <-> | Y |", "X -> Y; X <-> Y"),
    ('     from to \n[1,] "X"  "a b"', 'X -> "a b"'),
    ("parent;child;weight\n;;\nX;Y;0,5\nZ;;", "X -> Y; Z"),
    ("X -> {Y Z}", "X -> Y; X -> Z"),
    ('bb="0,0,1,1"\nH [latent]; X [exposure]\nH -> { X Y }\nX -> M -> Y', FRONT_DOOR),
    ('digraph { H [latent] X [exposure,pos="0,1"] H -> {X Y} X -> M M -> Y }', FRONT_DOOR),
    ("X E @0,0\nY O @2,0\nM 1 @1,0\nH U @1,1\n\nX M @1,1\nM Y\nH X Y", FRONT_DOOR),
    ("a%20b E\nY O\n\na%20b Y\nY a%20b", 'Y <-> "a b"'),
    ("digraph { node [shape = 'box']; 'a b' -> Y [label='\"'] }", '"a b" -> Y'),
    (yed("none", "standard").replace("<y:NodeLabel>X", f"{HIDDEN_LABEL}<y:NodeLabel>X"), "X -> Y"),
]

NOTICED = [
    ("digraph { X -> Y [color=white] }", "is white, but is read"),
    ("graph LR\n U:::hidden --> X", "--latent 'U'"),
    ("graph LR\n U -.-> X", "are read as causes"),
    ("y ~ b*x", "b* is a label"),
    ("y ~ b*x + z\nb == 1", "add x ~~ z"),
    ("A --> sales nl", 'write "sales nl"'),
    ("My edges\nfrom,to\nX,Y", "skipped as a title"),
    ("My graph\nX -> Y", '"My graph" is read as one node'),
    ("Age -> X; age -> Y", "Age and age differ only in case"),
    ("from,to\nage.,X\nage,Y", "age. and age look alike"),
    ("\uff41ge -> X; age -> Y", "and age look alike"),
    ("from,to\nZ,X\n,Y", "a row with Y has no 'from'"),
    ("digraph { U [shape=point]; U -> {X Y} [style=dashed] }", "U is drawn as unobserved"),
    ("digraph { U [style=invis]; X -> U -> Y }", "U is drawn as unobserved"),
    ("digraph { U [xlabel=latent]; U -> X }", "--latent 'U'"),
    ('digraph { subgraph cluster_0 { U; label="Unobserved" } U -> X }', "--latent 'U'"),
    ("digraph { subgraph cluster_0 { A B } A -> Y [ltail=cluster_0] }", "only these two"),
    ("X -> Y, Z", "Z has no edges"),
    ("X -> Y Z; Y -> W", '"Y Z" is read as one name'),
    ('"X -> Y", "Y -> Z"', "remove the quotes"),
    ('digraph { U [label="Unobserved Confounders"]; U -> X }', "--latent 'U'"),
    ("digraph { U [type=latent]; U -> X }", "--latent 'U'"),
    ("digraph { U [style=dashed]; U -> X [style=dashed] }", "U is drawn as unobserved"),
    ("digraph { X -> Y [style=dashed] }", "X -> Y are read as causes"),
    ("digraph { X -> Y [style=invis] }", "left out"),
    ("digraph { U [obsreved=no]; U -> X }", "obsreved has no effect"),
    ("digraph { chr1:a -> Y }", "chr1:a is read as the node chr1"),
    ("dag { U [latnet] U -> X }", "latnet has no effect"),
    ("dag { Z [adjusted] Z -> X }", "adjusted"),
    ("dag { S [selected] X -> Y -> S }", "--known 'P(X, Y | S=1)'"),
    ('dagify(y ~ u, labels = c(u = "Unmeasured"))', "--latent 'u'"),
    (yed("none", "none"), "is read as X <-> Y"),
    (yed("none", "standard", border="dashed"), "X is drawn as unobserved"),
]

REFUSED = [
    ("# nothing", "no nodes"),
    ("X -> B -> C -> X", "cycle: B -> C -> X -> B"),
    ("X <-> X", "itself"),
    ("X -- Y", "X <-> Y for a hidden common cause"),
    ("X o-> Y", "X o-> Y has no definite direction"),
    ("X ->", "no node after it"),
    ("A -> B C -> D", "one name or several"),
    ("A -> B; A and B -> C", "one name or several"),
    ("Z -> X, Y; X -> Y", "Y stands alone"),
    ("age, sex -> A; age, sex -> Y; A -> Y", "age stands alone"),
    ("X -> Y; X <-> Y.", "full stop"),
    ("X -> Z; X-Y", "found no arrow in X-Y"),
    ("U -> X; latent U", "found no arrow in latent U"),
    ("X -> Y; X ? Y", "save the file as UTF-8"),
    ("visit#1 -> Y", "space before #"),
    ("X -> Y % note", "comment with #"),
    ("'X -> Y', 'Y -> Z'", "quote does not close"),
    ("X -> Y; Y ─▶ Z", "expected an arrow"),
    ('X -> "a\x07"', "control"),
    ('{"X": ["Y"]}', "JSON"),
    ("P(Y|X)", "formula"),
    ('dagitty(readLines("g.txt"))', "code is not run"),
    ("pdag { X -- Y }", "X -- Y has no definite direction"),
    ("mag { X -> Y }", "MAG"),
    ("dag { X -> U [latent] }", "marks an edge as latent"),
    ("dag { U [latent=false] X }", "whatever the value"),
    ("dag { node [latent] U -> X }", "word of DOT"),
    ("dag { edge [dir=both] U -> X }", "ignores dir"),
    ("dag { X -> well-being }", "double quotes"),
    ("dag { U [latent] }", "every node"),
    ("digraph { X -> Y", "the end of the text"),
    ("digraph { X } digraph { Y }", "one graph"),
    ("digraph { A -> B, C -> D }", "comma"),
    ("digraph { X -> Y [dir=none] }", "X -- Y"),
    ("digraph { X -> Y [dir=both arrowtail=odot] }", "X o-> Y"),
    ("digraph { U [observed=maybe] }", "not clear"),
    ("digraph { U [observed=yes latent=yes] }", "both"),
    ("strict digraph { X -> Y; X -> Y [dir=both] }", "merges"),
    (gml(directed=0), "directed 1"),
    (gml("directed 0"), "X -- Y"),
    (gml().replace('"Y"', '"X"'), "both named X"),
    (gml().replace("target 1", "target 7"), "7 is not declared"),
    (graphml('<node id="X"/><node id="Y"/><edge source="X" target="Y"/>', default=""), "X -- Y"),
    (graphml("<hyperedge/>"), "hyperedge"),
    ('<!DOCTYPE g [<!ENTITY e "X">]>' + graphml('<node id="&e;"/>'), "DOCTYPE"),
    ("<graphml><graph>", "not well-formed"),
    (yed("circle", "standard"), "X o-> Y"),
    ('dagify(y ~ u, exposure = "x" latent = "u")', "a comma"),
    ("dagify(y ~ u, latent = hidden)", "R code is not run"),
    ('dagify(y ~ u, latents = "u")', "latents = is not read"),
    ('dagify(y ~ u, latent = "v")', "in no formula"),
    ("y ~ x * z", "child ~ parent + parent"),
    ("from,to\n", "a table with no rows"),
    ("source target weight", "a table with no rows"),
    ("X E\nY O\n\n0 1\n0", "2 nodes need 4"),
    ("dagify(f =~ a + b)", "=~ is not read"),
    ("[Y|X]", "no brackets of its own"),
    ("model:\n [partially directed graph]\nnodes: 2", "undirected arcs"),
    (BIF, "Y has no probability block"),
    (TETRAD + "1. X o-o Y", "X o-o Y"),
    (TETRAD + "1. X --> Y pd pl", "may be confounded"),
    (TETRAD + "1. X --> Y [X --> Y]:0.9;[edge]:0.9 pd pl", "may be confounded"),
    (TETRAD + "More:\nX --> Y", "not under Graph Edges"),
    (FUSION + "X -> Z", "Z is not declared"),
    (FUSION + "<EDGE>\nX -> Y", "move it under <EDGES>"),
    ("A -> X \uf0e0 Y", "expected an arrow"),
    ("A -> X \U0001f86a Y", "expected an arrow"),
    ("X ‹-> Y", "expected an arrow"),
    ("A -> X → Y".encode().decode("cp1252"), "garbled"),
    ("A -> X ↔ Y".encode().decode("mac-roman"), "garbled"),
    ("digraph { visit#1 -> Y\n A -> B }", "space before #"),
    ("digraph { { observed=no; U } U -> X }", "observed= has no effect"),
    ('dag { latent="U" U -> X }', "latent= has no effect"),
    ("digraph { subgraph cluster_0 { A B } cluster_0 -> Y }", "is a cluster"),
    ("digraph { X -> Y [arrowhead=nonenone] }", "X -- Y"),
    (gml().replace("edge", "edges"), "write edge"),
    (f"graph [ {GML_NODES} ] edge [ source 0 target 1 ]", "outside graph"),
    (gml().replace('"', "'"), "double quotes"),
    (graphml('<node id="X"/><node id="Y"/><Edge source="X" target="Y"/>'), "directly inside"),
    (graphml('<node id="X"><edge source="X" target="Y"/></node><node id="Y"/>'), "directly inside"),
    ("[X][Y:X]", "colon only separates parents"),
    ("A --> B pd pl", "may be confounded"),
    ("A -> B dd nl; B -> C", "on its own line"),
    ("graph LR\n A --- B", "A -- B has no definite direction"),
    ("graph LR\n A o--o B", "A o-o B"),
    ("graph LR\n A <--- B", "points only left"),
    ("graph LR\n subgraph s\n A\n end\n s --> B", "is a subgraph"),
    ("graph LR\n A => B", "expected a link"),
    ("stateDiagram-v2\n A --> B", "only Mermaid's flowchart"),
    (r"A \to B \dashrightarrow C", "dashrightarrow is not read"),
    (r"A \not\to B", "not is not read"),
    (r"A \to B, C \to D, B", "stands alone"),
    (r"\begin{tikzpicture} \draw[->] (a) -- (b); \end{tikzpicture}", "TikZ"),
    ("y ~ x*z\nx ~ z", "may be a parent"),
    ("y ~ b*x\ngroup: 2\ny ~ z", "one block"),
    ("X,Y\nY,Z", "no header"),
    ("from,to,type\nX,Y,positive", "is not clear"),
    ("from,to,type\nX,Y,Undirected", "no definite direction"),
    ("from,to,weight\nX,Y,0.0", "weight is 0"),
    ("from to\nblood pressure Y", "has 3 cells"),
    ("0,1,1\n0,0,1\n0,0,0", "matrix-rows"),
    (",A,B\nA,0,1\nB,0,0", "matrix-columns"),
    ("[[0, 1], [0, 0]]", "adjacency matrix"),
    ("a = np.array([[0, 1], [0, 0]])", "adjacency matrix"),
    ("H [latent]\nblood pressure -> H", "double quotes"),
    ("H [latent]\nH -> X, Y", "a comma ends"),
    ("H [latent]\nH -> X[t]", "part of a name"),
    ("H [latent]\nH -> Y_{t}", "double quotes"),
    ("X E\nY O\n\nX Z", "Z is not declared"),
    ('net\n{\n}\nnode A { states = ("a" "b"); }', "Hugin"),
    ('<?xml version="1.0"?>\n<!DOCTYPE BIF []>\n<BIF VERSION="0.3"/>', "XMLBIF"),
    ("mag { X -- Y }", "MAG"),
    (graphml('<node id="g"><graph/></node><node id="Y"/><edge source="g" target="Y"/>'), "a group"),
    (gml().replace('label "X"', "isGroup 1"), "a group"),
    (yed("none", "standard").replace("<y:NodeLabel>X", '<y:NodeLabel visible="false">X'), "hidden"),
]


@pytest.mark.parametrize(("text", "expected"), READ)
def test_is_read_without_a_notice(text, expected):
    graph = parse_graph(text)
    assert (arrows.write(graph), graph.notices) == (expected, ())


@pytest.mark.parametrize(("text", "notice"), NOTICED)
def test_is_read_with_a_notice(text, notice):
    assert notice in parse_graph(text).notices[0]


@pytest.mark.parametrize(("text", "cause"), REFUSED)
def test_is_refused(text, cause):
    with pytest.raises(InputError) as error:
        parse_graph(text)
    assert cause in error.value.message


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("X -> Y\r\nY -- Z", "line 2, column 3"),
        ("# a graph\ng <- dagitty('dag {\n  X -- Y }')", "line 3, column 5"),
        (graphml('<node id="é"/>\n  <node/>'), "line 2, column 3"),
    ],
)
def test_an_error_gives_its_place(text, place):
    with pytest.raises(InputError, match=place):
        parse_graph(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("digraph { X -> Y [color=transparent] }", "X; Y"),
        ('digraph { edge [color="#00000000"]; X -> Y }', "X; Y"),
        ("strict digraph { X -> Y; X -> Y [style=invis] }", "X; Y"),
        ("strict digraph { X -> Y [style=invis]; X -> Y }", "X; Y"),
        ("strict digraph { X -> Y; edge [style=invis]; X -> Y; Y -> Z }", "X -> Y; Z"),
        ("digraph { X -> Y [DIR=back] }", "X -> Y"),
        (gml('style "invis"'), "X; Y"),
        ("graph LR\n X ~~~ Y", "X; Y"),
        ("graph LR\n X --> Y --> Z\n linkStyle 1 stroke-width:0px", "X -> Y; Z"),
    ],
)
def test_an_edge_is_read_as_it_is_drawn(text, expected):
    graph = parse_graph(text)
    assert arrows.write(graph) == expected
    assert len(graph.notices) == 1


def test_a_named_format_overrides_detection():
    assert arrows.write(parse_graph("A -> B C -> D", "dagitty")) == "A -> B; C -> D"
    with pytest.raises(InputError, match="did you mean dagitty"):
        parse_graph("X -> Y", "daggity")


def test_naming_a_latent_node_answers_the_notice():
    graph = parse_graph('digraph { U [label="unobserved"]; U -> {X Y} }', latent="U")
    assert (graph.bidirected, graph.latent, graph.notices) == ([("X", "Y")], {"U"}, ())
    assert parse_graph(graph, latent=["U", "X"]).latent == {"U", "X"}
    with pytest.raises(InputError, match="every node"):
        parse_graph(graph, latent=["X", "Y"])
    with pytest.raises(InputError, match="did you mean dose"):
        parse_graph("dose -> pain", latent=["doze"])
