# The potential curves of H2: greenwave run hydrogen-curves.yaml --plot curves.svg
task: sturmian
system:
  atoms: [[H, 0, 0, 0], [H, 0, 0, 0.74]]
  basis: { n: 2 }
distances: { from: 0.4, to: 3, count: 27 }
roots: 2
