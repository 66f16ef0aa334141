// The normal equations of a Gamma likelihood fit to grouped bins, for any model of the profile.
//
// Each bin is Gamma distributed about the model, with a shape that the estimates do not depend on. So the equations
// are those of a regression on the relative residuals, and their solution is unbiased at any noise level.
//
// A model has `terms`, a `floor`, `decay_in(groups, group)` and `expect(groups, group, floor_unit)`.
#pragma once

#include "cavistat/kernels/math/decay/groups.hpp"

namespace cavistat::kernels::decay_fit {

/// Every model starts with ln(amplitude), ln(rate) and the floor in `floor_unit`s. The last two shape its bend.
enum Term { amplitude_term, rate_term, floor_term, bend_term, tail_term };

/// A set of terms, a bit for each.
using TermSet = unsigned;
CAVISTAT_HD constexpr TermSet only(int term) { return 1U << static_cast<unsigned>(term); }
CAVISTAT_HD constexpr TermSet slope_terms(bool with_floor) { return with_floor ? 7U : 3U; }

template <int Count>
using Terms = std::array<float, Count>;

/// A group under a model: the expected power, and its relative change with each term.
template <int Count>
struct Expectation {
  float decay = 0;
  float rate = 0;  ///< of the decay, at this delay
  float power = 0;
  Terms<Count> change{};
};

template <int Count>
struct Equations {
  std::array<Terms<Count>, Count> matrix{};  ///< the upper triangle
  Terms<Count> gradient{};
  float floor_unit = 0;

  /// Solves for `right`, with the terms that are not `used` held at 0. Every loop has fixed bounds, so that it unrolls
  /// and the matrix stays in a GPU's registers.
  [[nodiscard]] CAVISTAT_STEP Terms<Count> solve(Terms<Count> right, TermSet used) const {
    std::array<Terms<Count>, Count> reduced = matrix;
    Terms<Count> inverse_pivot{};
#pragma unroll
    for (int pivot = 0; pivot < Count; ++pivot) {
      inverse_pivot[pivot] = (used & only(pivot)) != 0 ? 1 / reduced[pivot][pivot] : 0;
#pragma unroll
      for (int row = 0; row < Count; ++row) {
        if (row <= pivot) continue;
        const float factor = reduced[pivot][row] * inverse_pivot[pivot];
#pragma unroll
        for (int column = 0; column < Count; ++column) {
          if (column >= row) reduced[row][column] -= factor * reduced[pivot][column];
        }
        right[row] -= factor * right[pivot];
      }
    }
#pragma unroll
    for (int row = Count - 1; row >= 0; --row) {
#pragma unroll
      for (int column = 0; column < Count; ++column) {
        if (column > row) right[row] -= reduced[row][column] * right[column];
      }
      right[row] *= inverse_pivot[row];
    }
    return right;
  }

  /// The variance of a term, over the unit variance.
  template <Term Which>
  [[nodiscard]] CAVISTAT_HD float variance(TermSet used) const {
    Terms<Count> unit{};
    unit[Which] = 1;
    return solve(unit, used)[Which];
  }
};

/// `residual_of` takes a group's level over its expected power.
template <class Team, class Model, class Residual>
CAVISTAT_STEP Equations<Model::terms> make_equations(const Team& team, const Groups& groups, Span span,
                                                     const Model& model, const Residual& residual_of) {
  constexpr int count = Model::terms;
  Equations<count> equations;
  equations.floor_unit = model.floor + model.decay_in(groups, span.end - 1) + groups.leak[span.end - 1];
  for (int group = span.first + team.lane(); group < span.end; group += team.size()) {
    if (groups.weight[group] == 0) continue;
    const Expectation<count> expected = model.expect(groups, group, equations.floor_unit);
    const float residual = residual_of(groups.level[group] / expected.power);
#pragma unroll
    for (int row = 0; row < count; ++row) {
      const float weighted = groups.weight[group] * expected.change[row];
      equations.gradient[row] += weighted * residual;
#pragma unroll
      for (int column = 0; column < count; ++column) {
        if (column >= row) equations.matrix[row][column] += weighted * expected.change[column];
      }
    }
  }
#pragma unroll
  for (int row = 0; row < count; ++row) {
    equations.gradient[row] = total(team, equations.gradient[row]);
#pragma unroll
    for (int column = 0; column < count; ++column) {
      if (column >= row) equations.matrix[row][column] = total(team, equations.matrix[row][column]);
    }
  }
  return equations;
}

template <class Model>
CAVISTAT_HD float expected_power(const Groups& groups, int group, const Model& model) {
  return model.decay_in(groups, group) + model.floor + groups.leak[group];
}

/// Twice the log likelihood by which the model falls short of a perfect one, for bins of shape 1.
template <class Team, class Model>
CAVISTAT_STEP float deviance(const Team& team, const Groups& groups, Span span, const Model& model) {
  float sum = 0;
  for (int group = span.first + team.lane(); group < span.end; group += team.size()) {
    if (groups.weight[group] == 0) continue;
    const float ratio = groups.level[group] / expected_power(groups, group, model);
    sum += 2 * groups.weight[group] * (ratio - 1 - std::log(greater(ratio, 1e-30F)));
  }
  return total(team, sum);
}

}  // namespace cavistat::kernels::decay_fit
