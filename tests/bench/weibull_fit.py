"""Fits a three-parameter Weibull law to a CSV file by SciPy. Prints the seconds and the log-likelihood."""

import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize  # type: ignore[import]


def main() -> None:
    rows = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
    failures, survivors = rows[rows[:, 1] == 1, 0], rows[rows[:, 1] == 0, 0]

    def cost(place: NDArray[np.float64]) -> float:
        shape, scale, location = np.exp(place[0]), np.exp(place[1]), 100 * place[2]
        logs = np.log((failures - location) / scale)
        left = np.maximum(survivors - location, 0) / scale
        total = np.sum((shape - 1) * logs - np.exp(shape * logs)) - np.sum(left**shape)
        return -float(total + len(failures) * np.log(shape / scale)) / len(rows)

    limits = [(None, None), (None, None), (None, failures.min() / 100 * (1 - 1e-9))]
    start = time.perf_counter()
    found = minimize(cost, [np.log(1.5), np.log(1000), 0], bounds=limits, tol=1e-12)
    print(time.perf_counter() - start, -found.fun * len(rows))


if __name__ == "__main__":
    main()
