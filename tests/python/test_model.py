"""The Python model against uniform compression, which the elements reproduce exactly."""

import gc
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.testing import assert_allclose

import xcmg
from xcmg import Field, Side


def block(dimension):
    """A block from y = 0.23 to 1, with nu = 0, held sideways. Returns its top and bottom too."""
    model = xcmg.Model((5, 8, 3)[:dimension], 0, (2, 1, 1)[:dimension])
    body = model.add_body("a <block>", 10, 0, lambda x, y, *z: y - 0.23)
    model.add_support(model.add_surface(body, Side.X_LOW), components="xz"[:dimension - 1])
    return model, model.add_surface(body, Side.Y_HIGH), model.add_surface(body)


class Compression(unittest.TestCase):
    def test_on_a_plane(self):
        for dimension in (2, 3):
            model, top, bottom = block(dimension)
            model.add_pressure(top, 0.5)
            model.add_plane(bottom, (0, 0.23, 0)[:dimension], (0, 1, 0)[:dimension])
            results = model.solve()
            self.assertAlmostEqual(results.contact_force(), 1, 6)
            self.assertAlmostEqual(results.peak_pressure(), 0.5, 6)
            assert_allclose(results.resultant(), (0, 1, 0)[:dimension], atol=1e-6)
            points = np.full((4, 5, dimension), 0.6)
            assert_allclose(results.evaluate_body(0, Field.STRESS, points)[3, 4],
                            [0, -0.5, 0, 0, 0, 0], atol=1e-6)
            gradient = results.evaluate_body(0, Field.GRADIENT, points)
            assert_allclose(gradient[..., 1, 1], -0.05, 1e-6)
            mesh = results.body_mesh()
            assert_allclose(mesh.fields[Field.DISPLACEMENT][:, 1],
                            -0.05 * (mesh.points[:, 1] - 0.23), atol=1e-7)
            self.assertEqual(mesh.cell_points.max(), len(mesh.points) - 1)
            assert_allclose(results.contact_mesh().fields[Field.PRESSURE], 0.5, 1e-6)

    def test_functions_outlive_their_names(self):
        model, top, bottom = block(2)
        model.add_traction(top, lambda x, y: (0, -0.25 * y))
        model.add_pressure(top, lambda x, y: 0.25)
        model.add_obstacle(bottom, lambda x, y: y - 0.23)
        gc.collect()
        results = model.solve()
        assert_allclose(results.evaluate_contact(0, Field.PRESSURE, (1, 0.23)), 0.5, 1e-6)
        with tempfile.TemporaryDirectory() as folder:
            for write in (results.write_vtu, results.write_contact_vtu, results.write_pressure_svg):
                write(Path(folder, "file"))
                self.assertTrue(Path(folder, "file").read_bytes().startswith(b"<"))
            self.assertIn("a <block>", "".join(ElementTree.parse(Path(folder, "file")).getroot()
                                               .itertext()))

    def test_two_bodies_carry_a_weight(self):
        model, _, bottom = block(2)
        base = model.add_body("base", 30, 0, 0.23 - model.nodes()[1])
        model.add_support(model.add_surface(base, Side.Y_LOW))
        model.add_body_force(0, (0, -1))
        model.add_contact(bottom, base, gap=0.01)
        model["ghost_penalty"] = 0.02
        self.assertEqual(model["ghost_penalty"], 0.02)
        solution = xcmg.Solver(model.assemble()).solve()
        assert_allclose(model.results(solution).contact_force(), 2 * 0.77, 1e-2)


class Failures(unittest.TestCase):
    def test_an_exception_in_a_function_is_raised(self):
        for load, kind in ((lambda x, y: 1 / 0, ZeroDivisionError),
                           (lambda x, y: (1, 2, 3), xcmg.InvalidInput)):
            model, top, bottom = block(2)
            model.add_support(bottom)
            model.add_traction(top, load)
            with self.assertRaises(kind):
                model.assemble()

    def test_bad_input(self):
        model, top, _ = block(2)
        with self.assertRaisesRegex(xcmg.InvalidInput, r"\(9, 6\), not \(6, 9\)"):
            model.add_body("transposed", 1, 0.3, model.nodes()[0].T)
        with self.assertRaisesRegex(ValueError, "rubber"):
            model.add_body("rubber", 1, 0.5)
        with self.assertRaisesRegex(xcmg.InvalidInput, "letters"):
            model.add_support(top, components="w")
        with self.assertRaisesRegex(xcmg.InvalidInput, "not been assembled"):
            model.results(xcmg.solve([[1]], [1]))
