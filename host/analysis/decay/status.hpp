// Judges a decay fit: its uncertainty, and whether to trust it.
#pragma once

#include <string>
#include <vector>

#include "cavistat/kernels/math/decay/problem.hpp"

namespace cavistat::decay_analysis {

enum class Status { ok, no_decay, narrow_band, coarse_step, low_dynamic_range, not_exponential, uncertain };

struct Verdict {
  Status status = Status::no_decay;
  bool has_value = false;
  double relative_uncertainty = 0;
};

/// What the bands round a row say, the row's own among them.
struct Surroundings {
  double bend_score = 0;  ///< their mean
  double bands = 1;       ///< how many that mean rests on
  bool faint = false;     ///< most of them are too close to the noise floor
};

Verdict judge(const kernels::DecayProblem& problem, const kernels::DecayEstimate& estimate,
              const Surroundings& surroundings);

std::string name_of(Status status);

/// One sentence for each status other than ok that occurs: how often, what it means, and what to do.
std::vector<std::string> explain(const std::vector<Status>& statuses);

}  // namespace cavistat::decay_analysis
