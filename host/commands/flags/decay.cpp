#include "cavistat/commands/flags/decay.hpp"

#include <algorithm>
#include <filesystem>

#include "cavistat/core/error.hpp"

namespace cavistat::commands {
namespace {

/// A constant, or crosstalk, is a spike at no delay: its band seems too narrow.
bool found_no_decay(const Table& table) {
  const std::vector<std::string>& statuses = table.texts("status");
  const auto blank = [](const std::string& status) {
    return status.ends_with("no_decay") || status.ends_with("narrow_band");
  };
  return 10 * std::ranges::count_if(statuses, blank) > 9 * std::ssize(statuses);
}

bool names_a_pipe(const std::vector<std::string>& paths) {
  std::error_code ignored;
  return std::ranges::any_of(paths, [&](const std::string& path) { return std::filesystem::is_fifo(path, ignored); });
}

}  // namespace

std::vector<Flag> decay_flags() {
  return {
      {"--param", "Sij", "The parameter (default: the first of S21, S12, S11 and S22 that holds a decay)"},
      {"--center", "LIST", "Centre frequencies: 3GHz,4GHz or 1GHz:6GHz:10MHz (default: bands across the sweep)"},
      {"--bandwidth", "WIDTH", "200MHz or 10% (default: 10% below 1 GHz, 200MHz above, wider if the decay needs it)"},
      {"--window", "NAME", "hann (default), kaiser:BETA, hamming, blackman, tukey:FRACTION or rectangular"},
      {"--fit", "likelihood|exponential|line",
       "One exponential or a curve, as the data call for (default); always one exponential; or a regression in dB"},
      {"--fit-range", "START:STOP",
       "Delays to fit with one slope, such as 0.5us:5us (default: picked for each centre)"},
      {"--keep-unstirred", "", "Do not subtract the mean over positions", Flag::Kind::toggle},
  };
}

DecaySettings decay_settings(const Arguments& arguments) {
  DecaySettings settings;
  settings.parameter = arguments.parsed("--param", Parameter::parse);
  settings.centers_hz = arguments.list("--center", Unit::hertz);
  settings.bandwidth = arguments.parsed("--bandwidth", Bandwidth::parse);
  settings.window = arguments.parsed("--window", Window::parse).value_or(Window{});
  const std::string fit = arguments.choice("--fit", {"likelihood", "exponential", "line"});
  if (fit != "likelihood") settings.fit = fit == "line" ? DecayFit::line : DecayFit::exponential;
  if (const auto range = arguments.tuple("--fit-range", 2, Unit::second, ':')) {
    settings.fit_range = TimeRange{range->front(), range->back()};
  }
  settings.remove_unstirred = !arguments.has("--keep-unstirred");
  return settings;
}

ParameterChoice decay_parameter(const DecaySettings& settings) {
  if (settings.parameter) return {{*settings.parameter}, ParameterChoice::Keep::all_required};
  return {{s21, s12, s11, s22}, ParameterChoice::Keep::first_measured};
}

Table with_decaying_parameter(const Arguments& arguments, const Context& context, const DecaySettings& settings,
                              const std::function<Table(const OpenRun&)>& analyse) {
  ParameterChoice choice = decay_parameter(settings);
  bool others_unread = false;
  bool piped = false;
  const OpenRun open = [&](const std::string& flag) {
    Run run = context.open_run(flag, choice);
    const RunHeader& header = run.header();
    others_unread |= header.parameters_in_files.size() > header.parameters.size() + header.all_zero.size();
    piped |= names_a_pipe(arguments.texts(flag));
    return run;
  };
  Table table = analyse(open);
  if (settings.parameter || !others_unread || piped || !found_no_decay(table)) return table;
  choice.keep = ParameterChoice::Keep::those_present;
  try {
    return analyse(open);
  } catch (const InputError& error) {
    table.notes.push_back(std::string("the other parameters could not be tried: ") + error.what());
    return table;
  }
}

}  // namespace cavistat::commands
