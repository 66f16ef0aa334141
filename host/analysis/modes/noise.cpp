#include "cavistat/analysis/modes/noise.hpp"

#include <limits>
#include <numbers>

namespace cavistat::modal {

std::vector<float> noise_power(const Trace& trace) {
  constexpr std::size_t block_samples = 64;
  constexpr std::size_t blocks_per_region = 16;
  constexpr double difference_gain = 1 + 9 + 9 + 1;
  constexpr double median_of_squared_normal = 0.454936;
  constexpr float burst_over_usual = 4;
  // Relative to the largest sample; rounding and the fit's own errors lie below it.
  constexpr double dynamic_range = 1e-5;
  const double least = std::max<double>(std::pow(dynamic_range * trace.largest, 2), std::numeric_limits<float>::min());
  const Samples& samples = trace.samples;
  const double to_power = 1 / (difference_gain * (samples.is_real() ? median_of_squared_normal : std::numbers::ln2));
  const auto gain_at = [&](std::size_t i) { return trace.noise_gain.empty() ? 1.0F : trace.noise_gain[i]; };

  // Neighbouring differences share most of their samples, so every other one says nearly as much.
  std::vector<float> squares((trace.size() - 2) / 2);
  for (std::size_t k = 0; k < squares.size(); ++k) {
    const std::size_t i = 2 * k;
    const Complex difference = samples[i + 3] - samples[i] + 3.0 * (samples[i + 1] - samples[i + 2]);
    squares[k] = static_cast<float>(2 * std::norm(difference) / (gain_at(i + 1) + gain_at(i + 2)));
  }
  const std::size_t blocks = std::max<std::size_t>(1, trace.size() / block_samples);
  const auto start_of = [&](std::size_t block) { return squares.data() + block * squares.size() / blocks; };
  std::vector<float> some;
  const auto median_of = [&](std::size_t first_block, std::size_t end_block) {
    some.assign(start_of(first_block), start_of(end_block));
    return quantile(some, 0.5);
  };

  std::vector<float> power(trace.size());
  const std::size_t regions = std::max<std::size_t>(1, blocks / blocks_per_region);
  for (std::size_t region = 0; region < regions; ++region) {
    const std::size_t first = region * blocks / regions;
    const std::size_t end = (region + 1) * blocks / regions;
    const float usual = median_of(first, end);
    for (std::size_t block = first; block < end; ++block) {
      // Interference, or an analyser's change of band, raises the noise over a short stretch.
      const auto loud = std::count_if(start_of(block), start_of(block + 1),
                                      [&](float square) { return square > burst_over_usual * usual; });
      const bool burst = 2 * loud > start_of(block + 1) - start_of(block);
      const double level = to_power * (burst ? median_of(block, block + 1) : usual);
      for (std::size_t i = block * trace.size() / blocks; i < (block + 1) * trace.size() / blocks; ++i)
        power[i] = static_cast<float>(std::max(level * gain_at(i), least));
    }
  }
  return power;
}

}  // namespace cavistat::modal
