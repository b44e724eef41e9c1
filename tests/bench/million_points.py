"""Times R(cable, t) at a million points in turns: by a bare rel_eval, into a new array, and into a given one.

Prints the first's median seconds, and the median ratio of each other to it.
"""

import ctypes
import sys
import timeit

import numpy as np
import rel
from rel._library import library

CABLE = """
component A1, A2, A3, D1, D2, F1, F2 : exponential(500 FIT)
system cable = (A1|A2|A3) & (D1|D2) & (F1|F2)
"""


def main() -> None:
    function = rel.loads(CABLE, threads=int(sys.argv[1])).compile("R(cable, t)", "t as h")
    times, out = np.arange(1e6), np.empty(1_000_000)
    bare = (function._handle, (ctypes.c_void_p * 1)(times.ctypes.data), times.size, out.ctypes.data, None)
    calls = (lambda: library.rel_eval(*bare), lambda: function(times), lambda: function(times, out=out))
    # After a change of arrays, the caches take several calls to settle.
    seconds = np.array(
        [[np.median(timeit.repeat(call, number=1, repeat=25)) for call in calls] for _ in range(40)]
    )
    print(np.median(seconds[:, 0]), *np.median(seconds[:, 1:] / seconds[:, :1], axis=0))


if __name__ == "__main__":
    main()
