"""Graphs inside R and Python. The snippets of each table have a blank line between them."""

import pytest

from rewrite.errors import InputError
from rewrite.notation.graphs import arrows, parse_graph

FRONT_DOORS = r'''
net = gum.fastBN("X[3]->M{low|high}->Y;X<->Y")

model = CausalModel(data=df, treatment="X", outcome=["Y"], graph="""digraph {
  X -> M -> Y; X -> Y [dir=both] }""".replace("\n", " "))
estimand = model.identify_effect()
print(estimand)

text = ("X -> M;"
        " M -> Y;" + "X <-> Y")
text = text.strip()
model = dowhy.CausalModel(df, "X", "Y", text)

data <- "p(x,m,y)"
query <- "p(y|do(x))"
graph <- "
  X -> M
  M -> Y
  X <-> Y"
dosearch(data, query, graph)

graph <- "X -> M -> Y; X <-> Y"

DiagrammeR::grViz("digraph { 'X' -> M -> Y; X -> Y [dir = 'both'] }")

model <- 'Y ~ b*M
  M ~ a*X
  X ~~ Y'
fit <- sem(model, data = d)
summary(fit, standardized = TRUE)

library(ggdag)
set.seed(1)
d <- dagify(Y ~ M, M ~ X, X ~ ~Y, coords = where) %>%
  tidy_dagitty() |>
  node_status()
ggdag_adjustment_set(d) + theme_dag()
lm(Y ~ X, data = rows)

ggdag(dagify(Y + X ~ U, Y ~ M, M ~ X, latent = "U"))

g <- dagitty("U -> X U -> Y X -> M -> Y")
latents(g) <- c("U")
coordinates(g) <- list(x = c(X = 0, M = 1))
adjustmentSets(g, "X", "Y")

dagitty('dag { X -> M -> Y X <-> Y }') -> g

ADMG(["X", "M", "Y"], di_edges=[("X", "M"), ("M", "Y")], bi_edges=[("X", "Y")])

vertices = ["X", "M", "Y"]
di_edges = [("X", "M"), ("M", "Y")]
bi_edges = [("X", "Y")]
G = graphs.ADMG(vertices, di_edges, bi_edges)
G.draw()
OneLineID(graph=G, treatments=["X"], outcomes=["Y"]).id()

edges = [("X", "M"), ("M", "Y")]
latent_edges = {("X", "Y")}

from y0.dsl import X, M, Y
g = NxMixedGraph.from_edges(directed=[(X, M), (M, Y)], undirected=[(X, Y)])

g = NxMixedGraph()
g.add_directed_edge(X, M)
g.add_directed_edge(M, Y)
g.add_undirected_edge(X, Y)

from pgmpy.models import (BayesianNetwork,
    Other)
m = BayesianNetwork([("U", "X"), ("U", "Y"), ("X", "M"), ("M", "Y")], latents={"U"})
cpd = TabularCPD("X", 2, [[0.5, 0.1], [0.5, 0.9]], evidence=["U"], evidence_card=[2])
m.add_cpds(cpd)
m.check_model()

>>> import networkx as nx
>>> G = nx.DiGraph()
>>> G.add_node("U", observed="no")
>>> G.add_edges_from([("U", "X"),
...     ("U", "Y"), ("X", "M", {"weight": 2})])
>>> G.add_edge("M", "Y"); pos = nx.spring_layout(G)
>>> nx.draw(G, pos, edgelist=[("X", "Y")])

dot = graphviz.Digraph(comment="front door")
dot.format = "png"
dot.edge("X", "M")
dot.edge("M", "Y", label="b")
dot.edge("X", "Y", dir="both")

("X", "M"), ("M", "Y"), ("X", "Y", "bidirected")

["X -> M", "M -> Y", "X <-> Y"]

{"nodes": ["X", "M", "Y"], "edges": [["X", "M"], {"from": "M", "to": "Y"}],
 "bidirected": [["X", "Y"]]}

data.frame(from = c("X", "M", "X"), to = c("M", "Y", "Y"), type = c("->", "->", "<->"))

dag <- empty.graph(nodes = c("U", "X", "M", "Y"))
dag <- set.arc(dag, from = "U", to = "X")
dag <- set.arc(dag, "U", "Y") |> set.arc("X", "M") |> set.arc("M", "Y")
latents(dag) <- "U"

g <- graph.formula(X -+ M -+ Y, X -+ Y, Y -+ X, simplify = FALSE)
g <- set.edge.attribute(graph = g, name = "description", index = c(3, 4), value = "U")
causal.effect(y = "Y", x = "X", G = g)

> g <- graph_from_literal(X +-+ Y, Y +- M +-- X,
+   simplify = FALSE) %>% set_edge_attr("description", 1:2, "U")
> V(g)$color <- "red"

g <- graph_from_literal(X -+ M:Y, Y -+ X, M -+ Y, simplify = F)
E(g)$description[2:3] <- "U"

cg <- caugi(X %-->% M %-->% Y, X %<->% Y, class = "ADMG")

m = BayesianNetwork([("U", "X"), ("U", "Y"), ("X", "M"), ("M", "Y")])
m.latents = {"U"}

Model(edges=[("U", "X"), ("U", "Y"), ("X", "M"), ("M", "Y")], observed=["X", "M", "Y"])

pd.DataFrame({"from": ["X", "M", "X"], "to": ["M", "Y", "Y"], "type": ["->", "->", "<->"]})

cg <- caugi(X %-->% M)
cg <- add_edges(cg, M %-->% Y, c(X) %<->% (Y))

X -+ M -+ Y, U -+ X:Y
latent <- "U"

edges: list[tuple[str, str]] = [("X", "M"), ("M", "Y")]
bi_edges: List[Tuple[str, str]] = [("X", "Y")]

edges=[("X", "M"), ("M", "Y")], bi_edges=[("X", "Y")]

(X -> M, M -> Y, X <-> Y)

(X -> M), (M -> Y), (X <-> Y)

G = nx.DiGraph([("X", "M")])
H = G
H.add_edge("M", "Y")
G.add_edge("X", "Y", type="bidirected")
labels = {n: n for n in G.nodes}
plt.title("X -> Y: %f" % effect)

g <- graph_from_literal(X -+ M, M -+ Y, U -+ X) + edges("U", "Y")
V(g)$latent <- c(0, 0, 0, 1)

b <- graph_from_literal(X -+ M, M -+ Y, Ur -+ X, Ur -+ Y)
V(b)$leftside <- c(0, 0, 0, 0)
V(b)$latent <- c(0, 0, 0, 1)
E(b)$rlconnect <- E(b)$edge.monotone <- rep(0, 4)
obj <- analyze_graph(b, constraints = NULL, effectt = "p{Y(X = 1) = 1} - p{Y(X = 0) = 1}")

graph_from_data_frame(data.frame(to = c("X", "M", "X", "Y"), from = c("M", "Y", "Y", "X"),
  description = c(NA, NA, "U", "U"), stringsAsFactors = FALSE))

g <- dagitty("dag { M [latent] U -> X -> M -> Y U -> Y }")
latents(g) <- "U"
adjustedNodes(g) <- c()

dagify(Y ~ M, M ~ X, X ~ ~Y) %>% ggdag_paths(from = "X", to = "Y") + theme_dag()

g <- dagitty("X -> M -> Y X <-> Y")
g %>% control_for("M") %>% ggdag_dseparated(from = "X", to = "Y")

graph <- "X -> M\nM -> Y\nX <-> Y"
dosearch("p(x,m,y)", "p(y|do(x))", graph)
dosearch("p(x,y)", "p(y|do(x))", graph, control = list(draw_derivation = TRUE))
'''

