"""Typesetting a formula with its terms in the order in which they are printed."""

import ast
import re
from typing import Any

from retrialq.paper._notation import parse

NAMES = {
    **{
        name: f"\\{name}"
        for name in ["mu", "theta", "xi", "pi", "psi", "omega", "sigma"]
    },
    **{
        name: f"{name[0]}_{name[1]}"
        for name in ["A1", "A2", "B1", "B2", "D1", "E2", "c1", "c2"]
    },
    **{f"r{k}": f"r_{{{k}}}" for k in (11, 12, 13, 22, 23)},
    **{f"A_{i}{j}": f"A_{{{i},{j}}}" for i, j in ("00", "01", "10")},
    **{f"Omega{k}": f"\\Omega^e_{{ob{k}}}" for k in (1, 2, 3)},
    **{f"U{k}": f"U^e_{{ob{k}}}" for k in (1, 2, 3)},
    **{f"lambar_{k}": f"\\bar\\lambda_{k}" for k in "123e"},
    "lam": r"\lambda",
    "lambar": r"\bar\lambda",
    "lambar_star": r"\bar\lambda^*",
    "lambar_1star": r"\bar\lambda_1^*",
    "rho": r"\bar\rho",
    "A1bar": r"\bar A_1",
    "A2bar": r"\bar A_2",
    "Fbar": r"\bar F",
    "n0": "n(0)",
    "n1": "n(1)",
    "ne0": "n_e(0)",
    "ne1": "n_e(1)",
    "U": "U_s",
    "Ue": "U_e",
    "Us": "U_s",
    "Us2": "U_s''",
    "min": r"\min",
    "Rate": "R",
    "BR": "B[R]",
    "level": r"\pi",
    "boundary": r"(\pi_{0,0}, \pi_{1,0}, \pi_1, \ldots, \pi_N)",
    "y": "y^g",
    "z": "x",
    "oo": r"\infty",
    "V": "V_{id}",
    "X": "X_{id}",
    "rand": r"\mathit{rand}",
    "pBest": r"\mathit{pBest}_i",
    "gBest": r"\mathit{gBest}_i",
}
_MEANS = {"EW": "W", "L": "L", "W": "W", "W2": "W''"}
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.BitOr: r"\cup"}
_RELATIONS = {ast.Lt: "<", ast.LtE: r"\le", ast.Gt: ">", ast.GtE: r"\ge", ast.Eq: "="}
_PRODUCT, _BRACKET = 30, 22  # Wider ones may be broken.


def latex(text: str) -> str:
    """Typeset one side of a formula, or its range."""
    return _tex(parse(text))


def pieces(sides: list[str], relation: str, limit: int) -> list[str]:
    """Typeset a statement in pieces, between which a line may be broken.

    A fraction that is wider than `limit` characters is written with a slash.
    """
    sign = r"\in" if relation == "in" else relation
    found, *others = (_pieces(parse(side), limit) for side in sides)
    for first, *rest in others:
        found += [f"{{}} {sign} {first}", *rest]
    return found


def width(tex: str) -> float:
    """Estimate the width of a formula, in characters."""
    tex = re.sub(r"\\(left|right|bar|Big[lr]|,)| ", "", tex)
    tex = re.sub(r"\\(?!frac)[a-zA-Z]+", "x", tex)
    while True:
        shorter = re.sub(
            r"\\frac\{([^{}]*)\}\{([^{}]*)\}",
            lambda parts: max(parts.groups(), key=len),
            tex,
        )
        shorter = re.sub(r"[_^]\{([^{}]*)\}", r"\1", shorter)
        if shorter == tex:
            return len(re.sub(r"[_^]", "", tex)) + len(re.findall("[-+=]", tex)) / 2
        tex = shorter


def _is_sum(node: Any) -> bool:
    return isinstance(node, ast.BinOp) and type(node.op) in _SIGNS


