# The four lowest levels of a square box, by four methods. Run it with --profile.
task: eigen
matrix: box.mtx # a Matrix Market file
shift: -4 # the eigenvalues nearest to this
count: 4
methods: [divide-and-conquer, qr, qz, lanczos] # compared side by side
