// The streamed statistics against the same ones from the stored values, and their errors against repeated trials.
#include <gmock/gmock.h>

#include <numeric>
#include <random>

#include "cavistat/analysis/ensemble/distribution.hpp"
#include "cavistat/core/error.hpp"

namespace cavistat::ensemble::ensemble_statistics_test {
namespace {

using kernels::bin_of;
using kernels::bin_start;

kernels::RecordLayout layout_of(int values) { return {values, values, {{0, values, 0}}}; }

Tally tally_of(const std::vector<float>& values, int per_realisation = 1) {
  Tally tally{values.size() / per_realisation, 0, {{}}, {{}}};
  for (std::size_t i = 0; i < values.size(); i += per_realisation) {
    tally.sums[0] += kernels::PowerSums::of(&values[i], layout_of(per_realisation).quantities[0]);
  }
  for (const float value : values) tally.histograms[0].add(bin_of(value));
  return tally;
}

Distribution distribution_of(const std::vector<Tally>& tallies, int per_realisation = 1) {
  return {tallies, layout_of(per_realisation), 0};
}

template <class Law>
std::vector<float> draw(Law law, std::size_t count, std::mt19937& generator) {
  std::vector<float> values(count);
  for (float& value : values) value = static_cast<float>(law(generator));
  return values;
}

TEST(HistogramBins, HoldTheirValuesAndAreNarrow) {
  for (const float magnitude : {0.0F, 1e-30F, 0x1p-24F, 3e-7F, 0.999F, 1.0F, 853.25F, 3e38F}) {
    for (const float value : {magnitude, -magnitude}) {
      const std::int32_t bin = bin_of(value);
      EXPECT_LE(bin_start(bin), value);
      EXPECT_GE(bin_start(bin + 1), value);
      EXPECT_LE(bin_start(bin + 1) - bin_start(bin), std::max(magnitude / 256, 0x1p-24F));
      EXPECT_THAT(bin, testing::AllOf(testing::Ge(-kernels::bin_limit), testing::Lt(kernels::bin_limit)));
    }
  }
}

TEST(Distribution, MomentsAndQuantilesAreThoseOfTheValues) {
  std::mt19937 generator(1);
  std::vector<float> values = draw(std::gamma_distribution(3.0, 100.0), 20000, generator);
  for (float& value : values) value -= 150;
  const Distribution streamed = distribution_of({tally_of(values)});

  const double count = 20000;
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  const auto central = [&](int order) {
    double total = 0;
    for (const float value : values) total += std::pow(value - mean, order);
    return total / count;
  };
  EXPECT_NEAR(streamed.mean().value, mean, 1e-9);
  EXPECT_NEAR(streamed.mean().uncertainty, std::sqrt(central(2) / (count - 1)), 1e-9);
  EXPECT_NEAR(streamed.variance().value, central(2) * count / (count - 1), 1e-6);
  EXPECT_NEAR(streamed.skewness().value, central(3) / std::pow(central(2), 1.5), 1e-9);
  EXPECT_NEAR(streamed.kurtosis().value, central(4) / std::pow(central(2), 2), 1e-9);

  std::ranges::sort(values);
  for (const double probability : {0.01, 0.05, 0.5, 0.95}) {
    const Estimate quantile = streamed.quantile(probability);
    EXPECT_NEAR(quantile.value, values[static_cast<std::size_t>(probability * count)], 0.2 * quantile.uncertainty);
    EXPECT_NEAR(streamed.cumulative().probability_below(quantile.value), probability, 1e-9);
  }
}

TEST(Distribution, HistogramCountsAreExact) {
  std::mt19937 generator(2);
  for (const auto& values :
       {draw(std::normal_distribution(0.0, 0.07), 5000, generator), draw(std::cauchy_distribution(), 5000, generator),
        draw(std::normal_distribution(1e9, 1e6), 5000, generator), std::vector{3.3F}}) {
    const std::vector<Bin> bins = distribution_of({tally_of(values)}).histogram();
    std::uint64_t total = 0;
    for (const Bin& bin : bins) {
      EXPECT_EQ(bin.count,
                std::ranges::count_if(values, [&](float value) { return !(value < bin.low) && !(value >= bin.high); }));
      total += bin.count;
    }
    EXPECT_EQ(total, values.size());
    EXPECT_LE(bins.size(), 84);
  }
}

/// Expects the reported uncertainty to be the scatter of the value over the trials, whose own error is 4 %.
void expect_honest(const std::vector<Distribution>& trials,
                   const std::function<Estimate(const Distribution&)>& estimate_of, const char* name) {
  double sum = 0;
  double squares = 0;
  double reported = 0;
  for (const Distribution& trial : trials) {
    const auto [value, uncertainty] = estimate_of(trial);
    sum += value;
    squares += value * value;
    reported += uncertainty * uncertainty;
  }
  EXPECT_NEAR(std::sqrt(reported / (squares - sum * sum / static_cast<double>(trials.size()))), 1, 0.15) << name;
}

TEST(Distribution, ErrorsOfPooledEnsemblesMatchTheScatterOfTrials) {
  std::mt19937 generator(3);
  std::vector<Distribution> trials;
  trials.reserve(300);
  for (int trial = 0; trial < 300; ++trial) {
    trials.push_back(distribution_of({tally_of(draw(std::weibull_distribution(2.0, 10.0), 600, generator)),
                                      tally_of(draw(std::weibull_distribution(4.0, 25.0), 600, generator))}));
  }
  expect_honest(trials, &Distribution::mean, "mean");
  expect_honest(trials, &Distribution::standard_deviation, "standard deviation");
  expect_honest(trials, &Distribution::skewness, "skewness");
  expect_honest(trials, &Distribution::kurtosis, "kurtosis");
  for (const double probability : {0.05, 0.5, 0.95}) {
    expect_honest(trials, [&](const Distribution& each) { return each.quantile(probability); }, "quantile");
  }
}

TEST(Distribution, CopiesInsideARealisationDoNotShrinkTheErrors) {
  std::mt19937 generator(4);
  const std::vector<float> values = draw(std::normal_distribution(), 500, generator);
  std::vector<float> copies;
  for (const float value : values) copies.insert(copies.end(), 4, value);
  const Distribution single = distribution_of({tally_of(values)});
  const Distribution copied = distribution_of({tally_of(copies, 4)}, 4);
  EXPECT_NEAR(copied.mean().uncertainty, single.mean().uncertainty, 1e-12);
  EXPECT_NEAR(copied.variance().uncertainty, single.variance().uncertainty, 1e-12);
}

TEST(Distribution, GivesNoValueWhereThereAreTooFewRealisations) {
  const Distribution one = distribution_of({tally_of({5})});
  EXPECT_EQ(one.mean().value, 5);
  EXPECT_THAT(one.mean().uncertainty, testing::IsNan());
  EXPECT_THAT(one.skewness().value, testing::IsNan());
  EXPECT_THAT(one.quantile(0.5).uncertainty, testing::IsNan());
  const Distribution none = distribution_of({tally_of({})});
  EXPECT_THAT(none.mean().value, testing::IsNan());
  EXPECT_THAT(none.quantile(0.5).value, testing::IsNan());
  EXPECT_THAT(none.histogram(), testing::IsEmpty());
}

TEST(Tally, SurvivesItsBytesAndRefusesFewer) {
  Tally tally = tally_of({-3, -2.9F});
  tally.realisations = std::uint64_t{1} << 40U;
  tally.histograms[0].add(bin_of(-2.95F), UINT64_MAX / 2);
  const std::string bytes = encoded(std::vector{tally, Tally{}});
  const std::vector<Tally> back = decoded_tallies(bytes);
  ASSERT_EQ(back.size(), 2);
  EXPECT_EQ(back[0].realisations, tally.realisations);
  EXPECT_EQ(back[0].histograms, tally.histograms);
  EXPECT_THAT(back[0].sums[0].product, testing::ElementsAreArray(tally.sums[0].product));
  for (std::size_t size = 0; size < bytes.size(); ++size) EXPECT_THROW(decoded_tallies(bytes.substr(0, size)), Error);
}

}  // namespace
}  // namespace cavistat::ensemble::ensemble_statistics_test
