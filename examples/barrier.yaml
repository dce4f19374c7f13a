# A chain with two barriers. Resonant tunnelling makes it transparent at the levels between them.
task: transmission
system:
  device:
    size: 5
    h: # [row, column, re, im]
      - [0, 0, 2, 0]
      - [4, 4, 2, 0]
      - [0, 1, -1, 0]
      - [1, 0, -1, 0]
      - [1, 2, -1, 0]
      - [2, 1, -1, 0]
      - [2, 3, -1, 0]
      - [3, 2, -1, 0]
      - [3, 4, -1, 0]
      - [4, 3, -1, 0]
  leads:
    - { size: 1, h0: [], h1: [[0, 0, -1, 0]], coupling: [[0, 0, -1, 0]] }
    - { size: 1, h0: [], h1: [[0, 0, -1, 0]], coupling: [[4, 0, -1, 0]] }
energies: { from: -1.8, to: 1.8, count: 19 }
outputs: [dos]
