"""Drives the auglag on PATH from Pyomo, and compares its answers with closed forms."""

# mypy: disable-error-code="import-untyped, import-not-found"

import json
import math
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo import mpec
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept

Model = Any  # Pyomo has no type annotations


def new_model() -> Model:
    m = pyo.ConcreteModel()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    return m


def valley() -> Model:
    m = new_model()
    m.x, m.y = pyo.Var(initialize=-1.2), pyo.Var(initialize=1)
    m.f = pyo.Objective(expr=100 * (m.y - m.x**2) ** 2 + (1 - m.x) ** 2)
    m.disc = pyo.Constraint(expr=m.x**2 + m.y**2 <= 4)
    return m


class FromPyomo(unittest.TestCase):
    def solve(self, m: Model, want: str = "optimal", **arguments: object) -> None:
        with LoggingIntercept():  # Pyomo warns of every run that is not optimal
            results = pyo.SolverFactory("auglag").solve(m, **arguments)
        self.assertEqual(str(results.solver.termination_condition), want, results.solver.message)

    def near(self, got: object, want: float) -> None:
        self.assertAlmostEqual(pyo.value(got), want, delta=1e-6 * max(1, abs(want)))

    def test_pyomo_finds_it(self) -> None:
        self.assertTrue(pyo.SolverFactory("auglag").available())

    def test_duals_are_derivatives_of_the_optimum(self) -> None:
        """Each variable ends at its side s, and the optimum, the sum of s squared, has the derivative 2s."""
        for sense, sign in (pyo.minimize, 1), (pyo.maximize, -1):
            m = new_model()
            m.x = x = pyo.Var(range(6), initialize=0.5)
            m.f = pyo.Objective(expr=sign * sum(v**2 for v in x.values()), sense=sense)
            rows = [x[0] >= 1, x[1] <= -2, x[2] == 3, (4, x[3], 9), (-9, x[4], -5), x[5] <= 6]
            m.c = pyo.Constraint(range(6), rule=dict(enumerate(rows)))
            for _ in "the first run", "a run from its point and duals":
                self.solve(m)
                self.near(m.f, sign * 55)
                for i, side in enumerate([1, -2, 3, 4, -5, 0]):
                    self.near(x[i], side)
                    self.near(m.dual[m.c[i]], sign * 2 * side)

    def test_a_shared_expression(self) -> None:
        """The greatest e - e^2/8 with e <= b is at e = b, and has the derivative 1 - b/4."""
        m = new_model()
        m.x, m.y = pyo.Var(initialize=1), pyo.Var(initialize=0.5)
        m.e = pyo.Expression(expr=pyo.exp(m.x) * m.y + 2 * m.y + 1)
        m.f = pyo.Objective(expr=m.e - m.e**2 / 8, sense=pyo.maximize)
        m.cap = pyo.Constraint(expr=m.e <= 2)
        m.tie = pyo.Constraint(expr=m.x * (1 + m.e**2) == 0)
        self.assertIn("\nV", self.write(m).read_text(), "Pyomo should have written a defined variable")
        self.solve(m, symbolic_solver_labels=True)
        self.near(m.f, 1.5)
        self.near(m.y, 1 / 3)
        self.near(m.dual[m.cap], 0.5)

    def test_twenty_thousand_variables(self) -> None:
        """Each of 10,000 points goes to the place on the unit circle that is nearest its target."""
        m, points = new_model(), range(10_000)
        m.x, m.y = pyo.Var(points, initialize=0.1), pyo.Var(points, initialize=1)
        targets = [(3 * math.cos(i), 2 + math.sin(i)) for i in points]
        m.f = pyo.Objective(
            expr=sum((m.x[i] - a) ** 2 + (m.y[i] - b) ** 2 for i, (a, b) in enumerate(targets))
        )
        m.circle = pyo.Constraint(points, rule=lambda m, i: m.x[i] ** 2 + m.y[i] ** 2 == 1)
        self.solve(m)
        for i, (a, b) in enumerate(targets):
            distance = math.hypot(a, b)
            self.near(m.x[i], a / distance)
            self.near(m.dual[m.circle[i]], 1 - distance)

    def test_an_infeasible_model(self) -> None:
        m = valley()
        m.far = pyo.Constraint(expr=m.x + m.y >= 5)
        self.solve(m, "infeasible")

    def test_an_unbounded_model(self) -> None:
        m = new_model()
        m.x, m.y = pyo.Var(), pyo.Var()
        m.f = pyo.Objective(expr=m.x + m.y, sense=pyo.maximize)
        m.c = pyo.Constraint(expr=m.x == m.y)
        self.solve(m, "unbounded")

    def test_options(self) -> None:
        self.solve(valley(), "maxIterations", options={"max_iter": 2})
        self.solve(valley(), "maxIterations", options={"max_wall_time": 1e-9})
        m = valley()
        self.solve(m, options={"method": "ralgencan", "tol": 1e-9, "max_iter": 100})
        self.near(m.x, 1)

    def test_complementarity(self) -> None:
        m = new_model()
        m.x, m.y = pyo.Var(bounds=(0.5, 9), initialize=1), pyo.Var(initialize=0.1)
        m.f = pyo.Objective(expr=(m.x - 2) ** 2 + (m.y - 1) ** 2)
        m.pair = mpec.Complementarity(expr=mpec.complements(m.x >= 0, m.y >= 0))
        self.solve(m)
        self.near(m.x, 2)
        self.near(m.y, 0)

    def test_integers_are_refused_by_name(self) -> None:
        m = valley()
        m.x.domain = pyo.Integers
        with LoggingIntercept() as log, self.assertRaises(ApplicationError):
            pyo.SolverFactory("auglag").solve(m)
        self.assertIn("integer and binary variables are not supported", log.getvalue())

    def test_a_file_that_pyomo_wrote_keeps_its_names_and_values(self) -> None:
        m = valley()
        m.f.expr += sum(f(m.y / 2) for f in (pyo.sin, pyo.acos, pyo.atanh, pyo.log10, pyo.sqrt, pyo.ceil))
        m.f.expr += abs(m.x) ** m.y + pyo.Expr_if(pyo.inequality(-2, m.x, 0), m.x / m.y, 7)
        path = self.write(m)
        values = json.loads(subprocess.check_output(["auglag", "eval", path, "-json"]))
        self.near(m.f, values["objective"])
        report = subprocess.run(["auglag", "solve", path, "-json"], capture_output=True, check=False).stdout
        self.assertEqual(list(json.loads(report)["multipliers"]), ["disc"])

    def write(self, m: Model) -> Path:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        path = Path(folder.name) / "model.nl"
        m.write(str(path), io_options={"symbolic_solver_labels": True})
        return path


if __name__ == "__main__":
    unittest.main()
