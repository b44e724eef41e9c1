"""R(t) of the cable with gamma laws, by SciPy. Prints the seconds that one pass takes, and the mean of R."""

import sys
import time

import numpy as np
from scipy.special import gammainc  # type: ignore[import]


def main() -> None:
    points, step = int(sys.argv[1]), float(sys.argv[2])
    params = [float(word) for word in sys.argv[3:]]
    t = step * np.arange(1, points + 1)
    start = time.perf_counter()
    f = [gammainc(shape, t / scale) for shape, scale in zip(params[::2], params[1::2])]
    works = (1 - f[0] * f[1] * f[2]) * (1 - f[3] * f[4]) * (1 - f[5] * f[6])
    print(time.perf_counter() - start, works.mean())


if __name__ == "__main__":
    main()
