# The bands of a graphene ribbon that serves as a lead.
task: lead-bands
system:
  lattice: honeycomb
  shape: { cells: [4, 6] }
  hoppings: -1
  leads: [{ direction: -x }, { direction: +x }]
lead: 0 # which of them
waveNumbers: { from: -3.1416, to: 3.1416, count: 61 } # the phase from one cell to the next
