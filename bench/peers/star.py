"""The four-node star of examples/toy in SciPy: size, cumulative size, R0 and extinction, with their elasticities."""
import numpy as np
from scipy.linalg import eig, expm_frechet
from scipy.linalg.lapack import dgesv

from common import lattice, sweep

PARAMETERS = {"T12": 2, "T13": 6, "T14": 8, "T21": 1, "T31": 1, "T41": 1, "d": 10, "b1": 1, "b2": 2, "b3": 3, "b4": 4}
TIME = 2


def table():
    # Every rate is one parameter, so each of these holds, for each parameter, the derivative of a matrix that is linear in them.
    count, nodes = len(PARAMETERS), np.arange(4)
    moves, deaths, births = np.zeros((count, 4, 4)), np.zeros((count, 4)), np.zeros((count, 4, 4, 4))
    for k, name in enumerate(PARAMETERS):
        if name == "d":
            deaths[k] = 1
        elif name[0] == "T":
            moves[k, int(name[1]) - 1, int(name[2]) - 1] = 1
        else:
            node = int(name[1]) - 1
            near = [0, node] if node else nodes
            births[k, node][np.ix_(near, near)] = 1
    moves[:, nodes, nodes] -= moves.sum(2) + deaths + births.sum((2, 3))
    children, motion = births.sum(2), -moves - births.sum(3)
    augmented = np.zeros((count, 5, 5))
    augmented[:, :4, :4], augmented[:, :4, 4] = TIME * (children - motion), TIME * children.sum(2)
    flat = np.hstack([part.reshape(count, -1) for part in (augmented, children, motion, moves, deaths, births)])
    size_seed, birth_seed = np.zeros((2, 5, 5))
    size_seed[0, 0] = birth_seed[0, 4] = 1
    base, first = np.array(list(PARAMETERS.values()), float), np.eye(4)[0]

    def solve(d, b1, t12):
        p = base.copy()
        p[6], p[7], p[0] = d, b1, t12
        parts = p @ flat
        a, f, v, t = parts[:25].reshape(5, 5), *parts[25:73].reshape(3, 4, 4)
        death, b = parts[73:77], parts[77:].reshape(4, 4, 4)

        exponential, size_gradient = expm_frechet(a.T, size_seed, check_finite=False)
        birth_gradient = expm_frechet(a.T, birth_seed, compute_expm=False, check_finite=False)

        values, lefts, rights = eig(dgesv(v, f)[2], left=True, check_finite=False)
        k = values.real.argmax()
        r0, left, right = values[k].real, lefts[:, k].real, rights[:, k].real
        u = dgesv(v.T, left)[2] / (left @ right)

        q, step, paired = np.zeros(4), first, b + b.transpose(0, 2, 1)
        while np.abs(step).max() > 1e-10:
            slope = paired @ q
            step = dgesv(t + slope, death + (t + slope / 2) @ q)[2]
            q = q - step
        y = dgesv((t + paired @ q).T, -first)[2]

        results = {
            "size": (exponential[0, 0], flat[:, :25] @ size_gradient.ravel()),
            "cumulative": (1 + exponential[4, 0], flat[:, :25] @ birth_gradient.ravel()),
            "r0": (r0, (children - r0 * motion) @ right @ u),
            "extinction": (q[0], (deaths + (moves + births @ q) @ q) @ y),
        }
        return {measure: (value, p * gradient / value) for measure, (value, gradient) in results.items()}

    return sweep(lattice((9, 11), (0.8, 1.2), (1, 3)), list(PARAMETERS), solve)
