"""cgw codes."""

import os
from pathlib import Path
from typing import Any

import farm
from farm.cli.matrices import read, weighing
from farm.cli.options import (
    AddVerb,
    Arguments,
    add_format,
    add_reading,
    add_workers,
    census_status,
    print_rows,
    progress,
    say,
    workers_of,
)
from farm.errors import InputError, writing
from farm.ranges import parse_count

_SHOWN = ("id", "w", "k", "code", "pure", "mds", "galois", "transposed")
_SUFFIXES = {"gap": "g", "npz": "npz"}


def register(add: AddVerb) -> None:
    parser = add("codes", codes, "build the quantum codes of a census, or of a file's matrices")
    parser.add_argument("source", metavar="STORE|FILE", help="a store, or a file of matrices")
    parser.add_argument("--q", type=int, metavar="Q", help="this field only (default: each prime power to 9)")
    parser.add_argument("--budget", metavar="N", help="field operations for each distance, such as 1e11")
    add_format(parser, "table", "csv", "json")
    parser.add_argument("--out", metavar="DIR", help="write generator and stabiliser matrices here")
    parser.add_argument("--export", choices=_SUFFIXES, help="the format for --out (default: gap)")
    add_reading(parser)
    add_workers(parser)


def codes(args: Arguments) -> int:
    from farm.codes.quantum import DEFAULT_BUDGET, admissible
    from farm.sweep.codes import COLUMNS, code_row

    if args.export and args.out is None:
        raise InputError("--export needs --out DIR")
    budget = DEFAULT_BUDGET if args.budget is None else parse_count(args.budget, "--budget", 0)
    found: list[tuple[str, farm.Matrix, farm.QuantumCode]] = []
    rows: list[dict[str, Any]] = []
    if is_store := os.path.isdir(args.source) or "://" in args.source:
        with progress() as listener:
            table = farm.census_codes(
                args.source, args.q, budget, workers=workers_of(args), listener=listener
            )
        rows, status = table.rows(), max(census_status(table.census), bool(table.gaps))
        found = [(entry.id, entry.matrix, code) for entry, code in table.codes] if args.out else []
        warning = [] if table.census.complete else [table.census.verdict]
        warning += [f"INCOMPLETE: {len(table.gaps)} codes failed; the same command tries them again."] * bool(
            table.gaps
        )
    else:
        given = read([args.source], args)
        readings, warning = weighing(given), []
        status = int(len(readings) < len(given))
        for reading in readings:
            w, k = reading.matrix.weight, farm.least_phase(reading.matrix)
            if not (fields := admissible(k, w, args.q)):
                say(
                    f"{reading.source}: no code: the least phase {k} must divide q+1, and the characteristic w = {w}"
                )
            for code in (code for q in fields for code in farm.quantum_codes(reading.matrix, q, budget)):
                rows.append(code_row(reading.source, w, k, code))
                found.append((Path(reading.source).name, reading.matrix, code))
    if args.format == "table":
        print_rows([row | {"code": code_name(row)} for row in rows], _SHOWN, "table")
        print(*warning, sep="\n", end="\n" * bool(warning))
    else:
        print_rows(rows, [*COLUMNS, *["complete"] * is_store], args.format)
    if args.out is not None:
        _export(found, args.out, args.export or "gap")
    return status


def _export(found: list[tuple[str, "farm.Matrix", "farm.QuantumCode"]], folder: str, format: str) -> None:
    from farm.codes.export import write_code

    with writing(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
        for label, matrix, code in found:
            variant = f"-galois{code.galois}" * (code.galois != 1) + "-transposed" * code.transposed
            write_code(Path(folder, f"{label}-q{code.q}{variant}.{_SUFFIXES[format]}"), format, matrix, code)
    say(f"wrote {len(found)} files to {folder}")
