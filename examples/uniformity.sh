#!/usr/bin/env bash
# Validates a chamber from a field probe's readings, and finds the forward power for a test.
set -euo pipefail
generator=$(dirname "${BASH_SOURCE[0]}")/lab-readings.awk
awk -v locations=8 -v gain=0.01 -v forward=1 -v seed=1 -f "$generator" >empty.csv
awk -v locations=1 -v gain=0.004 -v forward=1 -v seed=2 -f "$generator" >device.csv

cavistat uniformity empty.csv --report validation.html
cavistat uniformity empty.csv --loaded device.csv --target 100V/m --limit ford

# A chamber whose fifth location is three times too strong fails, and the location is named.
awk -v locations=8 -v gain=0.01 -v forward=1 -v seed=3 -v hot=5 -f "$generator" >uneven.csv
cavistat uniformity uneven.csv --locations locations.csv
