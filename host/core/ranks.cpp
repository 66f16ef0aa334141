#include "cavistat/core/ranks.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string_view>

#include "cavistat/core/error.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat {
namespace {

std::optional<int> number_in_environment(const char* name) {
  const char* value = std::getenv(name);
  const std::string_view text = value != nullptr ? value : "";
  int number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc()) return std::nullopt;
  return number;
}

/// How many processes a launcher says that it started: 1 without one, and 0 if it does not say.
int launched_processes() {
  if (number_in_environment("CAVISTAT_MPI") == 0) return 1;
  // Of Open MPI, of MPICH and Intel MPI, and of srun. sbatch alone sets none of them.
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const std::optional<int> count = number_in_environment(name)) return *count;
  }
  return number_in_environment("PMIX_RANK") ? 0 : 1;
}

/// Open MPI's, MPICH's and Slurm's, by the 15 letters that Linux keeps of a name.
bool parent_is_launcher() {
  std::string name;
  std::getline(std::ifstream(fmt::format("/proc/{}/comm", getppid())), name);
  return std::ranges::any_of(std::array{"mpirun", "mpiexec", "orte", "prte", "hydra_", "pmi_proxy", "slurmstepd"},
                             [&](const char* launcher) { return name.starts_with(launcher); });
}

Ranks* join_through_module() {
#ifdef CAVISTAT_MPI_MODULE
  namespace fs = std::filesystem;
  const fs::path beside = fs::read_symlink("/proc/self/exe").parent_path();
  const fs::path folder = fs::exists(beside / CAVISTAT_MPI_MODULE) ? beside : beside / CAVISTAT_MPI_FOLDER;
  // Global, as MPI's own plug-ins need its symbols. Never closed.
  void* module = dlopen((folder / CAVISTAT_MPI_MODULE).c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = module != nullptr ? dlsym(module, "cavistat_join_ranks") : nullptr;
  if (entry == nullptr) throw Error(fmt::format("cannot load MPI: {}", dlerror()));
  return reinterpret_cast<Ranks* (*)()>(entry)();
#else
  throw Error("a launcher started several processes, but this build has no MPI; set CAVISTAT_MPI=0 to run each alone");
#endif
}

}  // namespace

std::shared_ptr<Ranks> launched_ranks() {
  const int launched = launched_processes();
  if (launched == 1) return std::make_shared<Ranks>();
  std::shared_ptr<Ranks> ranks(join_through_module());
  if (launched > 0 && ranks->size() != launched) {
    throw Error(
        fmt::format("the launcher started {} processes, but MPI sees {}; use the launcher of the MPI that "
                    "cavistat was built with, or srun --mpi=pmix",
                    launched, ranks->size()));
  }
  return ranks;
}

int rank_from_launcher() {
  if (launched_processes() == 1 || !parent_is_launcher()) return 0;
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "SLURM_PROCID"}) {
    if (const std::optional<int> rank = number_in_environment(name)) return *rank;
  }
  return 0;
}

void require_agreement(Ranks& ranks, const std::string& settings) {
  const std::vector<std::string> all = ranks.all_gather(settings);
  for (std::size_t rank = 1; rank < all.size(); ++rank) {
    if (all[rank] == all.front()) continue;
    const auto [first, other] = first_different_lines(all.front(), all[rank]);
    throw UsageError(fmt::format("the ranks were not given the same job: rank 0 has '{}' where rank {} has '{}'", first,
                                 rank, other));
  }
}

std::pair<std::string, std::string> first_different_lines(std::string_view one, std::string_view other) {
  const std::vector<std::string_view> one_lines = split(one, '\n');
  const std::vector<std::string_view> other_lines = split(other, '\n');
  const auto [here, there] = std::ranges::mismatch(one_lines, other_lines);
  return {std::string(here == one_lines.end() ? "" : *here), std::string(there == other_lines.end() ? "" : *there)};
}

}  // namespace cavistat
