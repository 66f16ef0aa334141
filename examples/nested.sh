#!/usr/bin/env bash
# The measured shielding of an enclosure, and its use in a power balance.
set -euo pipefail

# Two simulated runs stand in for a measurement. An inner antenna of efficiency 0.0001 looks like 40 dB of shielding.
cavistat simulate chamber --tau 200ns --frequency 3GHz:4GHz:250kHz --positions 12
cavistat simulate box --tau 200ns --frequency 3GHz:4GHz:250kHz --positions 12 --efficiency 1,0.0001 --seed 2

cavistat nested --outside chamber --inside box --dimensions 800x700x600mm --bandwidth 200MHz --report box.html
cavistat nested --outside chamber --inside box --dimensions 800x700x600mm --bandwidth 200MHz -o box.csv

# The same enclosure with an absorber added, in a field of 100 V/m.
cat >box.toml <<'SCENE'
[[cavity]]
dimensions = "800x700x600mm"
tau_file = "box.csv"

[[absorber]]
permittivity = "5-5j"
radius = "60mm"

[[aperture]]
transmission_file = "box.csv"

[[source]]
type = "diffuse"
field = "100V/m"
SCENE
cavistat balance box.toml --frequency 3.2GHz,3.8GHz
