"""Audits generated papers of 30, 300 and 3,000 steps, and prints the CPU time of each.

python benchmarks/documents.py [STEPS ...]
"""

from __future__ import annotations

import sys
from collections import Counter
from time import process_time

from tables import figure, print_table

import rewrite

_PREAMBLE = r"""\documentclass{article}
\newcommand{\E}{\mathbb{E}}
\begin{document}
Let $D_i \in \{0, 1\}$, and write $e(x) = P(D_i = 1 \mid X_i = x)$.
\begin{assumption}[Ignorability] $Y_i(1) \perp D_i \mid X_i$. \end{assumption}
"""
_PROSE = "The outcome $Y_i$ of unit $i$ is observed, and so is its treatment. % Expand this.\n"
# Ten steps: a definition, seven that are right, one that does not follow, and one that is not read.
_SECTION = r"""
\begin{align}
\mu_{NUMBER} &= \E[NUMBER Y_i(1)] \\
  &= NUMBER \E[\E[Y_i(1) \mid X_i]] && \text{iterated means} \\
  &= NUMBER \E[\E[Y_i(1) \mid D_i = 1, X_i]] \\
  &= NUMBER \E[\E[Y_i \mid D_i = 1, X_i]] \\
  &= NUMBER \E\left[\frac{\E[D_i Y_i \mid X_i]}{e(X_i)}\right] \\
  &= NUMBER \E\left[\frac{D_i Y_i}{e(X_i)}\right] \\
  &\approx \frac{NUMBER}{n} \sum_{i=1}^n \frac{D_i Y_i}{e(X_i)}
\end{align}
For the treated,
\[ \E[Y_i(1) - Y_i(0) + NUMBER \mid D_i = 1]
   = \E[Y_i(1) \mid D_i = 1] - \E[Y_i(0) \mid D_i = 1] + NUMBER
   = \E[Y_i \mid D_i = 1] - \E[Y_i(0) \mid D_i = 1] + NUMBER
   = \E[Y_i \mid D_i = 1] - \E[Y_i \mid D_i = 0] + NUMBER \]
"""


def paper(steps: int) -> str:
    """No two steps are alike, so a cache would not help."""
    sections = (_SECTION.replace("NUMBER", str(n + 2)) for n in range(steps // 10))
    return _PREAMBLE + "".join(_PROSE * 20 + one for one in sections) + r"\end{document}"


def main() -> None:
    rewrite.audit(paper(10))  # The first run compiles the rules.
    rows = []
    for steps in [int(one) for one in sys.argv[1:]] or (30, 300, 3000):
        text, started = paper(steps), process_time()
        counts = Counter(one.status for one in rewrite.audit(text).verdicts)
        seconds = process_time() - started
        assert counts["ok"] == 7 * counts["no"] == 7 * counts["unread"] == 7 * (steps // 10)
        rows.append([steps, len(text), figure(seconds), figure(1000 * seconds / steps)])
    print_table("Auditing a paper", ["Steps", "Characters", "Seconds", "ms a step"], rows)


if __name__ == "__main__":
    main()
