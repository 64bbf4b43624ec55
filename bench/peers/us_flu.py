"""examples/us-flu in NumPy, with the chain rule written out by hand."""
import numpy as np

from common import ROOT, lattice, read_table, sweep

DAYS = 14
REMOVAL = 1 / 2.95


class UsFlu:
    def __init__(self):
        cities, routes = (read_table(ROOT / "examples/us-flu" / name) for name in ("cities.csv", "routes.csv"))
        index = {row["city"]: i for i, row in enumerate(cities)}
        first, second = (np.array([index[row[end]] for row in routes]) for end in ("city1", "city2"))
        population = np.array([float(row["population"]) for row in cities])
        self.n, self.start, self.routes = len(cities), index["New York"], len(routes)
        self.beta = np.array([float(row["beta"]) for row in cities])
        self.source, self.target = np.concatenate([first, second]), np.concatenate([second, first])
        self.travel_per_load = np.tile([float(row["flights"]) for row in routes], 2) / 366 / population[self.source]
        self.out_per_load = np.bincount(self.source, self.travel_per_load, self.n)
        self.vaccinated = np.zeros(self.n)
        self.names = ["contact", "removal", "load"]
        self.names += [f"{column}[{city}]" for column in ("population", "beta", "vaccinated") for city in index]
        self.names += [f"flights[{row['city1']}->{row['city2']}]" for row in routes]
        self.points = lattice((0.7, 1.3), (0.9, 1.1), (40, 160))

        # Flat positions in the matrix that `augmented` builds, which index faster than pairs do.
        self.edge_cells = self.source * (self.n + 1) + self.target
        self.diagonal_cells = np.arange(self.n) * (self.n + 2)

    def sweep(self, measure, solve):
        """solve(birth, travel, out) gives the value and its derivatives in the birth rates, the removal rate and the travel rates."""

        def point(contact, scale, load):
            birth, travel, out = self.rates(contact, scale, load)
            value, *derivatives = solve(birth, travel, out)
            return {measure: (value, self.elasticities(birth, travel, *derivatives) / value)}

        return sweep(self.points, self.names, point)

    def rates(self, contact, scale, load):
        return (contact * scale) * self.beta * (1 - self.vaccinated), load * self.travel_per_load, load * self.out_per_load

    def elasticities(self, birth, travel, d_birth, d_removal, d_travel):
        """Each parameter times the derivative in it."""
        by_birth, by_travel = birth * d_birth, travel * d_travel
        return np.concatenate([
            [by_birth.sum(), REMOVAL * d_removal, by_travel.sum()],
            -np.bincount(self.source, by_travel, self.n),
            by_birth,
            by_birth * self.vaccinated / (self.vaccinated - 1),
            by_travel[: self.routes] + by_travel[self.routes :],
        ])

    def augmented(self, birth, travel, out, removal=REMOVAL):
        """[[Omega, birth], [0, 0]], whose exponential holds the mean number of births in its last column."""
        matrix = np.zeros((self.n + 1, self.n + 1))
        matrix.ravel()[self.edge_cells] = travel
        matrix.ravel()[self.diagonal_cells] = birth - removal - out
        matrix[:-1, -1] = birth
        return matrix

    def pull_back(self, gradient):
        """From the derivative in each entry of `augmented` to those in the rates."""
        diagonal = gradient.diagonal()[:-1]
        return diagonal + gradient[:-1, -1], -diagonal.sum(), gradient.take(self.edge_cells) - diagonal.take(self.source)

    def travel_matrix(self, travel):
        matrix = np.zeros((self.n, self.n), order="F")
        matrix[self.source, self.target] = travel
        return matrix
