"""Drives `cuvee -z3` through pySMT's generic SMT-LIB wrapper, as a user of pySMT would.

Usage: python3 tests/pysmt_client.py CUVEE
"""

import sys
from typing import Any

from pysmt import logics, typing  # type: ignore[import-untyped]
from pysmt import shortcuts as smt


def arithmetic(solver: Any) -> None:
    x, y = smt.Symbol("x", typing.INT), smt.Symbol("a name", typing.INT)
    solver.add_assertion(smt.Equals(x + y, smt.Int(4)))
    solver.add_assertion(smt.Equals(x - y, smt.Int(10)))
    assert solver.solve()
    solver.push()
    solver.add_assertion(y > 0)
    assert not solver.solve()
    solver.pop()
    assert solver.solve()
    assert solver.get_py_value(y) == -3


def bit_vectors(solver: Any) -> None:
    b = smt.Symbol("b", typing.BV8)
    assert solver.is_valid(smt.Equals(b + b, smt.BVLShl(b, smt.BV(1, 8))))
    assert not solver.is_valid(smt.BVULT(b, b + 1))
    solver.add_assertion(smt.Equals(b * 3, smt.BV(1, 8)))
    assert solver.solve()
    assert solver.get_py_value(b) == 171


def arrays_and_quantifiers(solver: Any) -> None:
    a = smt.Symbol("a", typing.ArrayType(typing.INT, typing.INT))
    i, j = smt.Symbol("i", typing.INT), smt.Symbol("j", typing.INT)
    solver.add_assertion(smt.ForAll([i], smt.Select(a, i) > i))
    assert solver.is_valid(smt.Select(a, j) >= j)
    assert not solver.is_sat(smt.Equals(smt.Select(a, smt.Int(1)), smt.Int(0)))


def main() -> None:
    cases = [
        (arithmetic, logics.QF_LIA),
        (bit_vectors, logics.QF_BV),
        (arrays_and_quantifiers, logics.AUFLIA),
    ]
    command = [sys.argv[1], "-z3"]
    supported = [logic for _, logic in cases]
    smt.get_env().factory.add_generic_solver("cuvee", command, supported)
    smt.get_env().enable_infix_notation = True
    for case, logic in cases:
        with smt.Solver(name="cuvee", logic=logic) as solver:
            case(solver)
        print(f"ok: {case.__name__}")


if __name__ == "__main__":
    main()
