"""The CPU seconds of one step after a kick, by GPAW in LCAO mode with its dzp basis.

With "runs", a list of [timeStep, steps], it gives the dipole at each step of those instead.

usage: gpaw_dynamics.py CASE
"""
import json
import sys
import time

from ase import Atoms
from gpaw import GPAW, FermiDirac
from gpaw.lcaotddft import LCAOTDDFT

case = json.loads(sys.argv[1])
atoms = Atoms([a[0] for a in case["atoms"]], [a[1:] for a in case["atoms"]], cell=case["box"])
atoms.center()
atoms.calc = GPAW(
    mode="lcao",
    basis="dzp",
    xc="LDA",
    setups={"Na": "1"},
    gpts=case["grid"],
    occupations=FermiDirac(0),
    symmetry="off",
    convergence={"density": 1e-8},
    txt=None,
)
atoms.get_potential_energy()
atoms.calc.write("ground.gpw", mode="all")


def kicked():
    run = LCAOTDDFT("ground.gpw", txt=None)
    run.absorption_kick([1e-4, 0, 0])
    return run


def dipoles(step, count):
    run = kicked()
    values = [run.density.calculate_dipole_moment()[0]]
    for _ in range(count):
        run.propagate(1000 * step, 1)
        values.append(run.density.calculate_dipole_moment()[0])
    return values


if "runs" in case:
    print(json.dumps([dipoles(*given) for given in case["runs"]]))
    sys.exit()

run = kicked()
run.propagate(1000 * case["timeStep"], 1)
start = time.process_time()
run.propagate(1000 * case["timeStep"], case["peerSteps"])
seconds = (time.process_time() - start) / case["peerSteps"]
print(json.dumps({"seconds": seconds, "orbitals": int(run.wfs.setups.nao)}))
