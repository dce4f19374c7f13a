# The four lowest levels of a square box, by four methods. Run it with --profile.
task: eigen
matrix: box.mtx
shift: -4
count: 4
methods: [divide-and-conquer, qr, qz, lanczos]