# The last line of each is part of the message.
REFUSALS = r"""
g = load("g.txt")
found no graph

lm(Y ~ X, data = d)
found no graph

smf.ols("Y ~ X", data=d)
found no graph

g <- graph.formula(A -+ B, B -+ C, C -+ B, simplify = FALSE)
g <- set.edge.attribute(g, "description", 1:2, "U")
check the numbers

graph_from_literal(A - B)
no direction

g <- caugi(A %-->% B)
d <- as_dagitty(g)
latents(d) <- "A"
starts with are unknown

G = nx.DiGraph([("A", "B")] + more)
write this out

g = f"A -> {b}"
write this out

G = nx.DiGraph([("A", "B")])
G = grow(G)
this line may change the graph

G = nx.DiGraph([("A", "B")])
G.remove_edge("A", "B")
remove_edge may change

G = nx.DiGraph([("A", "B")])
G.add_edges_from(more)
write this out

G = nx.DiGraph([("A", "B")])
H = nx.DiGraph(G)
G.add_edge("B", "C")
second graph

G = nx.DiGraph([("A", "B")])
G.nodes["A"]["observed"] = "no"
may change the graph

G = nx.DiGraph([("A", "B")])
m = CausalModel(G, latents=["A"])
latents is not known

G = nx.DiGraph([("A", "B")])
for a, b in more:
    G.add_edge(a, b)
depend on this for

G = nx.DiGraph([("A", "B")])
for a, b in more: G.add_edge(a, b)
depend on this for

G = nx.DiGraph([("A", "B")])
c = best()
G.add_edge("B", c)
write this out

G = nx.read_gml("g.gml")
G.add_edge("A", "B")
starts with are unknown

G = nx.Graph([("A", "B")])
no direction

G = nx.DiGraph([("A", "B")]).reverse()
reverse may change

edges = [("A", "B")]
edges.append(("B", "C"))
may change

edges = [("A", "B")]
edges += [("B", "C")]
may change

edges = [("A", "B")]
edges = [("B", "C")]
second graph

edges = [("A", "B")]
others = [("B", "C")]
second graph

G = DAG([("A", "B")])
bi_edges = [("A", "B")]
second graph

Model([("A", "B")])
Model is not a known call

ADMG(di_edges=[("A", "B")], bi_edges=found)
write this out

PDAG(directed_ebunch=[("A", "B")], undirected_ebunch=[("B", "C")])
no definite direction

search(data, blacklist=[("A", "B")])
search is not a known call

DAG([("A", "B")], latents=["C"])
not in the graph

a <- dagitty("A -> B")
b <- dagitty("B -> A")
second graph

a <- dagitty("A -> B")
B -> C
second graph

dagitty(paste("A -> B", more))
write this out

dagify(Y ~ X) %>% dag_saturate()
dag_saturate may change

moralize(dagitty("A -> B"))
moralize may change

g <- graph.formula(A -+ B, B -+ A)
g <- set.edge.attribute(g, "description", 1:2, "U")
simplify = FALSE

g <- graph.formula(A -+ B, B -+ A, simplify = FALSE)
g <- set.edge.attribute(g, "description", 2:3, "U")
numbers that the graph has

graph.formula(A -+ B, B - C)
B -- C has no definite direction

caugi(A %o->% B)
A o-> B

caugi(A %-->% B, class = "MAG")
MAG

G = nx.DiGraph([("A", "B")])
cut_edges(G, "A")
cut_edges may change

G = nx.DiGraph([("A", "B")])
tidy(G, more)
tidy may change

G = nx.DiGraph([("A", "B")])
G.clear_edges()
clear_edges may change

G = nx.DiGraph([("A", "B")])
del G.nodes["A"]["observed"]
this line may change

G = nx.DiGraph([("A", "B")])
[G.add_edge(a, b) for a, b in more]
depend on this for

G = DAG([("A", "B")])
G.latents.add(other)
add may change

G = DAG([("U", "A"), ("U", "B")])
G.with_role("latents", "U")
second graph

hidden = ["U"]
hidden.append(other)
DAG([("U", "A")], latents=hidden)
write this out

edges = [("A", "B")]
bi_edges = [("A", "B")] + more
write this out

nx.from_edgelist([("A", "B")])
no direction

nx.from_edgelist([("A", "B")], create_using=nx.Graph)
no direction

G = pywhy_graphs.ADMG()
G.add_edge("A", "B")
the kind is not given

G = nx.DiGraph()
G.add_edge("A", "B", **more)
not a known argument

dot = Digraph(body=["A -> B"])
is not read

dot = Digraph()
dot.edge("A", "B")
dot.edge_attr.update(dir="back")
update may change

dot.edge("A", "B")
dot.edges(more)
in edges

CausalModel(df, "A", "B", "A -> B", missing_nodes_as_confounders=True)
is not read

bn <- hc(df, blacklist = data.frame(from = "B", to = "A"))
hc is not a known call

blacklist = [("B", "A")]
is not read

e <- data.frame(from = "A", to = "B")
colnames(e) <- c("to", "from")
may change

g <- graph_from_literal(A -+ B)
g <- g - edge("A|B")
may change

g <- graph_from_literal(A -+ B)
g <- g + path("B", "C")
path may change

g <- graph_from_literal(A -+ B)
V(g)$name <- c("B", "A")
name may change

g <- graph_from_literal(A -+ B, U -+ B)
V(g)$latent[-1] <- 1
numbers that the graph has

g <- dagitty("U -> A")
local({ latents(g) <- "U" })
may change

g <- dagitty("U -> A")
g %<>% flip()
may change

G = nx.DiGraph([("A", "B")])
add = G.add_edge
add("B", "C")
add may change

model2network("[A][B|A]") |> drop.nodes("A")
drop.nodes may change

nx.DiGraph({"A": ["B"]})
parents or children

a = "A -> B
never closed
"""


