// A flag that takes a value or a result file: --tau 1.5us or --tau decay.csv, --acs 2m2 or --acs acs.csv.
#pragma once

#include "cavistat/commands/arguments.hpp"
#include "cavistat/core/curve.hpp"

namespace cavistat::commands {

class CurveArgument {
 public:
  /// Nothing if the flag was not given. A time must be positive, and an area must not be negative.
  static std::optional<CurveArgument> read(const Arguments& arguments, const std::string& flag, Unit unit);

  /// The value, `decay`'s tau_s, or `acs`'s tau_unloaded_s.
  [[nodiscard]] Curve decay_time_s() const;
  /// The value, or `acs`'s acs_m2.
  [[nodiscard]] Curve cross_section_m2() const;

  /// Null for a value.
  [[nodiscard]] const Table* file() const { return file_ ? &*file_ : nullptr; }
  [[nodiscard]] const std::string& text() const { return text_; }

  /// A value goes among the table's settings, and a file among its inputs.
  void record(const std::string& setting, Table& table) const;

 private:
  std::string text_;
  double value_ = no_value;
  std::optional<Table> file_;
};

}  // namespace cavistat::commands
