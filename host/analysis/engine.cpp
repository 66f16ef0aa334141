#include "cavistat/analysis/engine.hpp"

#include <omp.h>

#include "cavistat/core/cpu_quota.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/ranks.hpp"
#include "cavistat/kernels/select/select.hpp"

namespace cavistat {
namespace {

constexpr int most_threads = 4096;

kernels::BackendRequest::Kind kind_of(BackendChoice choice) {
  using Kind = kernels::BackendRequest::Kind;
  if (choice == BackendChoice::automatic) return Kind::automatic;
  return choice == BackendChoice::cpu ? Kind::cpu : Kind::cuda;
}

}  // namespace

Engine::Engine(EngineOptions options) : Engine(nullptr, std::move(options)) {}

Engine::Engine(std::shared_ptr<kernels::Backend> backend, EngineOptions options)
    : options_(std::move(options)), backend_(std::move(backend)) {
  if (options_.threads < 0 || options_.threads > most_threads) {
    throw UsageError("--threads must be from 0 (every core) to " + std::to_string(most_threads));
  }
  if (options_.threads == 0) options_.threads = default_threads(omp_get_max_threads());
  if (!options_.ranks) options_.ranks = std::make_shared<Ranks>();
}

kernels::Backend& Engine::backend() {
  if (!backend_) {
    kernels::BackendRequest request;
    request.kind = kind_of(options_.backend);
    request.threads = options_.threads;
    request.device = options_.device;
    request.local_rank = ranks().local_rank();
    backend_ = kernels::make_backend(request);
  }
  return *backend_;
}

void Engine::report_progress(std::string_view stage, std::size_t done, std::size_t total) const {
  if (options_.progress) options_.progress(stage, done, total);
}

void Engine::record_backend(Table& table) {
  const kernels::BackendRecord record = backend().record();
  table.backend = record.name;
  table.backend_reason = record.reason;
  table.warnings.insert(table.warnings.end(), record.warnings.begin(), record.warnings.end());
}

}  // namespace cavistat
