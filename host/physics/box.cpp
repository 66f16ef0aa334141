#include "cavistat/physics/box.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/core/order.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat::physics {
namespace {

double resonance_hz(const Box& box, int m, int n, int l) {
  return speed_of_light_m_s / 2.0 * std::hypot(m / box.width_m, n / box.height_m, l / box.depth_m);
}

void append_column(const Box& box, int m, int n, double low_hz, double high_hz, std::vector<BoxResonance>& found) {
  const double below_hz = std::sqrt(std::max(0.0, low_hz * low_hz - std::pow(resonance_hz(box, m, n, 0), 2)));
  for (int l = static_cast<int>(below_hz / resonance_hz(box, 0, 0, 1)); resonance_hz(box, m, n, l) <= high_hz; ++l) {
    const double frequency_hz = resonance_hz(box, m, n, l);
    if (frequency_hz >= low_hz && l > 0) {
      found.push_back({frequency_hz, {m, n, l}, true});
    }
    if (frequency_hz >= low_hz && m > 0 && n > 0) {
      found.push_back({frequency_hz, {m, n, l}, false});
    }
  }
}

}  // namespace

std::vector<BoxResonance> box_resonances(const Box& box, double low_hz, double high_hz) {
  std::vector<BoxResonance> found;
  for (int m = 0; resonance_hz(box, m, 0, 0) <= high_hz; ++m) {
    for (int n = m == 0 ? 1 : 0; resonance_hz(box, m, n, 0) <= high_hz; ++n) {
      append_column(box, m, n, low_hz, high_hz, found);
    }
  }
  sort_by(found, &BoxResonance::frequency_hz);
  return found;
}

double lowest_resonance_hz(const Box& box) {
  return std::min({resonance_hz(box, 1, 1, 0), resonance_hz(box, 1, 0, 1), resonance_hz(box, 0, 1, 1)});
}

}  // namespace cavistat::physics
