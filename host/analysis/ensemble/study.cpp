#include "cavistat/analysis/ensemble/study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "cavistat/core/error.hpp"
#include "cavistat/core/ranks.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/kernels/math/mode_sum.hpp"

namespace cavistat::ensemble {
namespace {

using Clock = std::chrono::steady_clock;
using kernels::realisations_per_block;

double seconds_since(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

constexpr std::string_view sampler_line = "\nsampler = ";

std::string identity_of(const Table& table, const Sampler& sampler) {
  std::string text = fmt::format("command = {}{}{} {}\nseed = {}\n", table.name, sampler_line, sampler.name,
                                 sampler.version, *table.seed);
  for (const Setting& setting : table.settings) {
    if (setting.name == "method") continue;
    const auto as_text = []<class Value>(const Value& value) {
      if constexpr (std::is_same_v<Value, std::vector<double>>) {
        std::vector<std::string> numbers;
        numbers.reserve(value.size());
        for (const double number : value) numbers.push_back(fmt::format("{}", number));
        return join(numbers, ",");
      } else {
        return fmt::format("{}", value);
      }
    };
    text += fmt::format("{} = {}\n", setting.name, std::visit(as_text, setting.value));
  }
  return text;
}

/// How many blocks each rank makes in a round. Every rank must arrive at the same number, so this is told only what
/// all of them know.
class Pace {
 public:
  Pace(std::uint64_t threads, std::uint64_t most_blocks)
      : threads_(std::min(threads, most_blocks)), most_blocks_(most_blocks), blocks_(threads_) {}

  [[nodiscard]] std::uint64_t blocks() const { return blocks_; }

  /// After a whole round that took the slowest rank this long.
  void adjust(std::uint64_t microseconds) {
    constexpr std::uint64_t round_microseconds = 500'000;
    constexpr std::uint64_t most_growth = 4;
    const std::uint64_t suited = blocks_ * round_microseconds / (microseconds + 1);
    blocks_ = std::max(std::min({suited, most_growth * blocks_, most_blocks_}) / threads_, std::uint64_t{1}) * threads_;
  }

 private:
  std::uint64_t threads_;
  std::uint64_t most_blocks_;
  std::uint64_t blocks_;
};

class StudyRun {
 public:
  StudyRun(const Study& study, const EnsembleSettings& settings, Engine& engine)
      : study_(study),
        settings_(settings),
        engine_(engine),
        ranks_(engine.ranks()),
        keep_samples_(settings.store && settings.store->wants_samples()),
        store_(ranks_.rank() == 0 ? settings.store.get() : nullptr) {}

  std::vector<Tally> run(const std::string& identity) && {
    require_agreement(ranks_, identity + (keep_samples_ ? "a samples file" : "no samples file"));
    // One realisation settles the back end: before any file is touched, and in the same way wherever the study resumes.
    study_.run(0, {settings_.seed, 0, 1, false, total()});
    tallies_ = decoded_tallies(ranks_.all_gather(starting_state(identity)).front());
    if (tallies_.size() != study_.ensembles) throw Error("the saved state does not fit this study");
    const std::uint64_t threads = std::stoull(ranks_.all_gather(std::to_string(engine_.threads())).front());
    Pace pace(threads, most_blocks());
    for (std::size_t ensemble = 0; ensemble < study_.ensembles; ++ensemble) {
      while (tallies_[ensemble].realisations < settings_.samples) {
        run_round(ensemble, pace);
        engine_.report_progress("realisations", ensemble * settings_.samples + tallies_[ensemble].realisations,
                                total());
        if (store_ != nullptr && seconds_since(last_save_) >= store_->save_interval_s()) save();
      }
    }
    if (store_ != nullptr) {
      save();
      store_->finish();
    }
    return std::move(tallies_);
  }

 private:
  [[nodiscard]] std::uint64_t total() const { return settings_.samples * study_.ensembles; }

  /// A new state is saved at once, so that a checkpoint that cannot be written costs no waiting.
  std::string starting_state(const std::string& identity) {
    std::string fresh = encoded(std::vector<Tally>(study_.ensembles));
    if (store_ == nullptr) return fresh;
    SampleColumns columns = study_.columns;
    columns.rows *= total();
    if (std::optional<std::string> saved = store_->begin(identity, columns)) return *std::move(saved);
    store_->save(fresh);
    return fresh;
  }

  /// Bounds what all the ranks exchange in a round, so that memory does not grow with the number of samples.
  [[nodiscard]] std::uint64_t most_blocks() const {
    constexpr std::uint64_t round_bytes = std::uint64_t{16} << 20U;
    const std::uint64_t block_bytes =
        study_.layout.quantities.size() * sizeof(kernels::PowerSums) +
        (keep_samples_ ? realisations_per_block * study_.layout.sample_width * sizeof(float) : 0);
    return std::max<std::uint64_t>(round_bytes / block_bytes / ranks_.size(), 1);
  }

  void run_round(std::size_t ensemble, Pace& pace) {
    Tally& tally = tallies_[ensemble];
    const std::uint64_t per_pass = ranks_.size() * realisations_per_block;
    const std::uint64_t blocks =
        std::min(pace.blocks(), (settings_.samples - tally.realisations + per_pass - 1) / per_pass);
    const std::uint64_t first = tally.realisations + ranks_.rank() * blocks * realisations_per_block;
    Share own = make_share(ensemble, first, std::min(first + blocks * realisations_per_block, settings_.samples));

    std::uint64_t slowest = 0;
    for (const Share& share : exchange(std::move(own))) {
      if (store_ != nullptr && keep_samples_) store_samples(ensemble, tally.realisations, share);
      tally.add(share.result, share.count);
      slowest = std::max(slowest, share.microseconds);
    }
    if (blocks == pace.blocks()) pace.adjust(slowest);
  }

  /// Every rank's share, in order.
  std::vector<Share> exchange(Share own) {
    std::vector<Share> shares;
    if (ranks_.size() == 1) {
      shares.push_back(std::move(own));  // encoding its histograms would cost as much as a short round
    } else {
      for (const std::string& bytes : ranks_.all_gather(encoded(own))) shares.push_back(decoded_share(bytes));
    }
    return shares;
  }

  Share make_share(std::size_t ensemble, std::uint64_t first, std::uint64_t end) {
    if (first >= end) return {};
    const Clock::time_point start = Clock::now();
    return {study_.run(ensemble, {settings_.seed, first, end - first, keep_samples_, total()}), end - first,
            static_cast<std::uint64_t>(1e6 * seconds_since(start))};
  }

  void store_samples(std::size_t ensemble, std::uint64_t first, const Share& share) {
    constexpr std::size_t values_at_once = 1U << 16U;
    const std::size_t width = study_.layout.sample_width;
    SampleRows rows;
    for (std::uint64_t i = 0; i < share.count; ++i) {
      study_.add_rows(ensemble, first + i, std::span(share.result.samples).subspan(i * width, width), rows);
      if (rows.values.size() < values_at_once && i + 1 < share.count) continue;
      store_->add_samples(rows);
      rows.labels.clear();
      rows.values.clear();
    }
  }

  void save() {
    store_->save(encoded(tallies_));
    last_save_ = Clock::now();
  }

  const Study& study_;
  const EnsembleSettings& settings_;
  Engine& engine_;
  Ranks& ranks_;
  bool keep_samples_;
  EnsembleStore* store_;  ///< on rank 0 alone
  std::vector<Tally> tallies_;
  Clock::time_point last_save_ = Clock::now();
};

}  // namespace

void check_ensemble(const EnsembleSettings& settings) {
  constexpr std::uint64_t most_samples = 1'000'000'000'000;
  if (settings.samples < 1 || settings.samples > most_samples) throw UsageError("--samples must be from 1 to 1e12");
}

void check_mode_sum(double alpha, int modes, int ports) {
  constexpr int least_modes = 16;
  constexpr int most_couplings = 1 << 22;
  if (!(alpha > 0)) throw UsageError(fmt::format("alpha must be positive, not {:g}: it is the cavity's loss", alpha));
  if (alpha < 1e-6 || alpha > 1e6) throw UsageError(fmt::format("alpha must be from 1e-6 to 1e6, not {:g}", alpha));
  const int least = std::max(least_modes, 2 * ports);
  const int most = std::min(kernels::most_modes, most_couplings / ports);
  if (modes < least || modes > most) {
    throw UsageError(fmt::format("--modes must be from {} to {} for a system of {} unknown{}, not {}", least, most,
                                 ports, ports == 1 ? "" : "s", modes));
  }
}

std::optional<std::string> saved_sampler(const EnsembleSettings& settings, Engine& engine) {
  const bool asks = settings.store && engine.ranks().rank() == 0;
  const std::string identity =
      engine.ranks().all_gather(asks ? settings.store->saved_identity().value_or("") : "").front();
  const std::size_t line = identity.find(sampler_line);
  if (line == std::string::npos) return std::nullopt;
  const std::size_t name = line + sampler_line.size();
  return identity.substr(name, identity.find(' ', name) - name);
}

std::vector<Tally> run_study(const Study& study, const EnsembleSettings& settings, Engine& engine, Table& table) {
  table.seed = settings.seed;
  table.set("samples", static_cast<std::int64_t>(settings.samples));
  std::vector<Tally> tallies = StudyRun(study, settings, engine).run(identity_of(table, study.sampler));
  engine.record_backend(table);

  std::uint64_t singular = 0;
  for (const Tally& tally : tallies) singular += tally.singular;
  if (singular > 0) {
    table.warnings.push_back(fmt::format("{} of {} realisations were singular, and are left out of the statistics",
                                         singular, settings.samples * study.ensembles));
  }
  return tallies;
}

}  // namespace cavistat::ensemble
