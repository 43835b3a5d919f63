#!/usr/bin/env python3
"""Correct programs of any size, the same in Cuvée, Boogie and WhyML."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Program:
    """One program; each field is named after its language's file extension."""

    smt2: str
    bpl: str
    mlw: str


WHY3_IMPORTS = "use int.Int\nuse ref.Ref\nuse map.Map\n"
NOTHING = Program("", "", "")


def repeated(size: int, piece: Callable[[int], Program]) -> Program:
    pieces = [piece(k) for k in range(size)]
    return Program(
        "".join(one.smt2 + "\n" for one in pieces),
        "".join(one.bpl + "\n" for one in pieces),
        "".join(one.mlw + "\n" for one in pieces),
    )


def keeping_x_natural(body: Program, axiom: Program = NOTHING) -> Program:
    """The claim that `body`, which may use an array `a` and a function `f`, keeps `x >= 0`."""
    return Program(
        "(set-logic ALL)\n(declare-const a (Array Int Int))\n(declare-const x Int)\n"
        f"(declare-fun f (Int) Int)\n{axiom.smt2}"
        f"(assert-counterexample (>= x 0)\n(block\n{body.smt2})\n(>= x 0))\n(check-sat)\n",
        f"function f(u: int): int;\n{axiom.bpl}"
        "procedure p(a: [int]int, x0: int) returns (x: int)\n"
        f"  requires x0 >= 0;\n  ensures x >= 0;\n{{\nx := x0;\n{body.bpl}}}\n",
        f"{WHY3_IMPORTS}val function f int : int\n{axiom.mlw}"
        "let ghost p (a: map int int) (x: ref int)\n"
        f"  requires {{ !x >= 0 }}\n  ensures {{ !x >= 0 }} =\n{body.mlw}()\n",
    )


def branches(size: int) -> Program:
    """A running maximum: conditionals in a row."""

    def branch(k: int) -> Program:
        return Program(
            f"(if (> (select a {k}) x) (assign (x (select a {k}))) (block))",
            f"if (a[{k}] > x) {{ x := a[{k}]; }}",
            f"if a[{k}] > !x then x := a[{k}];",
        )

    return keeping_x_natural(repeated(size, branch))


def sharing(size: int) -> Program:
    """Assignments that each read the last value twice."""
    doubling = Program("(assign (x (+ (f x) (f x))))", "x := f(x) + f(x);", "x := f !x + f !x;")
    axiom = Program(
        "(assert (forall ((u Int)) (>= (f u) 0)))\n",
        "axiom (forall u: int :: f(u) >= 0);\n",
        "axiom natural: forall u. f u >= 0\n",
    )
    return keeping_x_natural(repeated(size, lambda _: doubling), axiom)


def asserts(size: int) -> Program:
    """One straight line with an assertion after each assignment."""

    def step(k: int) -> Program:
        return Program(
            f"(assign (x (+ x 1))) (spec () (> x {k}) true)",
            f"x := x + 1; assert x > {k};",
            f"x := !x + 1; assert {{ !x > {k} }};",
        )

    return keeping_x_natural(repeated(size, step))


def maximum(k: int) -> Program:
    """Maximum by elimination, with the slack `k` so that no two goals are the same."""
    return Program(
        f"""(push 1)
(assert-counterexample (<= x y)
  (while (not (= x y))
    (if (<= (select a x) (select a y)) (assign (x (+ x 1))) (assign (y (- y 1))))
    :termination (- y x))
  (forall ((z Int))
    (=> (and (<= (old x) z) (<= z (old y))) (<= (select a z) (+ (select a x) {k})))))
(check-sat)
(pop 1)""",
        f"""procedure p{k}(a: [int]int, x0: int, y0: int) returns (x: int)
  requires x0 <= y0;
  ensures (forall z: int :: x0 <= z && z <= y0 ==> a[z] <= a[x] + {k});
{{
  var y: int;
  x := x0;
  y := y0;
  while (x != y)
    invariant x <= y;
    invariant (forall z: int :: x0 <= z && z <= y0 && (z < x || y < z)
      ==> a[z] <= a[x] || a[z] <= a[y]);
  {{
    if (a[x] <= a[y]) {{ x := x + 1; }} else {{ y := y - 1; }}
  }}
}}""",
        f"""let ghost p{k} (a: map int int) (x0 y0: int) : int
  requires {{ x0 <= y0 }}
  ensures {{ forall z. x0 <= z <= y0 -> a[z] <= a[result] + {k} }} =
  let x = ref x0 in
  let y = ref y0 in
  while !x <> !y do
    variant {{ !y - !x }}
    invariant {{ !x <= !y }}
    invariant {{ forall z. x0 <= z <= y0 /\\ (z < !x \\/ !y < z)
      -> a[z] <= a[!x] \\/ a[z] <= a[!y] }}
    if a[!x] <= a[!y] then x := !x + 1 else y := !y - 1
  done;
  !x""",
    )


def loops(size: int) -> Program:
    """Separate annotated loops, each a goal of its own."""
    goals = repeated(size, maximum)
    declarations = "(declare-const x Int)\n(declare-const y Int)\n(declare-const a (Array Int Int))\n"
    return Program(f"(set-logic ALL)\n{declarations}{goals.smt2}", goals.bpl, WHY3_IMPORTS + goals.mlw)


FAMILIES = {family.__name__: family for family in (loops, branches, sharing, asserts)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int)
    parser.add_argument("language", choices=["smt2", "bpl", "mlw"])
    arguments = parser.parse_args()
    print(getattr(FAMILIES[arguments.family](arguments.size), arguments.language), end="")


if __name__ == "__main__":
    main()
