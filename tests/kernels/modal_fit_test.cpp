#include "cavistat/kernels/jobs/modal_fit.hpp"

#include <random>

#include "tests/oracles/pole_model.hpp"
#include "tests/support/backends.hpp"

namespace cavistat::kernels::modal_fit_test {
namespace {

constexpr double noise = 0.003;

/// Noisy samples of overlapping poles 20 apart, and starting values that are well off.
struct Problem {
  oracle::PoleModel truth;
  std::vector<std::complex<double>> samples;
  std::vector<double> real;
  std::vector<double> imaginary;
  std::vector<Pole> starts;
  std::vector<ModalWindow> windows;

  Problem(int poles, bool real_samples, int terms = 3) {
    std::mt19937_64 generator(poles);
    std::normal_distribution<double> normal;
    truth.real_part_only = real_samples;
    truth.poles = poles;
    for (int i = 0; i < 20 * poles + 61; ++i) truth.abscissa.push_back(1000 + i + 0.2 * std::sin(i));
    for (int k = 0; k < poles; ++k) {
      const std::complex<double> residue = std::polar(3.0, 2.0 * k + 1);
      truth.parameters.insert(truth.parameters.end(), {1040.0 + 20 * k, 4.0 + k % 3, residue.real(), residue.imag()});
      starts.push_back({1042.0 + 20 * k, 4});
    }
    for (int i = 0; i < terms * (real_samples ? 1 : 2); ++i) truth.parameters.push_back(0.3 * normal(generator));
    samples = truth.values();
    for (auto& sample : samples) {
      sample += noise * std::complex{normal(generator), normal(generator)};
      real.push_back(sample.real());
      if (!real_samples) imaginary.push_back(sample.imag());
    }
    windows = {{.samples = static_cast<int>(samples.size()), .poles = poles, .background_terms = terms}};
  }

  [[nodiscard]] ModalFitJob job(ModalFitLimits limits = {}) const {
    return {truth.abscissa, real, imaginary, windows, starts, limits};
  }

