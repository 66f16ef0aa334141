# Writes the readings of an ideal chamber, in place of a lab's own. Each field is Rayleigh distributed.
#   awk -v locations=8 -v gain=0.01 -v forward=1 -v seed=1 -f lab-readings.awk
function stirred() { return -log(1 - rand()) }
BEGIN {
  srand(seed)
  print "Frequency (MHz),Location,Tuner (deg),Ex (V/m),Ey (V/m),Ez (V/m),Forward power (W),Received power (dBm)"
  for (step = 0; step <= 12; step++)
    for (location = 1; location <= locations; location++)
      for (angle = 0; angle < 360; angle += 15) {
        mhz = 400 * 10 ^ (step / 12)
        field = 200 * sqrt(gain * forward) * (location == hot ? 3 : 1)
        received = forward * gain * (1000 / mhz) ^ 2 * stirred()
        printf "%.3f,%d,%d,%.4g,%.4g,%.4g,%g,%.2f\n", mhz, location, angle, field * sqrt(stirred()),
          field * sqrt(stirred()), field * sqrt(stirred()), forward, 10 * log(received) / log(10) + 30
      }
}
