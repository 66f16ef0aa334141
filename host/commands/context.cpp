#include "cavistat/commands/command.hpp"
#include "cavistat/commands/flags/run.hpp"

namespace cavistat::commands {
namespace {

EngineOptions engine_options(const Arguments& arguments, Progress progress, std::shared_ptr<Ranks> ranks) {
  constexpr std::uint64_t most = 4096;
  EngineOptions options;
  const std::string backend = arguments.choice("--backend", {"auto", "cpu", "cuda"});
  if (backend != "auto") options.backend = backend == "cpu" ? BackendChoice::cpu : BackendChoice::cuda;
  options.threads = static_cast<int>(arguments.count("--threads", 0, most).value_or(0));
  if (const auto device = arguments.count("--device", 0, most)) options.device = static_cast<int>(*device);
  options.progress = std::move(progress);
  options.ranks = std::move(ranks);
  return options;
}

}  // namespace

Context::Context(const Arguments& arguments, Progress progress, std::shared_ptr<Ranks> ranks)
    : arguments_(arguments), engine_(engine_options(arguments, std::move(progress), std::move(ranks))) {}

std::uint64_t Context::seed() const { return arguments_.count("--seed").value_or(1); }

Run Context::open_run(const std::string& flag, const ParameterChoice& choice) const {
  if (const auto provided = provided_runs_.find(flag); provided != provided_runs_.end()) {
    return provided->second(choice);
  }
  const std::vector<std::string> paths = arguments_.texts(flag);
  if (paths.empty()) throw UsageError(flag + " is required");
  ReadOptions options = read_options(arguments_);
  options.choice = choice;
  options.threads = engine_.threads();
  options.progress = engine_.options().progress;
  return cavistat::open_run({paths.begin(), paths.end()}, options);
}

void Context::provide_run(const std::string& flag, Run run) {
  provide_reader(flag, [run = std::move(run)](const ParameterChoice& /*choice*/) { return run; });
}

void Context::provide_reader(const std::string& flag, std::function<Run(const ParameterChoice&)> open) {
  provided_runs_.insert_or_assign(flag, std::move(open));
}

std::optional<std::filesystem::path> Context::output() const { return arguments_.text("--output"); }

}  // namespace cavistat::commands
