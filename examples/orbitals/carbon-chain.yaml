# From atoms to T(E): the chain of ../carbon-chain/, with one nitrogen, and no other program.
task: transmission
system:
  basis: { size: szp, energyShift: 0.275 }
  cell: [[8, 0, 0], [0, 8, 0], [0, 0, 25.4]]
  atoms: # the first four and the last four are those of the electrodes
    - [C, 4, 4, 0.635]
    - [C, 4, 4, 1.905]
    - [C, 4, 4, 3.175]
    - [C, 4, 4, 4.445]
    - [C, 4, 4, 5.715]
    - [C, 4, 4, 6.985]
    - [C, 4, 4, 8.255]
    - [C, 4, 4, 9.525]
    - [C, 4, 4, 10.795]
    - [N, 4.4, 4, 12.065]
    - [C, 4, 4, 13.335]
    - [C, 4, 4, 14.605]
    - [C, 4, 4, 15.875]
    - [C, 4, 4, 17.145]
    - [C, 4, 4, 18.415]
    - [C, 4, 4, 19.685]
    - [C, 4, 4, 20.955]
    - [C, 4, 4, 22.225]
    - [C, 4, 4, 23.495]
    - [C, 4, 4, 24.765]
  electrodes:
    - direction: -a3
      cell: &cell [[8, 0, 0], [0, 8, 0], [0, 0, 5.08]]
      atoms: &atoms [[C, 4, 4, 0.635], [C, 4, 4, 1.905], [C, 4, 4, 3.175], [C, 4, 4, 4.445]]
    - { direction: +a3, cell: *cell, atoms: *atoms }
energies: { from: -6, to: 4, count: 401 }