def _pieces(node: Any, limit: int) -> list[str]:
    longest = min(_PRODUCT, limit - 5)
    match node:
        case ast.BinOp(left, op, right) if _is_sum(node):
            first, *rest = _factor_pieces(right, limit)
            return [*_pieces(left, limit), f"{{}} {_SIGNS[type(op)]} {first}", *rest]
        case ast.BinOp(left, ast.Mult(), right) if width(_tex(node)) > longest:
            first, *rest = _factor_pieces(right, limit)
            return [*_factor_pieces(left, limit), rf"{{}} \cdot {first}", *rest]
        case ast.BinOp(left, ast.Div(), right) if width(_tex(node)) > limit:
            below = _enclosed(_pieces(right, limit), r"\Big/ \Bigl[", r"\Bigr]")
            return [*_factor_pieces(left, limit), *below]
    return [_tex(node)]


def _factor_pieces(node: Any, limit: int) -> list[str]:
    if not _is_sum(node):
        return _pieces(node, limit)
    if width(_tex(node)) <= _BRACKET:
        return [_factor(node)]
    return _enclosed(_pieces(node, limit), r"\Bigl(", r"\Bigr)")


def _enclosed(pieces: list[str], opening: str, closing: str) -> list[str]:
    *others, last = f"{opening} {pieces[0]}", *pieces[1:]
    return [*others, f"{last} {closing}"]


def _bracket(tex: str) -> str:
    tall = r"\frac" in tex or r"\sum" in tex
    return rf"\left({tex}\right)" if tall else f"({tex})"


def _factor(node: Any) -> str:
    return _bracket(_tex(node)) if _is_sum(node) else _tex(node)


def _tex(node: Any) -> str:
    match node:
        case ast.Name(name):
            return NAMES.get(name, name)
        case ast.Constant(constant):
            return str(constant)
        case ast.UnaryOp(_, operand):
            return f"-{_factor(operand)}"
        case ast.BinOp(left, ast.Mult(), right):
            return rf"{_factor(left)}\,{_factor(right)}"
        case ast.BinOp(left, ast.Div(), right):
            top = _tex(left)
            sign = "-" if top.startswith("-") and not _is_sum(left) else ""
            return rf"{sign}\frac{{{top.removeprefix(sign)}}}{{{_tex(right)}}}"
        case ast.BinOp(left, ast.Pow(), right):
            base = _bracket(_tex(left)) if isinstance(left, ast.BinOp) else _tex(left)
            return f"{base}^{{{_tex(right)}}}"
        case ast.BinOp(left, op, right):
            return f"{_tex(left)} {_SIGNS[type(op)]} {_factor(right)}"
        case ast.Subscript(table, index):
            return f"{_tex(table)}_{{{_tex(index)}}}"
        case ast.Tuple(items):
            return ",".join(map(_tex, items))
        case ast.Set(items):
            return rf"\{{{', '.join(map(_tex, items))}\}}"
        case ast.Dict():
            return r"\emptyset"
        case ast.Compare(first, ops, others):
            pairs = zip(ops, others, strict=True)
            rest = (f"{_RELATIONS[type(op)]} {_tex(side)}" for op, side in pairs)
            return " ".join([_tex(first), *rest])
        case ast.BoolOp(_, parts):
            return r" \text{ and } ".join(map(_tex, parts))
        case ast.Call(ast.Name(name), arguments):
            return _call(name, arguments)
    raise ValueError(f"{ast.unparse(node)} is not in the paper's notation")


def _call(name: str, arguments: list[Any]) -> str:
    if name == "Matrix":
        return _matrix([list(map(_tex, row.elts)) for row in arguments])
    if name == "Tridiagonal":
        rows = [
            list(map(_tex, row.elts)) if isinstance(row, ast.List) else [r"\ddots"] * 3
            for row in arguments
        ]
        return _matrix([[""] * (k - 1) + row for k, row in enumerate(rows)])
    parts = list(map(_tex, arguments))
    if name == "Sum":
        return rf"\sum_{{n={parts[1]}}}^{{{parts[2]}}} {parts[0]}"
    if name == "states":
        return rf"\{{({parts[0]},n) : {parts[1]} \le n \le {parts[2]}\}}"
    if name == "floor":
        return rf"\left\lfloor {parts[0]} \right\rfloor"
    if name in _MEANS:
        return f"E[{_MEANS[name]}({','.join(parts)})]"
    return f"{NAMES.get(name, name)}({','.join(parts)})"


def _matrix(rows: list[list[str]]) -> str:
    body = r" \\ ".join(" & ".join(row) for row in rows)
    return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"
