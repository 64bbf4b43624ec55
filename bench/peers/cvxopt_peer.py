"""The fewest doses for examples/us-flu, as the paper's semidefinite program in CVXOPT."""
import numpy as np
from cvxopt import matrix, solvers, spmatrix

from common import ROOT, Trial, read_table, serve

REMOVAL, LOAD, SPEED, EXPOSURE = 1 / 2.95, 80, 500, 5


def optimal(on_board):
    cities, routes = (read_table(ROOT / "examples/us-flu" / name) for name in ("cities.csv", "routes.csv"))
    index = {row["city"]: i for i, row in enumerate(cities)}
    population, beta = (np.array([float(row[column]) for row in cities]) for column in ("population", "beta"))
    n = len(cities)
    passengers, arriving = np.zeros((n, n)), np.zeros((n, n))
    for row in routes:
        i, j = index[row["city1"]], index[row["city2"]]
        contacts = EXPOSURE * float(row["miles"]) / SPEED if on_board else 0
        passengers[i, j] = passengers[j, i] = LOAD * float(row["flights"]) / 366
        arriving[i, j] = arriving[j, i] = passengers[i, j] * (1 + 2 * contacts / (contacts + 1))

    # Omega without vaccination, made symmetric by the square roots of the populations.
    omega = arriving / np.sqrt(np.outer(population, population)) + np.diag(beta - REMOVAL - passengers.sum(1) / population)

    # Minimize the doses subject to diag(beta * r) - omega positive semidefinite, and 0 <= r <= 1.
    program = dict(
        c=matrix(population / population.mean()),
        Gl=spmatrix([-1.0] * n + [1.0] * n, range(2 * n), [*range(n)] * 2),
        hl=matrix([0.0] * n + [1.0] * n),
        Gs=[spmatrix(-beta, range(0, n * n, n + 1), range(n))],
        hs=[matrix(-omega)],
        options={"show_progress": False, "reltol": 5e-9, "abstol": 0},
    )

    def run():
        solution = solvers.sdp(**program)
        if solution["status"] != "optimal":
            raise RuntimeError(f"CVXOPT ended with the status {solution['status']}")
        return float(population @ np.ravel(solution["x"]))

    return Trial(run, lambda: {"doses": run()})


if __name__ == "__main__":
    serve({"flu": lambda: optimal(False), "on-board": lambda: optimal(True)})
