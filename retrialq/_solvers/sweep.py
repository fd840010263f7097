"""Running a solver over the values of one parameter, or of several."""

import math
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from retrialq._display.progress import progress as with_progress
from retrialq._display.text import MEANS
from retrialq.model import Model, Number, Parameters
from retrialq.solution import Solution

if TYPE_CHECKING:
    from retrialq import general

_MAX_ROWS = 10**7

_Row: TypeAlias = dict[str, Any]
_Solver: TypeAlias = Callable[[Model], "Solution | general.Solution"]


def sweep(
    solver: _Solver,
    model: Model,
    parameter: str | Mapping[str, Iterable[Number]],
    values: Iterable[Number] | None = None,
    *,
    errors: Literal["raise", "keep"] = "raise",
    executor: Executor | None = None,
    progress: bool = True,
) -> dict[str, list[Any]]:
    """Run a solver at each value of a parameter, or each combination of several.

    Parameters
    ----------
    solver : callable
        Any function from a model to a `Solution`, such as ``observable.optimum`` or
        ``functools.partial(observable.solve, n0=9, n1=14)``. It may also return a
        solution of `retrialq.general`, whose ``to_dict`` then gives the columns.
    model : Model
        The parameters that stay fixed.
    parameter : str or dict
        ``"lam"``, ``"mu"``, ``"theta"``, ``"xi"``, ``"N"``, ``"R"`` or ``"C"``. Or a
        dict from several of these to their values, of which the last varies fastest.
    values : iterable, optional
        The values of a single parameter. All are checked before the first is solved.
    errors : {"raise", "keep"}, default "raise"
        What to do at a point that raises ``ValueError``, such as an unstable queue.
        ``"keep"`` gives it a row with None for each result, and adds a column
        ``error``, which holds the message there and None elsewhere.
    executor : concurrent.futures.Executor, optional
        Where to run the solver. By default it runs here, one point at a time.
    progress : bool, default True
        Whether a long run shows a progress bar in a terminal or in JupyterLab.

    Returns
    -------
    dict of list
        A table, which ``pandas.DataFrame`` accepts. Its columns are the parameters
        that vary, the fields of the strategy, ``welfare``, ``throughput``,
        ``mean_in_orbit``, ``mean_in_system``, ``sojourn_time`` and ``wake_rate``.

    Notes
    -----
    Whatever exception stops a sweep, Ctrl-C included, carries the rows up to that
    point as its attribute ``table``. At a prompt or in a notebook, that is
    ``sys.last_value.table``.

    Examples
    --------
    >>> import retrialq as rq
    >>> model = rq.Model(lam=5, mu=3, theta=5, xi=0.15, N=7, R=15)
    >>> table = rq.sweep(rq.observable.optimum, model, "N", [7, 8, 9])
    >>> table["N"], table["n0"]
    ([7, 8, 9], [6, 7, 8])
    >>> table = rq.sweep(rq.observable.optimum, model, {"N": [7, 8], "R": [0, 15]})
    >>> table["N"], table["R"], table["n0"]
    ([7, 7, 8, 8], [0, 15, 0, 15], [-1, 6, -1, 7])
    """
    if errors not in ("raise", "keep"):
        raise ValueError(f"errors must be 'raise' or 'keep', not {errors!r}")
    axes, keep = _axes(parameter, values), errors == "keep"
    points = [
        _point(model, dict(zip(axes, combination, strict=True)), keep)
        for combination in product(*axes.values())
    ]
    run = executor.map if executor else map
    rows: Iterable[_Row] = run(partial(_solve_row, solver, list(axes), keep), points)
    finished = []
    try:
        for row in with_progress(rows, "sweep", len(points)) if progress else rows:
            finished.append(row)
    except BaseException as stop:
        vars(stop)["table"] = _table(finished, axes, keep)
        if finished:
            stop.add_note(
                f"The sweep had finished {len(finished)} of its {len(points)} rows. "
                "They are this exception's `table`: at a prompt, sys.last_value.table"
            )
        raise
    return _table(finished, axes, keep)


def _axes(parameter: Any, values: object) -> dict[str, list[Number]]:
    """Read either form of the arguments as a list of values for each parameter."""
    several = isinstance(parameter, Mapping)
    if several and values is not None:
        raise TypeError("give the values in the dict, or after one name, but not both")
    given = parameter.items() if several else [(parameter, values)]
    axes = {name: _checked_axis(name, numbers) for name, numbers in given}
    if not axes:
        raise ValueError("the dict of parameters is empty: there is nothing to sweep")
    if math.prod(map(len, axes.values())) > _MAX_ROWS:
        raise ValueError(f"the sweep is above the limit of {_MAX_ROWS:,} rows")
    return axes


def _checked_axis(name: object, values: Any) -> list[Number]:
    if not isinstance(name, str) or name not in Parameters._fields:
        names = ", ".join(Parameters._fields)
        raise ValueError(f"parameter must be one of {names}, not {name!r}")
    single = isinstance(values, str) or getattr(values, "ndim", 1) == 0
    if single or not isinstance(values, Iterable):
        raise TypeError(
            f"values must be a sequence of numbers for {name}, not {values!r}"
        )
    axis = list(islice(values, _MAX_ROWS + 1))
    if not axis:
        raise ValueError(f"the values of {name} are empty: there is nothing to sweep")
    return axis


def _point(model: Model, changes: _Row, keep: bool) -> Model | _Row:
    """Make the model for one row. If it is invalid, give a row with the error."""
    try:
        return replace(model, **changes)
    except ValueError as error:
        if keep:
            return {**changes, "error": str(error)}
        raise


def _solve_row(
    solver: _Solver,
    varied: list[str],
    keep: bool,
    point: Model | _Row,
) -> _Row:
    """Solve at one point, and give its row of the table."""
    if isinstance(point, dict):
        return point
    place = {name: getattr(point, name) for name in varied}
    try:
        solution = solver(point)
    except ValueError as error:
        if keep:
            return {**place, "error": str(error)}
        where = ", ".join(f"{name} = {value}" for name, value in place.items())
        raise ValueError(
            f'at {where}: {error} (errors="keep" lets a sweep go past such points)'
        ) from error
    return {**place, **_record(solution)}


def _record(solution: object) -> _Row:
    """Give the strategy and the means of either kind of solution."""
    if isinstance(solution, Solution):
        strategy = solution.strategy._asdict() if solution.strategy else {}
        return {**strategy, **{name: getattr(solution, name) for name in MEANS}}
    from retrialq import general  # Here, to keep `import retrialq` quick.

    if isinstance(solution, general.Solution):
        return solution.to_dict()
    raise TypeError(f"solver must return a Solution, not a {type(solution).__name__}")


def _table(rows: list[_Row], varied: Iterable[str], keep: bool) -> dict[str, list[Any]]:
    """Turn rows into columns, with None wherever a row lacks an entry."""
    means = [name for name in MEANS if any(name in row for row in rows)] or MEANS
    last = [*means, "error"] if keep else means
    others = (name for row in rows for name in row if name not in last)
    columns = dict.fromkeys([*varied, *others, *last])
    return {name: [row.get(name) for row in rows] for name in columns}
