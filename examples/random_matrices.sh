#!/usr/bin/env bash
# GOE spacing statistics, and the random coupling model's impedance.
set -euo pipefail

cavistat goe --size 512 --samples 2000 --histogram spacings.csv

# Two ports at a given loss parameter, with every matrix written out for NumPy.
cavistat impedance --alpha 2 --ports 2 --samples 2000 --samples-out matrices.npy

# The loss parameter from the cavity's Q, size and frequency.
cavistat impedance --q 5000 --volume 1.2m3 --frequency 3GHz --samples 2000

# How often 10 W at one port induces more than each voltage on a load at another. The default of 10M samples reaches 1e-6.
cavistat impedance --alpha 2 --power 10W --load 1kohm --samples 10k

# Alpha from a stirred run, two ways.
cavistat simulate sweeps --tau 100ns --volume 2m3 --positions 20 --frequency 2.9GHz:3.1GHz:0.5MHz
cavistat impedance --run sweeps --volume 2m3 --samples 5k --report impedance.html
