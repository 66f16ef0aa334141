#include "cavistat/core/scratch.hpp"

#include <fmt/core.h>
#include <semaphore.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdint>
#include <random>
#include <set>
#include <system_error>
#include <thread>
#include <utility>

namespace cavistat {
namespace {

struct LiveScratch {
  std::recursive_mutex mutex;
  std::multiset<std::filesystem::path> paths;
  bool wants_watcher = false;
};

/// Never destroyed, as a signal may come while the program exits.
LiveScratch& live_scratch() {
  static auto* const live = new LiveScratch;
  return *live;
}

sem_t signal_arrived;
std::atomic<int> ending_signal{0};

void wake_watcher(int number) {
  ending_signal = number;
  sem_post(&signal_arrived);
}

/// A signal handler may neither lock nor list a folder, so a thread does the work.
[[noreturn]] void clean_up_after_signal() {
  while (sem_wait(&signal_arrived) != 0) continue;
  live_scratch().mutex.lock();  // for good: no other thread makes or renames a scratch file after this
  for (const std::filesystem::path& path : live_scratch().paths) {
    std::error_code error;
    // Other threads may still be filling a folder.
    do {
      std::filesystem::remove_all(path, error);
    } while (error == std::errc::directory_not_empty);
  }
  const int number = ending_signal;
  std::signal(number, SIG_DFL);
  std::raise(number);
  _exit(128 + number);  // a container's first process outlives a signal that it does not handle
}

/// Until the first scratch file, a signal's default action loses nothing, and the program needs no extra thread.
void start_watcher() {
  sem_init(&signal_arrived, 0, 0);
  try {
    std::thread(clean_up_after_signal).detach();
  } catch (const std::system_error&) {
    return;  // a limit on threads is no reason to write no result
  }
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action{};
    sigaction(number, nullptr, &action);
    if (action.sa_handler == SIG_IGN) continue;  // as under nohup
    action.sa_handler = wake_watcher;
    action.sa_flags = SA_RESTART;
    sigaction(number, &action, nullptr);
  }
}

/// The target's own name could make the scratch name too long.
std::string scratch_prefix(const std::filesystem::path& target) {
  return fmt::format(".cavistat-{:016x}-", std::hash<std::string>()(target.filename().string()));
}

}  // namespace

Scratch::Scratch(std::filesystem::path path, const std::function<void(const std::filesystem::path&)>& make)
    : path_(std::move(path)) {
  const auto deferred = defer_signals();
  if (std::exchange(live_scratch().wants_watcher, false)) start_watcher();
  make(path_);
  live_scratch().paths.insert(path_);
}

Scratch::~Scratch() {
  const auto deferred = defer_signals();
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
  live_scratch().paths.erase(live_scratch().paths.find(path_));
}

std::filesystem::path scratch_name(const std::filesystem::path& folder, const std::filesystem::path& target) {
  std::random_device random("/dev/urandom");
  return folder / fmt::format("{}{:08x}{:08x}.partial", scratch_prefix(target), random(), random());
}

void remove_scratch_of(const std::filesystem::path& target) {
  namespace fs = std::filesystem;
  const std::string prefix = scratch_prefix(target);
  std::error_code error;
  for (fs::directory_iterator entry(target.has_parent_path() ? target.parent_path() : ".", error);
       !error && entry != fs::directory_iterator(); entry.increment(error)) {
    std::error_code ignored;
    if (entry->path().filename().string().starts_with(prefix)) fs::remove_all(entry->path(), ignored);
  }
}

void remove_scratch_on_signals() {
  const auto deferred = defer_signals();
  live_scratch().wants_watcher = true;
}

std::unique_lock<std::recursive_mutex> defer_signals() { return std::unique_lock(live_scratch().mutex); }

}  // namespace cavistat
