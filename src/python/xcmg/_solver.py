"""The solver."""

from __future__ import annotations

import ctypes
import itertools
import threading
from dataclasses import dataclass
from typing import Callable, Optional, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Handle, NotSolved, Option, Reals, call, check, text, vector
from ._problem import Matrix, Problem

Monitor = Callable[["Solver"], Optional[bool]]
_MONITOR = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
_STATISTICS = list(itertools.takewhile(
    bool, (text("xcmg_solver_describe_statistic", k, "name") for k in itertools.count())))


@dataclass(frozen=True)
class Solution:
    """Ax - b + B'multipliers = 0. `active` is 1 at an upper bound, -1 at a lower, and else 0."""

    x: Reals
    multipliers: Reals
    active: NDArray[np.int8]
    statistics: dict[str, Option]

    @property
    def objective(self) -> float:
        return float(self.statistics["objective"])

    @property
    def iterations(self) -> int:
        return int(self.statistics["iterations"])


class Solver:
    """Solves a problem, and again after it changes. solver["name"] is an option or a statistic.

    Solves release the interpreter's lock, so separate solvers run at once in threads.
    """

    def __init__(self, problem: Problem, **options: Option) -> None:
        self._problem = problem
        self._handle = Handle("solver")
        self._solving = threading.Lock()
        check("xcmg_solver_create", problem._handle, problem._hierarchy, self._handle.place)
        self._handle.set(**options)

    def __getitem__(self, name: str) -> Option:
        return self._handle.get(name)

    def __setitem__(self, name: str, value: Option) -> None:
        self._handle.set(**{name: value})

    def solve(self, start: Solution | ArrayLike | None = None, *,
              monitor: Optional[Monitor] = None) -> Solution:
        """Solves, from an earlier solution or an x if given, or raises NotSolved.

        `monitor` is called after each iteration. It may read the solver's statistics, and cancels
        the solve by returning True or by raising; it must change neither solver nor problem.
        """
        x, multipliers = self._starting_point(start)
        raised: list[BaseException] = []

        def report(_solver: int, _user: int) -> bool:
            try:
                return bool(monitor and monitor(self))
            except BaseException as error:  # it cannot pass through C
                raised.append(error)
                return True

        callback = _MONITOR(report)
        with self._solving:
            self["warm_start"] = start is not None
            check("xcmg_solver_set_monitor", self._handle, callback if monitor else None, None)
            try:
                check("xcmg_solver_solve", self._handle, x, multipliers)
            except NotSolved as error:
                error.solution = self._solution(x, multipliers)
                if not raised:
                    raise
            if raised:
                raise raised[0]
            return self._solution(x, multipliers)

    def _starting_point(self, start: Solution | ArrayLike | None) -> tuple[Reals, Reals]:
        x, multipliers = np.zeros(self._problem.unknowns), np.zeros(self._problem.constraints)
        if start is not None:
            x[:] = vector("start", start.x if isinstance(start, Solution) else start, len(x))
        if isinstance(start, Solution) and len(start.multipliers) == len(multipliers):
            multipliers[:] = start.multipliers
        return x, multipliers

    def _solution(self, x: Reals, multipliers: Reals) -> Solution:
        active = np.zeros(len(multipliers), np.int8)  # stays so if the set-up failed
        call("xcmg_solver_get_active_set", self._handle, active)
        return Solution(x, multipliers, active, {name: self[name] for name in _STATISTICS})


def solve(A: Matrix, b: ArrayLike, B: Optional[Matrix] = None, g: Optional[ArrayLike] = None, *,
          lower: Optional[ArrayLike] = None, T: Optional[Sequence[Matrix]] = None,
          coordinates: Optional[ArrayLike] = None, near_null: Optional[ArrayLike] = None,
          **options: Option) -> Solution:
    """Minimises x'Ax / 2 - b'x subject to lower <= Bx <= g; see Problem and Solver."""
    problem = Problem(A, b, B, g, lower=lower, T=T, coordinates=coordinates, near_null=near_null)
    return Solver(problem, **options).solve()
