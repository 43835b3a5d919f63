#!/usr/bin/env python3
"""Measures the translation of large plain SMT-LIB scripts of several shapes."""

import argparse
import itertools
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

Shape = Callable[[random.Random], Iterator[str]]
VARIABLES = 1000


def declare(prefix: str, sort: str) -> Iterator[str]:
    for index in range(VARIABLES):
        yield f"(declare-fun {prefix}{index} () {sort})\n"


def names(rng: random.Random, prefix: str, count: int) -> list[str]:
    return [f"{prefix}{rng.randrange(VARIABLES)}" for _ in range(count)]


def arithmetic(rng: random.Random) -> Iterator[str]:
    """Short assertions that are all different."""
    yield from declare("x", "Int")
    for n in itertools.count():
        a, b, c, d = names(rng, "x", 4)
        yield f"(assert (or (<= (+ {a} (* 3 {b})) {n}) (distinct {c} (- {d} 1))))\n"


def one_line(rng: random.Random) -> Iterator[str]:
    """The same without a line end."""
    return (command.rstrip() for command in arithmetic(rng))


def bit_vectors(rng: random.Random) -> Iterator[str]:
    """Chains of `let`, as symbolic executors write them."""
    yield from declare("word", "(_ BitVec 32)")
    while True:
        text = f"(assert (let ((?v0 {names(rng, 'word', 1)[0]}))"
        for i, word in enumerate(names(rng, "word", 20)):
            low = f"((_ zero_extend 16) ((_ extract 15 0) {word}))"
            mixed = f"(bvxor ?v{i} #x{rng.getrandbits(32):08x})"
            text += f"\n  (let ((?v{i + 1} (bvadd {mixed} {low})))"
        yield text + " (bvult ?v20 (_ bv7 32))" + ")" * 22 + "\n"


def quantifiers(rng: random.Random) -> Iterator[str]:
    """Axioms with patterns, as verifiers write them."""
    yield "(declare-sort Ref 0)\n(declare-fun length (Ref) Int)\n"
    yield from declare("heap", "(Array Ref Int)")
    for n in itertools.count():
        a, b = names(rng, "heap", 2)
        yield (
            f"(assert (forall ((r Ref) (i Int)) (! (=> (< {n} i (length r))\n"
            f"  (= (select (store {a} r i) r) (select {b} r)))"
            f" :pattern ((select {b} r) (select (store {a} r i) r)))))\n"
        )


def incremental(rng: random.Random) -> Iterator[str]:
    """Many small queries, whose declarations are popped again."""
    yield from declare("x", "Real")
    for n in itertools.count():
        a, b = names(rng, "x", 2)
        yield (
            f"(push 1)\n(declare-const step{n} Real)\n"
            f"(define-fun next{n} ((t Real)) Real (+ t step{n} 0.5))\n"
            f"(assert (and (< {a} step{n}) (= (next{n} {a}) {b})))\n"
            "(check-sat)\n(pop 1)\n"
        )


def declarations(_: random.Random) -> Iterator[str]:
    """A new constant for each assertion, so memory grows."""
    yield "(declare-const state_0 Int)\n"
    for n in itertools.count(1):
        yield f"(declare-const state_{n} Int)\n"
        yield f"(assert (= state_{n} (+ state_{n - 1} {n % 7})))\n"


SHAPES: dict[str, Shape] = {
    shape.__name__: shape
    for shape in (
        arithmetic,
        one_line,
        bit_vectors,
        quantifiers,
        incremental,
        declarations,
    )
}


def generate(shape: Shape, size: int, path: Path) -> None:
    with path.open("w") as out:
        written = out.write("(set-logic ALL)")
        for command in shape(random.Random(1)):
            written += out.write(command)
            if written >= size:
                break
        out.write("(check-sat)\n")


def measure(cuvee: str, path: Path) -> str:
    """The speed by the clock and by CPU time, and the peak memory, as table cells."""
    start = time.perf_counter()
    child = subprocess.Popen([cuvee, path], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    if status != 0:
        sys.exit(f"{cuvee} failed on {path}")
    size = path.stat().st_size / 1e6
    return f"{size / wall:.0f} | {size / cpu:.0f} | {usage.ru_maxrss / 1e3:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cuvee", help="the binary to measure")
    parser.add_argument("--shape", action="append", choices=SHAPES)
    parser.add_argument("--megabytes", type=int, default=100)
    parser.add_argument("--keep", type=Path, help="a folder to keep the scripts in")
    arguments = parser.parse_args()
    print("| shape | MB/s | MB per CPU second | peak MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in arguments.shape or SHAPES:
            path = folder / f"{name}-{arguments.megabytes}.smt2"
            if not path.exists():
                generate(SHAPES[name], arguments.megabytes * 10**6, path)
            print(f"| {name} | {measure(arguments.cuvee, path)} |", flush=True)


if __name__ == "__main__":
    main()
