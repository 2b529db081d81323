"""A taut string sags onto a table: one solve, and then load steps on one solver."""

import numpy as np
import scipy.sparse as sparse

import xcmg

n = 999
h = 1 / (n + 1)
A = sparse.diags([-1, 2, -1], [-1, 0, 1], (n, n)) / h
b = np.full(n, 8 * h)
B, g = sparse.identity(n), np.full(n, 0.25)

solution = xcmg.solve(A, b, B, g)
print(f"The table carries {solution.multipliers.sum():.3f} of a weight of 8.")

problem = xcmg.Problem(A, b, B, g)
solver = xcmg.Solver(problem, tolerance=1e-10)
for weight in (16, 32):
    problem.set_rhs(weight * h)
    solution = solver.solve(start=solution)
    print(f"The table carries {solution.multipliers.sum():.3f} of a weight of {weight}.")

# Each hanging end has the length sqrt(2 g / weight).
assert abs(solution.multipliers.sum() - 32 * (1 - 2 * np.sqrt(0.5 / 32))) < 0.05