@pytest.mark.parametrize("code", FRONT_DOORS.strip().split("\n\n"))
def test_is_found(code):
    assert arrows.write(parse_graph(code)) == "X -> M; M -> Y; X <-> Y"


@pytest.mark.parametrize("case", REFUSALS.strip().split("\n\n"))
def test_is_refused(case):
    code, _, cause = case.rpartition("\n")
    with pytest.raises(InputError) as error:
        parse_graph(code)
    assert cause in error.value.message


@pytest.mark.parametrize(
    ("code", "graph", "notice"),
    [
        ('G = DAG([("A", "B")])\nshow_it(G, "out.png", dpi=300)', "A -> B", "show_it is not a"),
        ('Model(edges=[("A", "B")])', "A -> B", "Model is not a known call"),
        ('mine = [("A", "B")]', "A -> B", "the pairs in mine are read as directed"),
        ('CausalModel(fastBN("A->B"), [("U", ["A", "B"])])', "A <-> B", "replaces the arc A -> B"),
        ("dagify(Y ~ A + ~B)", "A <-> Y; B <-> Y", "as in ggdag 0.2"),
    ],
)
def test_a_reading_that_is_not_sure_has_a_notice(code, graph, notice):
    read = parse_graph(code)
    assert arrows.write(read) == graph
    assert [notice in one for one in read.notices] == [True]


