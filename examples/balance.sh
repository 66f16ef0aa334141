#!/usr/bin/env bash
# Q, modal overlap, field and shielding from a scene.
set -euo pipefail
scenes=$(dirname "${BASH_SOURCE[0]}")

# Bremner's box, closed and with its aperture AP2, and its lowest resonances.
cavistat balance "$scenes/bremner-closed.toml"
cavistat balance "$scenes/bremner-ap2.toml"
cavistat balance "$scenes/bremner-closed.toml" --frequency 1.5GHz --resonances

# Two nested cavities, and where the power goes.
cavistat balance "$scenes/equipment-bay.toml" --frequency 3GHz --losses losses.csv
cat losses.csv

# York's box with a lossy cube inside. The plate's gain in shielding is the difference of the two se_db.
cavistat balance "$scenes/york-open.toml"
cavistat balance "$scenes/york-plate.toml" --antennas antennas.csv
cat antennas.csv
