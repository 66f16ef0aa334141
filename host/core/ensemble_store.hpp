// Where a Monte Carlo study puts its samples and the state that it can resume from.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace cavistat {

/// The table of samples. A row is its labels, which are exact, and then its values, which are single precision.
struct SampleColumns {
  std::vector<std::string> labels;
  std::vector<std::string> values;
  std::uint64_t rows = 0;  ///< in the whole study
};

/// Consecutive rows. The values of a singular realisation are NaN.
struct SampleRows {
  std::vector<double> labels;
  std::vector<float> values;
};

/// Under MPI every rank is asked wants_samples(), and only rank 0 gets the other calls.
class EnsembleStore {
 public:
  EnsembleStore() = default;
  EnsembleStore(const EnsembleStore&) = delete;
  EnsembleStore& operator=(const EnsembleStore&) = delete;
  virtual ~EnsembleStore() = default;

  [[nodiscard]] virtual bool wants_samples() const = 0;

  /// The identity that an existing state was saved for. It may be asked before begin().
  virtual std::optional<std::string> saved_identity() { return std::nullopt; }
  /// `identity` has a line for everything that decides the result. Returns the last state that was saved for it, if
  /// there is one, and then forgets the samples that came after that state.
  virtual std::optional<std::string> begin(const std::string& identity, const SampleColumns& columns) = 0;
  virtual void add_samples(const SampleRows& rows) = 0;
  /// The least time between calls of save(); infinite for none but the last.
  [[nodiscard]] virtual double save_interval_s() const = 0;
  /// The state after all the samples so far.
  virtual void save(const std::string& state) = 0;
  /// After the last save().
  virtual void finish() = 0;
};

}  // namespace cavistat
