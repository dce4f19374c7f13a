"""Times Kwant on one benchmark model, given as JSON, and prints the CPU seconds and the answer as JSON."""
import cmath
import json
import resource
import sys
import time

import kwant
import kwant.solvers.mumps

case = json.loads(sys.argv[1])
size, energy = case["size"], case["energy"]
state = case["state"]


def disorder():
    global state
    state = (1664525 * state + 1013904223) % 2**32
    return state / 2**32 - 0.5


def describe():
    """The sites of a slice in the order of the disorder, the on-site energy, and the hoppings by kind."""
    if case["lattice"] == "zigzag":
        a, b = kwant.lattice.honeycomb(norbs=1).sublattices
        kinds = [(((dx, dy), a, b), -1) for dx, dy in [(0, 0), (1, 0), (0, 1)]]
        return a, lambda x: [part(x, y) for y in range(size[1]) for part in (a, b)], 0, kinds
    if case["lattice"] == "cubic":
        lattice = kwant.lattice.cubic(norbs=1)
        kinds = [((step, lattice), -1) for step in [(1, 0, 0), (0, 1, 0), (0, 0, 1)]]
        return lattice, lambda x: [lattice(x, y, z) for y in range(size[1]) for z in range(size[2])], 6, kinds
    lattice = kwant.lattice.square(norbs=1)
    kinds = [(((1, 0), lattice), -1), (((0, 1), lattice), -1)]
    return lattice, lambda x: [lattice(x, y) for y in range(size[0])], 4, kinds


lattice, slice_at, onsite, kinds = describe()


def add_hoppings(builder):
    # Numbers, because Kwant would call a function again at every energy.
    for kind, value in kinds:
        for to, source in list(kwant.HoppingKind(*kind)(builder)):
            turns = case.get("flux", 0) * to.tag[1] * (to.tag[0] - source.tag[0])
            builder[to, source] = value * cmath.exp(-2j * cmath.pi * turns) if turns else value


device = kwant.Builder()
for x in range(size[0]):
    for site in slice_at(x):
        device[site] = onsite + disorder()
add_hoppings(device)
for direction in (-1, 1):
    symmetry = kwant.TranslationalSymmetry(direction * lattice.prim_vecs[0])
    for family in {site.family for site in slice_at(0)}:
        dimensions = len(lattice.prim_vecs)
        others = [[int(i == j) for j in range(dimensions)] for i in range(1, dimensions)]
        symmetry.add_site_family(family, other_vectors=others)
    lead = kwant.Builder(symmetry)
    lead[iter(slice_at(0))] = onsite
    add_hoppings(lead)
    device.attach_lead(lead)
system = device.finalized()
del device

kwant.solvers.mumps.options(ordering="amf")
seconds = []
for _ in range(case["repeats"]):
    start = time.process_time()
    if case.get("dos"):
        answer = kwant.solvers.mumps.ldos(system, energy).sum()
    else:
        answer = kwant.solvers.mumps.smatrix(system, energy).transmission(1, 0)
    seconds.append(time.process_time() - start)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(json.dumps({"seconds": min(seconds), "answer": answer, "megabytes": peak}))
