"""Time the quantum codes of matrix files: python benchmarks/codes.py [--budget N] FILE..."""

import argparse
import time
from pathlib import Path

from farm.codes.quantum import DEFAULT_BUDGET, admissible_fields, quantum_codes
from farm.matrices.formats.reader import read_matrices


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--budget", type=int, default=DEFAULT_BUDGET)
    arguments = parser.parse_args()
    total = exact = 0
    for path in arguments.files:
        matrix = read_matrices(path)[0].matrix
        for q in admissible_fields(matrix):
            start = time.process_time()
            codes = quantum_codes(matrix, q, arguments.budget)
            found = "; ".join(f"{c}{'' if c.pure else f' pure={c.pure}'} ({c.method})" for c in codes)
            print(f"{path.stem:24} {time.process_time() - start:6.2f} s  {found}", flush=True)
            total, exact = total + len(codes), exact + sum(code.exact for code in codes)
    print(f"{exact} of {total} codes exact, in {time.process_time():.0f} s of CPU time")


if __name__ == "__main__":
    main()
