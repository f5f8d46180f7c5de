"""The census as LaTeX tables, split by the rank of Aut on rows as in the paper's appendix."""

from farm.sweep.census import Census
from farm.sweep.classes import CensusClass

_ESCAPES = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_HEAD = r"$n$ & $w$ & $k$ & cl & $|\mathrm{Aut}|$ & $G$ & f \\"
_TITLES = {2: "is 2-transitive", 3: "has rank 3", 4: "has rank 4 or more", 0: "has not been computed"}


def escape(text: str) -> str:
    """Plain text for LaTeX. Characters that a default set-up lacks are given by number."""
    return "".join(_ESCAPES.get(c, c) if " " <= c <= "~" else f"U+{ord(c):04X}" for c in text)


def latex_tables(census: Census) -> str:
    """A whole document. Its tables can be pasted into any that loads booktabs and longtable."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,longtable}",
        r"\begin{document}",
        escape(f"Job {census.job.name}: {census.job.scope()}. {census.verdict}"),
        "",
        r"Each row is an extended class. Its least phase is $k$, and it holds cl classical classes. "
        r"Aut induces the group $G$ on the rows, and has f orbits on the non-zero positions.",
    ]
    warning = "" if census.complete else " (INCOMPLETE census)"
    for rank, title in _TITLES.items():
        if entries := [entry for entry in census.classes if min(entry.row_rank or 0, 4) == rank]:
            lines += [
                r"\begin{longtable}{rrrrrlr}",
                rf"\caption{{Classes whose automorphism group {title}{warning}}} \\",
                rf"\toprule {_HEAD} \midrule \endfirsthead",
                rf"\toprule {_HEAD} \midrule \endhead",
                r"\bottomrule \endfoot",
                *map(_row, entries),
                r"\end{longtable}",
            ]
    return "\n".join([*lines, r"\end{document}"])


def _row(entry: CensusClass) -> str:
    group = entry.row_group_name or (entry.row_order and f"order {entry.row_order}")
    cells = (entry.n, entry.w, entry.k, entry.classical_classes, entry.aut_order, group, entry.flag_orbits)
    return " & ".join("--" if value is None else escape(str(value)) for value in cells) + r" \\"
