"""A half disc, given by a NumPy level set, is pressed on a rigid plane."""

import numpy as np

import xcmg

model = xcmg.Model(cells=(200, 100), low=(-1.1, -0.1), high=(1.1, 1.0))
x, y = model.nodes()
disc = model.add_body("disc", young=10, poisson=0.3, level_set=1 - np.hypot(x, y - 1))
model.add_support(model.add_surface(disc, xcmg.Side.Y_HIGH), displacement=(0, -0.02))
model.add_plane(model.add_surface(disc), point=(0, 0), normal=(0, 1))
results = model.solve()
results.write_vtu("disc.vtu")

hertz = np.sqrt(results.contact_force() * 10 / (1 - 0.3**2) / np.pi)
print(f"The peak pressure is {results.peak_pressure():.4f}; Hertz's is {hertz:.4f}.")
assert abs(results.peak_pressure() / hertz - 1) < 0.03
