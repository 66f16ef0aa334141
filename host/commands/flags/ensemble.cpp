#include "cavistat/commands/flags/ensemble.hpp"

#include "cavistat/io/ensemble_files.hpp"

namespace cavistat::commands {
namespace {

/// The result files are written last, and would replace the samples or the checkpoint.
void require_own_file(const Arguments& arguments, const std::string& flag) {
  const auto resolved = [&](const std::string& name) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(*arguments.text(name)));
  };
  if (!arguments.has(flag)) return;
  if (arguments.text(flag)->empty()) arguments.reject(flag, "it needs a file name");
  for (const std::string other :
       {"--output", "--report", "--histogram", "--quantiles", "--channels", "--measured", "--checkpoint"}) {
    if (other != flag && arguments.has(other) && resolved(flag) == resolved(other))
      arguments.reject(flag, other + " names the same file");
  }
}

}  // namespace

std::vector<Flag> ensemble_flags() {
  return {
      {"--samples", "N", "Realisations, such as 60k or 1e7 (default: 10000)"},
      {"--samples-out", "FILE", "Also write every sample to a .csv or .npy file"},
      {"--histogram", "FILE", "Also write the histogram", Flag::Kind::detail_file},
      {"--checkpoint", "FILE", "Save the progress here, and go on from it if it exists"},
      {"--checkpoint-interval", "TIME", "Least time between checkpoints (default: 30s)"},
  };
}

EnsembleSettings ensemble_settings(const Arguments& arguments, const Context& context) {
  for (const char* const flag : {"--checkpoint", "--samples-out"}) require_own_file(arguments, flag);
  EnsembleFiles files{arguments.text("--samples-out"), arguments.text("--checkpoint")};
  if (const auto interval_s = arguments.quantity("--checkpoint-interval", Unit::second)) {
    if (!files.checkpoint) arguments.reject("--checkpoint-interval", "it needs --checkpoint");
    if (*interval_s < 0) arguments.reject("--checkpoint-interval", "it must not be negative");
    files.checkpoint_interval_s = *interval_s;
  }
  EnsembleSettings settings;
  settings.samples = arguments.count("--samples", 1).value_or(settings.samples);
  settings.seed = context.seed();
  settings.store = file_store(files);
  return settings;
}

EnsembleMethod ensemble_method(const Arguments& arguments, const std::vector<EnsembleMethod>& allowed) {
  std::vector<std::string> names{method_name(EnsembleMethod::automatic)};
  for (const EnsembleMethod method : allowed) names.push_back(method_name(method));
  return method_named(arguments.choice("--method", names));
}

std::vector<Flag> without_foreign_method(std::vector<Flag> flags, const Arguments& arguments) {
  const std::string method = arguments.text("--method").value_or("auto");
  if (method_name(method_named(method)) != method)
    std::erase_if(flags, [](const Flag& flag) { return flag.name == "--method"; });
  return flags;
}

std::optional<int> small_count(const Arguments& arguments, const std::string& flag) {
  constexpr std::uint64_t most = 100'000'000;
  const std::optional<std::uint64_t> count = arguments.count(flag, 0, most);
  return count ? std::optional(static_cast<int>(*count)) : std::nullopt;
}

Command shared_among_ranks(Command command) {
  command.shares_work = true;
  return command;
}

}  // namespace cavistat::commands
