#include "cavistat/commands/flags/curve.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "cavistat/io/read_result.hpp"

namespace cavistat::commands {
namespace {

/// "1.5us" has an ending too, but one that starts with a digit.
bool looks_like_a_file(const std::filesystem::path& path) {
  const std::string ending = path.extension().string();
  std::error_code ignored;
  return std::filesystem::exists(path, ignored) ||
         (ending.size() > 1 && std::isalpha(static_cast<unsigned char>(ending[1])) != 0);
}

}  // namespace

std::optional<CurveArgument> CurveArgument::read(const Arguments& arguments, const std::string& flag, Unit unit) {
  return arguments.parsed(flag, [unit](const std::string& text) {
    CurveArgument argument;
    argument.text_ = text;
    try {
      argument.value_ = parse_quantity(text, unit);
    } catch (const UsageError&) {
      if (!looks_like_a_file(text)) throw;
      argument.file_ = read_result(text);
    }
    if (argument.value_ < 0 || (argument.value_ == 0 && unit == Unit::second)) throw UsageError("it must be positive");
    return argument;
  });
}

Curve CurveArgument::decay_time_s() const {
  if (!file_) return Curve::constant(value_);
  Curve curve = Curve::from_table(*file_, file_->find("tau_unloaded_s") ? "tau_unloaded" : "tau", "s", text_);
  const auto wrong = std::ranges::find_if(curve.points(), [](const Curve::Point& point) { return point.value <= 0; });
  if (wrong != curve.points().end()) throw InputError(text_, fmt::format("{} s is no decay time", wrong->value));
  return curve;
}

Curve CurveArgument::cross_section_m2() const {
  return file_ ? Curve::from_table(*file_, "acs", "m2", text_) : Curve::constant(value_);
}

void CurveArgument::record(const std::string& setting, Table& table) const {
  if (file_) {
    table.inputs.push_back(text_);
  } else {
    table.set(setting, value_);
  }
}

}  // namespace cavistat::commands
