// The values that a user gave to a command's flags, from the command line, a --config file or Python.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"

namespace cavistat::commands {

/// Flags are named as typed: "--center", or "RUN" for a positional one. A getter gives nothing for a flag that was not
/// given, and throws UsageError, naming the flag, for a value that it cannot read.
class Arguments {
 public:
  /// `origin` says where a value came from, if not from the command line: "lab.toml:3".
  void set(const std::string& flag, std::vector<std::string> values, std::string origin = {});

  [[nodiscard]] bool has(const std::string& flag) const { return given_.contains(flag); }
  /// Every value of a flag that repeats.
  [[nodiscard]] std::vector<std::string> texts(const std::string& flag) const;
  [[nodiscard]] std::optional<std::string> text(const std::string& flag) const;
  [[nodiscard]] std::optional<double> quantity(const std::string& flag, Unit unit) const;
  [[nodiscard]] std::optional<double> positive(const std::string& flag, Unit unit) const;
  [[nodiscard]] std::optional<std::uint64_t> count(const std::string& flag, std::uint64_t least = 0,
                                                   std::uint64_t most = UINT64_MAX) const;
  /// Values and ranges; empty if not given.
  [[nodiscard]] std::vector<double> list(const std::string& flag, Unit unit) const;
  /// Exactly `size` values between separators: a point, a pair of loads.
  [[nodiscard]] std::optional<std::vector<double>> tuple(const std::string& flag, std::size_t size, Unit unit,
                                                         char separator = ',') const;
  /// "300x120x300mm"
  [[nodiscard]] std::optional<std::vector<double>> lengths(const std::string& flag, std::size_t size) const;
  /// One of `names`, in any letter case; the first if not given.
  [[nodiscard]] std::string choice(const std::string& flag, const std::vector<std::string>& names) const;

  /// The flag's value through any parser that throws UsageError.
  template <class Parser>
  [[nodiscard]] auto parsed(const std::string& flag, const Parser& parser) const
      -> std::optional<decltype(parser(std::string()))> {
    const std::optional<std::string> value = text(flag);
    if (!value) return std::nullopt;
    try {
      BareNumbers bare;
      auto result = parser(*value);
      warn_of_forgotten_unit(flag, bare.read());
      return result;
    } catch (const UsageError& error) {
      reject(flag, error.what());
    }
  }

  /// Throws UsageError for the flag's value.
  [[noreturn]] void reject(const std::string& flag, const std::string& cause) const;

  /// Of the values read so far, those that probably lack their unit.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return *warnings_; }
  /// Also told each warning as it arises, since work on such a value may never end.
  std::function<void(const std::string&)> on_warning;

  std::string command_line;  ///< as typed, if it was

 private:
  void warn_of_forgotten_unit(const std::string& flag, const std::vector<BareNumber>& numbers) const;

  struct Given {
    std::vector<std::string> values;
    std::string origin;
  };
  std::map<std::string, Given> given_;
  std::shared_ptr<std::vector<std::string>> warnings_ =
      std::make_shared<std::vector<std::string>>();  ///< of copies too
};

}  // namespace cavistat::commands
