// The CPU's eigenvalue solver and ensemble kernels on each instruction set, and on matrices that a GOE rarely gives.
#include "cavistat/kernels/cpu/ensemble/eigenvalues.hpp"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <numbers>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/jobs/impedance.hpp"
#include "cavistat/kernels/jobs/leakage.hpp"
#include "cavistat/physics/constants.hpp"
#include "tests/oracles/stochastic_green.hpp"
#include "tests/support/ensembles.hpp"

namespace cavistat::kernels::cpu::eigenvalues_test {
namespace {

using Matrix = std::vector<TridiagonalRow>;

class InstructionSetTest : public testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

/// In mean spacings at the centre of a GOE spectrum.
double worst_error(EigenvalueSolver& solver, const Matrix& rows) {
  const std::vector<double> exact = test::exact_eigenvalues(rows);
  const std::span<const float> found = solver.solve(rows);
  double worst = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double error = std::abs(found[i] - exact[i]) * std::sqrt(rows.size()) / std::numbers::pi;
    worst = std::isnan(error) ? INFINITY : std::max(worst, error);
  }
  return worst;
}

TEST_P(InstructionSetTest, SolvesEverySmallSize) {
  for (int size = 3; size <= 70; ++size) {
    EigenvalueSolver solver(size);
    for (std::uint64_t r = 0; r < 4; ++r)
      EXPECT_LT(worst_error(solver, test::drawn_matrix({2, r}, size)), 0.01) << size;
  }
}

/// Two copies of one matrix, weakly joined, have every eigenvalue twice over: apart by a little, or by less than a
/// float.
TEST_P(InstructionSetTest, SeparatesClosePairs) {
  constexpr int half = 24;
  EigenvalueSolver solver(2 * half);
  for (const float joint : {1.0F, 1e-2F, 1e-4F, 1e-7F, least_coupling_squared}) {
    for (std::uint64_t r = 0; r < 10; ++r) {
      Matrix rows = test::drawn_matrix({3, r}, half);
      const Matrix copy = rows;
      rows.insert(rows.end(), copy.begin(), copy.end());
      rows[half].coupling_squared = joint;
      EXPECT_LT(worst_error(solver, rows), 0.01) << joint << " " << r;
    }
  }
}

TEST_P(InstructionSetTest, SolvesMatricesFarFromTheEnsemble) {
  constexpr int size = 100;
  EigenvalueSolver solver(size);
  Matrix outlier = test::drawn_matrix({4, 0}, size);
  outlier[7].diagonal = 300;
  EXPECT_LT(worst_error(solver, outlier), 0.01);

  Matrix nearly_diagonal = test::drawn_matrix({4, 1}, size);  // overflows the recurrence
  for (TridiagonalRow& row : nearly_diagonal) row.coupling_squared *= 1e-8F;
  EXPECT_LT(worst_error(solver, nearly_diagonal), 0.01);
  EXPECT_LT(worst_error(solver, test::drawn_matrix({4, 2}, size)), 0.01) << "after those";
}

TEST_P(InstructionSetTest, GivesTheSamplesOfTheBestInstructionSet) {
  const Realisations realisations{11, std::uint64_t{5} << 32U, 37, true};
  const LeakageJob leakage{realisations, ModeSum::of(70, 1), {0, 0.5F, -2, 30}, {1, 3, 2}};
  const ImpedanceJob impedance{realisations, ModeSum::of(70, 3), 3};
  CpuBackend backend(1);
  const std::vector<float> q = backend.leakage(leakage).samples;
  const std::vector<float> entries = backend.impedance(impedance).samples;
  hwy::SetSupportedTargetsForTest(0);
  const std::vector<float> best_q = backend.leakage(leakage).samples;
  for (std::size_t i = 0; i < realisations.count; ++i) EXPECT_NEAR(q[i] / best_q[i], 1, 1e-3);
  EXPECT_THAT(entries, testing::Pointwise(testing::FloatNear(1e-3F), backend.impedance(impedance).samples));
}

/// With one open channel, Q is greatest where the field at the aperture nearly cancels, which magnifies the levels'
/// error.
TEST_P(InstructionSetTest, GivesTheQOfDoublePrecisionInAHeavyTail) {
  constexpr int modes = 32;
  constexpr double frequency_hz = 1e9;
  const auto q_scale = static_cast<float>(std::pow(physics::wavenumber_per_m(frequency_hz), 3) / (2 * physics::pi));
  const LeakageJob job{{1, 0, 2000, true}, {modes, 1, {}}, {0.2F, 30}, {q_scale, 2, 0}};
  oracle::LeakingCavity cavity(Eigen::MatrixXd::Identity(2, 2), Eigen::Vector2d(0.2, 30).asDiagonal(), 1, frequency_hz,
                               1);
  std::vector<double> errors;
  for (const float q : CpuBackend(1).leakage(job).samples) {
    const RandomSource source{job.realisations.seed, errors.size()};
    const double exact =
        cavity.quality_factor(test::drawn_levels(source, modes), test::drawn_couplings(source, 3, modes), 11,
                              oracle::LeakingCavity::Probes::complete);
    errors.push_back(std::abs(q / exact - 1));
  }
  ASSERT_THAT(errors, testing::AllOf(testing::SizeIs(2000), testing::Each(testing::Lt(2e-3))));
  EXPECT_GT(std::ranges::count_if(errors, [](double error) { return error < 1e-5; }), 1000);
}

INSTANTIATE_TEST_SUITE_P(Targets, InstructionSetTest, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& each) { return std::string(hwy::TargetName(each.param)); });

/// Two roots that take one zero for their own would happen about once in ten thousand matrices.
TEST(EigenvalueSolver, MissesNoRootInManyMatrices) {
  constexpr int size = 24;
  constexpr std::size_t count = 30000;
  const GoeResult result = CpuBackend(1).goe({{6, 0, count, true}, size, size});
  // The trace is the sum of the eigenvalues, so a root that is missed or doubled shows in it.
  for (std::size_t r = 0; r < count; ++r) {
    double excess = 0;
    for (int i = 0; i < size; ++i) {
      const RandomWords words = RandomSource{6, r}.words(Draw::spectrum, i);
      excess += result.samples[2 * size * r + i] - std::numbers::sqrt2 * normal_pair(words.first, words.second).first;
    }
    ASSERT_LT(std::abs(excess) * std::sqrt(size) / std::numbers::pi, 0.005) << r;
  }
}

}  // namespace
}  // namespace cavistat::kernels::cpu::eigenvalues_test
