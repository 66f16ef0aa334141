#!/usr/bin/env bash
# The shielding of a slotted box, and the voltages on a trace inside it.
set -euo pipefail

# Jeong's copper box with its trace, by all three methods.
cavistat shielding --dimensions 300x120x300mm --slot 50x5mm --slot-at 225,60mm --conductivity 5.8e7 \
  --point 225,60,140mm --trace-from 175,60,140mm --trace-to 275,60,140mm --trace-width 1mm \
  --substrate 1.5mm --permittivity 4.7 --loads 82.75,82.75 \
  --frequency 0.2GHz:3GHz:10MHz --method modal,line,balance -o jeong.csv
head -n 5 jeong.csv
# The steps that hide a resonance, with the worst shielding in each and its frequency.
grep 'modal.*resonance_in_step' jeong.csv | cut -d , -f 1,4,9,10

# Robinson's circuit for a centred slot in a 1.5 mm wall.
cavistat shielding --dimensions 300x120x300mm --slot 100x5mm --thickness 1.5mm --method line --modes 1 \
  --frequency 0.2GHz:1GHz:0.2GHz

# A wide aperture under an oblique wave, at two points.
cavistat shielding --dimensions 300x120x300mm --slot 150x60mm --incidence 40deg --polarization 30deg \
  --point 150,60,150mm --point 50,30,250mm --frequency 0.5GHz,1.5GHz