def test_known_calls_need_no_notice():
    code = 'G = nx.DiGraph([("A", "B")])\nnx.draw(G, nx.spring_layout(G))\nprint(G.edges())\nf(x)'
    assert parse_graph(code).notices == ()


def test_a_setter_replaces_the_earlier_marks():
    code = """g <- dagitty("dag { A [exposure] C [adjusted] A -> B -> C -> D }")
    exposures(g) <- "B"; outcomes(g) <- "D"; adjustedNodes(g) <- c("A")"""
    marks = parse_graph(code)._marks
    assert (marks.exposures, marks.outcomes, marks.adjusted) == (("B",), ("D",), ("A",))


def test_roles_are_taken_from_the_call():
    marks = parse_graph('Model(graph="X -> Y", treatment=["X"], outcome="Y")')._marks
    assert (marks.exposures, marks.outcomes) == (("X",), ("Y",))


def test_a_named_format_is_that_of_the_string():
    assert arrows.write(parse_graph('f("A -> B C -> D")', "dagitty")) == "A -> B; C -> D"


def test_variables_that_double_at_each_line_are_refused():
    lines = ['a0 = "X -> Y;"', *(f"a{at + 1} = a{at} + a{at}" for at in range(60))]
    with pytest.raises(InputError, match="repeat one another"):
        parse_graph("\n".join(lines))