  [[nodiscard]] oracle::PoleModel fitted(const ModalFitResult& result) const {
    oracle::PoleModel model{truth.abscissa, truth.real_part_only, {}, 0};
    for (const PoleFit& fit : result.poles) {
      if (fit.dropped) continue;
      ++model.poles;
      model.parameters.insert(model.parameters.end(),
                              {fit.pole.centre, fit.pole.half_width, fit.pole.residue_re, fit.pole.residue_im});
    }
    for (int term = 0; term < windows[0].background_terms; ++term) {
      model.parameters.push_back(result.windows[0].background_re[term]);
      if (!truth.real_part_only) model.parameters.push_back(result.windows[0].background_im[term]);
    }
    return model;
  }
};

void expect_least_squares(const Problem& problem, const ModalFitResult& result) {
  ASSERT_EQ(result.windows[0].status, WindowStatus::converged);
  const oracle::PoleModel model = problem.fitted(result);
  const auto expected = model.linearise(problem.samples);
  const auto freedom = static_cast<double>(problem.real.size() + problem.imaginary.size() - model.parameters.size());
  EXPECT_NEAR(result.windows[0].residual_variance * freedom / expected.squares, 1, 1e-6);
  EXPECT_LT(expected.promised_fall, 1e-3 * noise * noise);
  for (std::size_t pole = 0; pole < model.poles; ++pole) {
    const auto& covariance = expected.pole_covariances[pole];
    for (int i = 0; i < 4; ++i) {
      EXPECT_NEAR(model.parameters[4 * pole + i], problem.truth.parameters[4 * pole + i],
                  4.5 * noise * std::sqrt(covariance[i][i]));
      for (int j = 0; j < 4; ++j) {
        EXPECT_NEAR(result.poles[pole].covariance[i][j], covariance[i][j],
                    1e-5 * std::sqrt(covariance[i][i] * covariance[j][j]));
      }
    }
  }
}

class ModalFitTest : public test::BackendTest {};

TEST_P(ModalFitTest, FindsTheMinimumAndCovarianceOfTheDefinition) {
  for (const bool real_samples : {false, true}) {
    // On a GPU the equations of the last lie in global memory.
    const int most = interpreted() ? 19 : max_window_poles;
    for (const auto& [poles, terms] : {std::pair{1, 1}, {2, 2}, {3, 3}, {most, max_background_terms}}) {
      if (interpreted() && real_samples && poles == most) continue;
      SCOPED_TRACE(testing::Message() << poles << " poles, real: " << real_samples);
      const Problem problem(poles, real_samples, terms);
      expect_least_squares(problem, backend().fit_modes(problem.job()));
    }
  }
}

TEST_P(ModalFitTest, DropsAPoleThatLeavesItsBounds) {
  Problem problem(1, false);
  problem.windows[0].bounds.lowest_centre = 1041;
  EXPECT_TRUE(backend().fit_modes(problem.job()).poles[0].dropped);
}

TEST_P(ModalFitTest, ExplainedSquaresAreTheCostOfLeavingAPoleOut) {
  Problem problem(1, false);
  const double explained = backend().fit_modes(problem.job()).poles[0].explained_squares;
  problem.windows[0].bounds.half_width = 0;
  const ModalFitResult without = backend().fit_modes(problem.job());
  ASSERT_TRUE(without.poles[0].dropped);
  EXPECT_NEAR(explained / problem.fitted(without).linearise(problem.samples).squares, 1, 1e-3);
}

TEST_P(ModalFitTest, HoldsASymmetricPole) {
  Problem problem(2, true);
  problem.starts[1].symmetric = true;
  const ModalFitResult result = backend().fit_modes(problem.job());
  EXPECT_EQ(result.poles[1].pole.residue_re, 0);
  EXPECT_EQ(result.poles[1].covariance[2][2], 0);
  EXPECT_NE(result.poles[0].pole.residue_re, 0);
}

TEST_P(ModalFitTest, ReportsAFitThatCannotFinish) {
  Problem problem(2, false);
  EXPECT_EQ(backend().fit_modes(problem.job({.iterations = 1})).windows[0].status, WindowStatus::out_of_iterations);
  problem.real[7] = std::nan("");
  problem.starts[1].centre = std::nan("");
  EXPECT_EQ(backend().fit_modes(problem.job()).windows[0].status, WindowStatus::singular);
}

TEST_P(ModalFitTest, AWindowsFitDoesNotDependOnItsBatchOrChunk) {
  Problem problem(2, false);
  const ModalFitResult alone = backend().fit_modes(problem.job());
  Problem batch = problem;
  for (int sweep = 1; sweep < 9; ++sweep) {
    for (std::size_t i = 0; i < problem.real.size(); ++i) {
      batch.real.push_back(std::ldexp(problem.real[i], sweep));
      batch.imaginary.push_back(std::ldexp(problem.imaginary[i], sweep));
    }
    batch.starts.insert(batch.starts.end(), problem.starts.begin(), problem.starts.end());
    batch.windows.push_back(
        {.sweep = sweep, .samples = problem.windows[0].samples, .first_pole = 2 * sweep, .poles = 2});
  }
  limit_device_memory(80'000);
  const ModalFitResult result = backend().fit_modes(batch.job());
  for (int sweep = 0; sweep < 9; ++sweep) {
    EXPECT_EQ(result.poles[2 * sweep + 1].pole.half_width, alone.poles[1].pole.half_width);
    EXPECT_EQ(result.poles[2 * sweep + 1].pole.residue_re, std::ldexp(alone.poles[1].pole.residue_re, sweep));
  }
}

TEST_P(ModalFitTest, RefusesAWindowOutsideTheSamples) {
  Problem problem(1, false);
  problem.windows[0].first_sample = 1;
  EXPECT_THROW(backend().fit_modes(problem.job()), std::invalid_argument);
  EXPECT_TRUE(backend().fit_modes({}).windows.empty());
}

ON_EVERY_BACKEND(ModalFitTest);

}  // namespace
}  // namespace cavistat::kernels::modal_fit_test
