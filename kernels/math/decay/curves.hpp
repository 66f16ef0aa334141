// The two models of a profile that flattens. Each has four terms, of which the first two are ln(amplitude) and
// ln(rate). Below, x is that rate times the time since the onset.
#pragma once

#include "cavistat/kernels/math/decay/exponential.hpp"

namespace cavistat::kernels::decay_fit {

/// A curve at one time.
struct CurvePoint {
  float value = 0;
  float rate = 0;     ///< -d ln(value) / d time
  Terms<4> change{};  ///< d ln(value) / d term
};

/// A Gamma spread of decay rates over a common wall loss: exp(-b t) (1 + t / theta)^-nu, with 2 nu loss channels.
///
/// b, theta and nu trade against each other, and run off to infinity as the profile straightens. So the terms are the
/// initial rate, the bend k, which is the rates' variance over their squared mean, and the tail p, which runs from no
/// wall loss (0) to a single loss channel (1). With v = 1 / (rate x theta) = k + p (sqrt(2 k) - k), the curve is
/// exp(-x + k (v x - ln(1 + v x)) / v^2).
struct Spread {
  static constexpr float least_bend = 1e-4F;
  static constexpr float greatest_bend = 0.7F;
  static constexpr float least_tail = 0;
  static constexpr float greatest_tail = 1;
  /// Weak priors, each a mean and 1 / a variance. A slight bend leaves the tail open; and in a narrow band, a fast
  /// start that is hidden in the window's main lobe would fit as well as none.
  static constexpr float usual_bend = 0.08F;
  static constexpr float bend_precision = 45;
  static constexpr float usual_tail = 0.05F;
  static constexpr float tail_precision = 15;

  CAVISTAT_STEP static CurvePoint at(const Terms<4>& terms, float rate, float time) {
    const float bend = terms[2];
    const float root = std::sqrt(2 * bend);
    const float x = rate * time;
    const float y = (bend + terms[3] * (root - bend)) * x;
    const float inverse = 1 / (1 + y);
    // h = (y - ln(1 + y)) / y^2 and its derivative, by their series where the difference would lose its digits.
    const bool small = y < 0.1F;
    const float h = small ? 0.5F - y * (1.0F / 3 - y * (0.25F - y * (0.2F - y / 6))) : (y - std::log(1 + y)) / (y * y);
    const float slope = small ? -1.0F / 3 + y * (0.5F - y * (0.6F - y * 2 / 3)) : (inverse - 2 * h) / y;
    const float by_v = bend * x * x * x * slope;
    const float local = 1 - bend * x * inverse;
    return {std::exp(greater(terms[0] - x + bend * x * x * h, -69.0F)),
            rate * local,
            {1, -x * local, x * x * h + by_v * (1 + terms[3] * (1 / root - 1)), by_v * (root - bend)}};
  }
};

/// Two coupled cavities: exp(-x) + exp(bend - x exp(tail)).
struct TwoSlopes {
  static constexpr float least_bend = -16;
  static constexpr float greatest_bend = 3;
  static constexpr float least_tail = -6;
  static constexpr float greatest_tail = -0.3F;
  static constexpr float usual_bend = -3;
  static constexpr float bend_precision = 0.01F;
  static constexpr float usual_tail = -1;
  static constexpr float tail_precision = 0.3F;

  CAVISTAT_STEP static CurvePoint at(const Terms<4>& terms, float rate, float time) {
    const float x = rate * time;
    const float slower = std::exp(terms[3]);
    const float slow = std::exp(greater(terms[0] + terms[2] - x * slower, -69.0F));
    const float value = slow + std::exp(greater(terms[0] - x, -69.0F));
    const float share = slow / value;
    const float local = 1 - share + share * slower;
    return {value, rate * local, {1, -x * local, share, -x * slower * share}};
  }
};

/// A curve as a profile shows it: with its tail wrapped round, smoothed by the window, and over a floor.
template <class Shape>
struct Curve {
  static constexpr int terms = 5;

  Terms<4> shape{};
  float rate = 0;  ///< exp(shape[1])
  float floor = 0;
  float highest_floor = 0;
  float lead = 0;    ///< the time from the onset to delay 0
  float period = 0;  ///< 0 if nothing wraps round
  float blur = 0;    ///< the squared width of a group that would smooth as the window does

  [[nodiscard]] CAVISTAT_HD CurvePoint since_onset(float time) const { return Shape::at(shape, rate, time); }

  /// The gradients of the priors' logarithms.
  [[nodiscard]] CAVISTAT_HD float bend_pull() const { return Shape::bend_precision * (Shape::usual_bend - shape[2]); }
  [[nodiscard]] CAVISTAT_HD float tail_pull() const { return Shape::tail_precision * (Shape::usual_tail - shape[3]); }

  /// Later turns of the tail are taken to fall as the second does.
  [[nodiscard]] CAVISTAT_HD CurvePoint wrapped(float delay) const {
    CurvePoint point = since_onset(delay + lead);
    if (period == 0) return point;
    const CurvePoint turn = since_onset(delay + lead + period);
    const float later = turn.value / (1 - std::exp(-greater(turn.rate * period, 0.05F)));
    point.value += later;
    const float share = later / point.value;
    point.rate += share * (turn.rate - point.rate);
#pragma unroll
    for (int term = 1; term < 4; ++term) point.change[term] += share * (turn.change[term] - point.change[term]);
    return point;
  }

  [[nodiscard]] CAVISTAT_HD Expectation<terms> expect(const Groups& groups, int group, float floor_unit) const {
    const CurvePoint point = wrapped(groups.middle(group));
    const float smoothing = lesser(squared(point.rate) * (squared(groups.width(group)) - 1 + blur), 100.0F);
    const float decay = point.value * (1 + smoothing * (1.0F / 24 + smoothing * (1.0F / 1920)));
    const float power = decay + floor + groups.leak[group];
    const float share = decay > 1e-12F * power ? decay / power : 0;
    return {decay,
            point.rate,
            power,
            {share, share * point.change[1], floor_unit / power, share * point.change[2], share * point.change[3]}};
  }

  [[nodiscard]] CAVISTAT_HD float decay_in(const Groups& groups, int group) const {
    return expect(groups, group, 0).decay;
  }
};

}  // namespace cavistat::kernels::decay_fit
