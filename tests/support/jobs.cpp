#include "tests/support/jobs.hpp"

#include <chrono>
#include <csignal>
#include <stdexcept>
#include <thread>

#include "cavistat/core/text.hpp"
#include "cavistat/core/version.hpp"

namespace cavistat::test::jobs {

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Words in_folder(const ScratchFolder& folder, std::string_view line, const Words& prefix) {
  Words words = Words{"env", "-C", folder.path().string()} + prefix + Words{program_path()};
  for (const std::string_view word : split(line, ' ')) words.emplace_back(word);
  return words;
}

Outcome run_in(const ScratchFolder& folder, std::string_view line, const Words& prefix) {
  return Process(in_folder(folder, line, prefix)).wait();
}

std::map<std::string, std::string> contents_of(const std::filesystem::path& folder) {
  std::map<std::string, std::string> contents;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file()) contents[entry.path().lexically_relative(folder)] = read_file(entry.path());
  }
  return contents;
}

Words with_room_for(std::size_t bytes) { return {"prlimit", "--fsize=" + std::to_string(bytes)}; }

bool has_mpi() {
  return std::filesystem::exists(build_folder() / ("libcavistat-mpi-" + std::string(version()) + ".so"));
}

Words launcher() {
  // MPI's own libraries leak at exit.
  return {"env", "ASAN_OPTIONS=detect_leaks=0", "mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to",
          "none"};
}

// Each rank picks its own words, because Open MPI 5.0.7 crashes on `mpirun -n 1 A : -n 1 B`.
Outcome run_ranks(const ScratchFolder& folder, const Words& lines) {
  const std::string pick = R"(rank=0 own=()
    for word; do
      if [[ $word == next-rank ]]; then ((++rank)); elif ((rank == OMPI_COMM_WORLD_RANK)); then own+=("$word"); fi
    done
    exec "${own[@]}")";
  Words words = launcher() + Words{"-n", std::to_string(lines.size()), "bash", "-c", pick, "bash"};
  for (const std::string& line : lines) words = words + in_folder(folder, line) + Words{"next-rank"};
  return Process(words).wait();
}

void wait_until(const std::function<bool()>& condition) {
  const auto give_up = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > give_up) throw std::runtime_error("waited a minute in vain");
    std::this_thread::sleep_for(std::chrono::microseconds(500));
  }
}

// A shell leaves SIGINT ignored in what it starts in the background, which the tests may be.
LiveJob::LiveJob(const ScratchFolder& folder, std::string_view line, const Words& prefix)
    : process_(Words{"env", "--default-signal", "sh", "-c", R"(echo $$ > "$0" && exec "$@")", id_folder_ / "id"} +
               in_folder(folder, line, prefix)) {
  wait_until(
      [&] { return std::filesystem::exists(id_folder_ / "id") && read_file(id_folder_ / "id").ends_with('\n'); });
}

void LiveJob::send(int signal) const { kill(std::stoi(read_file(id_folder_ / "id")), signal); }

}  // namespace cavistat::test::jobs
