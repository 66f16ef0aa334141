#include "cavistat/physics/slot/reaction.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "cavistat/physics/gauss_legendre.hpp"

#include "cavistat/physics/constants.hpp"

namespace cavistat::physics::slot {
namespace {

void add_scaled(std::span<double> target, std::span<const double> source, double scale) {
  for (std::size_t i = 0; i < target.size(); ++i) {
    target[i] += scale * source[i];
  }
}

/// The points y = tanh z of the trapezoidal rule in z, for z > 0; `root` is sqrt(1 - y^2).
struct TanhRule {
  double step = 0.0;
  std::vector<double> points;
  std::vector<double> roots;
};

TanhRule tanh_rule(int order) {
  constexpr double reach = 24.0;
  // The product of two polynomials turns by up to twice their order for each unit of z, and must not alias.
  TanhRule rule{.step = 2.5 / (6.0 + order), .points = {}, .roots = {}};
  for (int i = 0; i * rule.step < reach; ++i) {
    rule.points.push_back(std::tanh((i + 0.5) * rule.step));
    rule.roots.push_back(1.0 / std::cosh((i + 0.5) * rule.step));
  }
  return rule;
}

/// The even degrees, then the odd ones, so that a loop over one parity is plain SIMD.
using ByParity = std::array<std::vector<double>, 2>;

void fill_chebyshev(double argument, ByParity& values) {
  auto& [even, odd] = values;
  even[0] = 1.0;
  odd[0] = argument;
  for (std::size_t half = 1; half < even.size(); ++half) {
    even[half] = 2.0 * argument * odd[half - 1] - even[half - 1];
    odd[half] = 2.0 * argument * even[half] - odd[half - 1];
  }
}

/// h times the integral of A_p(x) A_p'(x - h shift), for orders of like parity; the others cancel between the two
/// signs of the shift. The substitution t = shift / 2 + (1 - shift / 2) tanh z removes all four edge singularities.
std::vector<double> correlations(std::size_t size, double shift, const TanhRule& rule) {
  const double overlap = 1.0 - shift / 2.0;
  const std::size_t half = (size + 1) / 2;
  std::vector<double> lower(size * half, 0.0);
  ByParity ahead{std::vector<double>(half), std::vector<double>(half)};
  ByParity behind = ahead;
  for (std::size_t i = 0; i < rule.points.size(); ++i) {
    fill_chebyshev(overlap * rule.points[i] + shift / 2.0, ahead);
    fill_chebyshev(overlap * rule.points[i] - shift / 2.0, behind);
    const double root = rule.roots[i];
    const double weight = rule.step * root / (pi * pi * std::sqrt(2.0 * shift + overlap * overlap * root * root));
    for (std::size_t p = 0; p < size; ++p) {
      const double* in_front = ahead[p % 2].data();
      const double* in_rear = behind[p % 2].data();
      const double front = weight * in_front[p / 2];
      const double rear = weight * in_rear[p / 2];
      double* row = &lower[p * half];
      for (std::size_t other = 0; other <= p / 2; ++other)
        row[other] += front * in_rear[other] + rear * in_front[other];
    }
  }
  std::vector<double> sums(size * size, 0.0);
  for (std::size_t p = 0; p < size; ++p) {
    for (std::size_t other = p % 2; other <= p; other += 2) {
      sums[p * size + other] = sums[other * size + p] = lower[p * half + other / 2];
    }
  }
  return sums;
}

/// Shares weights at a wavenumber between the nodes on either side of it. Past the last node lies infinity, where
/// every kernel is zero.
void deposit(AxisRule& rule, double wavenumber, std::span<const double> weights) {
  const auto below =
      static_cast<std::size_t>(std::ranges::upper_bound(rule.nodes, wavenumber) - rule.nodes.begin() - 1);
  const bool last = below + 1 == rule.nodes.size();
  const double inverse_above = last ? 0.0 : 1.0 / rule.nodes[below + 1];
  const double share = wavenumber == rule.nodes[below]
                           ? 1.0
                           : (1.0 / wavenumber - inverse_above) / (1.0 / rule.nodes[below] - inverse_above);
  const double to_integral = wavenumber > 0.0 ? 1.0 / (wavenumber * wavenumber) : 0.0;
  const auto add = [&](std::size_t node, double part) {
    add_scaled(std::span(rule.singular).subspan(node * weights.size(), weights.size()), weights, part);
    add_scaled(std::span(rule.integral).subspan(node * weights.size(), weights.size()), weights, part * to_integral);
  };
  add(below, share);
  if (!last) {
    add(below + 1, 1.0 - share);
  }
}

std::vector<double> spectral_nodes(double spacing, double distinct_below, double nearly_linear_above, double highest) {
  constexpr double least_distinct = 8.0;

  const auto distinct = static_cast<int>(std::max(least_distinct, std::ceil(distinct_below / spacing)));
  std::vector<double> nodes;
  for (int m = 0; m <= distinct; ++m) {
    nodes.push_back(m * spacing);
  }
  while (nodes.back() < highest) {
    nodes.push_back(nodes.back() * (nodes.back() < nearly_linear_above ? 1.15 : 1.5));
  }
  return nodes;
}

/// Far out in the spectrum, a product of two cosine projections of like parity averages 1 / (2 pi k h).
std::vector<double> mean_products(const Axis& axis) {
  const std::size_t size = axis.functions();
  std::vector<double> times_wavenumber(size * size, 0.0);
  for (std::size_t p = 0; p < size; ++p) {
    for (std::size_t other = p % 2; other < size; other += 2) {
      times_wavenumber[p * size + other] = 1.0 / (2.0 * pi * axis.half_size_m);
    }
  }
  return times_wavenumber;
}

/// Adds the modes one by one, fading from their exact weights to the mean ones. Returns where they end.
double deposit_modes(AxisRule& rule, const Axis& axis, double side_m, double exact_below) {
  const std::size_t size = axis.functions();
  const std::vector<double> mean = mean_products(axis);
  const double spacing = pi / side_m;
  const auto modes = static_cast<int>(std::ceil(2.0 * exact_below / spacing));
  std::vector<double> weights(size * size);
  for (int m = 0; m <= modes; ++m) {
    const double wavenumber = m * spacing;
    const double faded = std::pow(std::sin(pi / 2.0 * std::clamp(wavenumber / exact_below - 1.0, 0.0, 1.0)), 2);
    const std::vector<double> projections = axis.cosine_projections(wavenumber);
    const double to_exact = (m == 0 ? 1.0 : 2.0) / side_m * (1.0 - faded);
    const double to_mean = m == 0 ? 0.0 : 2.0 / side_m * faded / wavenumber;
    for (std::size_t p = 0; p < size; ++p) {
      for (std::size_t other = 0; other < size; ++other) {
        weights[p * size + other] = to_exact * projections[p] * projections[other] + to_mean * mean[p * size + other];
      }
    }
    deposit(rule, wavenumber, weights);
  }
  return (modes + 0.5) * spacing;
}

/// Adds the mean weights from a wavenumber upwards, as an integral over its logarithm.
void deposit_tail(AxisRule& rule, const Axis& axis, double start) {
  constexpr double log_step = 0.05;
  constexpr double log_overshoot = 5.0;
  std::vector<double> weights = mean_products(axis);
  for (double& weight : weights) {
    weight *= 2.0 / pi * log_step;
  }
  const double log_span = std::log(rule.nodes.back() / start) + log_overshoot;
  for (int i = 0; i * log_step < log_span; ++i) {
    deposit(rule, start * std::exp((i + 0.5) * log_step), weights);
  }
}

/// Adds one node of the x axis, given the sums over the y axis at that node.
void add_node(const AxisRule& in_x, std::size_t node, const AxisRule& over_y, const std::vector<BasisFunction>& basis,
              Reaction& reaction) {
  std::size_t entry = 0;
  for (std::size_t i = 0; i < basis.size(); ++i) {
    const std::size_t x_row = (node * in_x.functions + basis[i].order_x) * in_x.functions;
    const std::size_t y_row = basis[i].order_y * over_y.functions;
    const double* field_x = &(basis[i].field_along_y ? in_x.integral : in_x.singular)[x_row];
    const double* field_y = &(basis[i].field_along_y ? over_y.singular : over_y.integral)[y_row];
    for (std::size_t j = 0; j <= i; ++j, ++entry) {
      const auto& [along_y, p, q] = basis[j];
      reaction.charge[entry] += in_x.singular[x_row + p] * over_y.singular[y_row + q];
      if (along_y == basis[i].field_along_y) reaction.field[entry] += field_x[p] * field_y[q];
    }
  }
}

}  // namespace

AxisRule offset_rule(const Axis& axis) {
  const std::size_t size = axis.functions();
  const std::size_t wide = size + 1;
  const TanhRule inner = tanh_rule(axis.order);
  AxisRule rule{.functions = size, .nodes = {}, .singular = {}, .integral = {}};
  // The fourth power crowds the nodes towards zero offset, where both the weights and 1 / R are singular.
  for (const auto& [point, weight] : gauss_legendre(20 + 3 * axis.order, 0.0, 1.0)) {
    const double shift = 2.0 * std::pow(point, 4);
    const double both_signs = 16.0 * std::pow(point, 3) * weight;
    const std::vector<double> sums = correlations(wide, shift, inner);
    const auto entry = [&](std::size_t p, std::size_t other) { return both_signs * sums[p * wide + other]; };
    rule.nodes.push_back(shift * axis.half_size_m);
    for (std::size_t i = 0; i < size * size; ++i) {
      const std::size_t p = i / size;
      const std::size_t r = i % size;
      rule.singular.push_back(entry(p, r));
      // B_p = h (A_(p+1) - A_(p-1)) / 2p.
      rule.integral.push_back(
          p * r == 0 ? 0.0
                     : (entry(p + 1, r + 1) - entry(p + 1, r - 1) - entry(p - 1, r + 1) + entry(p - 1, r - 1)) *
                           axis.half_size_m * axis.half_size_m / static_cast<double>(4 * p * r));
    }
  }
  return rule;
}

AxisRule spectral_rule(const Axis& axis, double side_m, double distinct_below, double finest_m) {
  constexpr double least_asymptotic_argument = 30.0;
  constexpr double highest_argument = 3000.0;
  const double exact_below =
      std::max(std::max(least_asymptotic_argument, 0.5 * axis.order * axis.order) / axis.half_size_m, distinct_below);
  const double highest = std::max(highest_argument / std::min(finest_m, axis.half_size_m), 10.0 * exact_below);
  const std::size_t size = axis.functions();
  AxisRule rule{
      .functions = size,
      .nodes = spectral_nodes(pi / side_m, distinct_below, 10 / std::min(finest_m, axis.half_size_m), highest),
      .singular = {},
      .integral = {}};
  rule.singular.assign(rule.nodes.size() * size * size, 0.0);
  rule.integral = rule.singular;
  deposit_tail(rule, axis, deposit_modes(rule, axis, side_m, exact_below));
  return rule;
}

Reaction react(const AxisRule& in_x, const AxisRule& in_y, const std::vector<BasisFunction>& basis,
               const std::function<double(double radius)>& kernel) {
  const std::size_t block = in_y.functions * in_y.functions;
  const std::size_t entries = basis.size() * (basis.size() + 1) / 2;
  Reaction reaction{std::vector<double>(entries), std::vector<double>(entries)};
  AxisRule over_y{.functions = in_y.functions, .nodes = {}, .singular = {}, .integral = {}};
  for (std::size_t i = 0; i < in_x.nodes.size(); ++i) {
    over_y.singular.assign(block, 0.0);
    over_y.integral.assign(block, 0.0);
    for (std::size_t j = 0; j < in_y.nodes.size(); ++j) {
      const double value = kernel(std::sqrt(in_x.nodes[i] * in_x.nodes[i] + in_y.nodes[j] * in_y.nodes[j]));
      add_scaled(over_y.singular, std::span(in_y.singular).subspan(j * block), value);
      add_scaled(over_y.integral, std::span(in_y.integral).subspan(j * block), value);
    }
    add_node(in_x, i, over_y, basis, reaction);
  }
  return reaction;
}

}  // namespace cavistat::physics::slot
