#!/usr/bin/env bash
# The total radiated power of a device, and its equivalent field at 10 m.
set -euo pipefail
generator=$(dirname "${BASH_SOURCE[0]}")/lab-readings.awk
awk -v locations=8 -v gain=0.01 -v forward=1 -v seed=1 -f "$generator" >empty.csv
awk -v locations=3 -v gain=0.004 -v forward=1 -v seed=2 -f "$generator" >device-off.csv
# This device radiates as much as the validation's antenna does from 10 nW, which is 9 nW.
awk -v locations=1 -v gain=0.004 -v forward=1e-8 -v seed=3 -f "$generator" | cut -d, -f1,3,8 >device-on.csv

cavistat uniformity empty.csv --loaded device-off.csv -o validation.csv
cavistat emission device-on.csv --validation validation.csv --efficiency 0.9 --distance 10m --report emission.html
