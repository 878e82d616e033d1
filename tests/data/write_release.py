"""
Store one object of every public type, as test data for all later releases.

Run it on the released commit, with a new folder named after that commit: ``python write_release.py FOLDER``.
"""

import base64
import json
import pickle
import subprocess
import sys
from pathlib import Path

import ore_factor
from ore_factor import AlgebraicCurve, DifferentialOperators, DifferentialSystem, parse

BATCH = ["x*Dx^2 + Dx", {"name": "bessel", "operator": "x^2*Dx^2 + x*Dx + x^2 - n^2", "values": {"n": "1/2"}}, "Dx +"]


def raised(call):
    try:
        call()
    except Exception as error:
        return error
    raise AssertionError("nothing was raised")


def objects():
    from sage.misc.persist import dumps
    from sage.rings.number_field.number_field import NumberField, QuadraticField

    Dops, x, Dx = DifferentialOperators()
    root = QuadraticField(2).gen()
    _, t, Dt = DifferentialOperators(root.parent(), "t")
    _, u, Du = DifferentialOperators(NumberField(x**2 - 3, "b"), "u")
    theta, airy, bessel = x * Dx, Dx**2 - x, x * Dx**2 + Dx + x
    yield "ring", Dops
    yield "operator", x * Dx**2 - 1 / (x + 1)
    yield "operator over a number field", Dt**2 - root * t
    yield "factorization", (airy * (theta - 1)).factorization()
    yield "factorization over an extension", (theta**3 - 2).factorization()
    yield "factorization over a relative field", (Du**2 + 1 + 0 * u).factorization()
    yield "factorization over the constants", (theta**2 + 1).factorization(extend=False)
    yield "factorization by monodromy", parse("4*x*(1 - x)*Dx^2 + 4*(1 - 2*x)*Dx - 1").factorization(algorithm="hybrid")
    yield "factorization of a unit", Dops(x).factorization()
    yield "factorization saved by Sage", dumps((Dx**2 + 1).factorization())
    yield "system", DifferentialSystem([[0, 1], [x, 1 / x]])
    yield "system in blocks", (airy * (Dx - 1)).companion_system().factor()[0]
    yield "system with a derivation", DifferentialSystem([[0, 1 / x], [0, 0]], derivation=x)
    yield "curve", AlgebraicCurve("x^3*y + y^3 + x")
    yield "Lie algebra", airy.lie_algebra()
    yield "Lie algebra with radicals", bessel.lie_algebra()
    used = (Dx**3 - 4 * x * Dx - 2).lie_algebra()
    used.reduced_form()
    yield "Lie algebra after use", used
    yield "inconclusive", raised(lambda: airy.factor(algorithm="hybrid"))
    yield "parse error", raised(lambda: parse("Dx^2 + sin(x)"))
    yield "irregular singularity", raised(DifferentialSystem([[1 / x**2]]).reduce_poles)
    yield "reducible for the Lie algebra", raised((Dx**2).lie_algebra)
    for name in sorted(ore_factor.__all__):
        if callable(getattr(ore_factor, name)):
            yield f"name {name}", getattr(ore_factor, name)


def main(folder):
    with open(folder / "pickles.jsonl", "w") as pickles, open(folder / "results.jsonl", "w") as results:
        for name, value in objects():
            data = value if isinstance(value, bytes) else pickle.dumps(value, 4)
            text = None if isinstance(value, bytes) or name.startswith("name ") else str(value)
            print(json.dumps({"name": name, "text": text, "pickle": base64.b64encode(data).decode()}), file=pickles)
            if isinstance(value, ore_factor.Factorization):
                print(value.to_json(), file=results)
    (folder / "batch-input.jsonl").write_text("".join(json.dumps(line) + "\n" for line in BATCH))
    files = [folder / "batch-input.jsonl", "--out", folder / "batch-output.jsonl"]
    subprocess.run([sys.executable, "-m", "ore_factor", "batch", *files], check=False)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
