"""The LDA ground state and forces of a JSON system, by GPAW in LCAO mode with its dzp basis.

usage: gpaw_peer.py SYSTEM SPACING
"""
import json
import sys

from ase import Atoms
from gpaw import GPAW, FermiDirac

system = json.loads(sys.argv[1])
atoms = Atoms([a[0] for a in system["atoms"]], [a[1:] for a in system["atoms"]])
kpts = (1, 1, 1)
if "cell" in system:
    atoms.set_cell(system["cell"])
    atoms.pbc = True
    kpts = {"size": system["kpoints"]["mesh"], "gamma": True}
else:
    # The least room that holds the orbitals.
    atoms.center(vacuum=3.5)
atoms.calc = GPAW(
    mode="lcao", basis="dzp", xc="LDA", h=float(sys.argv[2]), kpts=kpts, occupations=FermiDirac(0), txt=None
)
forces = atoms.get_forces()
highest, lowest = atoms.calc.get_homo_lumo()
print(json.dumps({"gap": lowest - highest, "forces": forces.tolist(), "orbitals": int(atoms.calc.wfs.setups.nao)}))
