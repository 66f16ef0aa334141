#include "cavistat/io/assembly/read_sweeps.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <map>
#include <mutex>
#include <numeric>

#include "cavistat/core/cpu_quota.hpp"
#include "cavistat/core/order.hpp"
#include "cavistat/io/assembly/pattern.hpp"
#include "cavistat/io/assembly/run_log.hpp"
#include "cavistat/io/limits.hpp"

namespace cavistat::io {
namespace {

class Reading {
 public:
  Reading(const RunFiles& run, const ReadOptions& options, const SweepSink& sink)
      : run_(run), options_(options), sink_(sink), order_(run.files.size()), logs_(run.files.size()) {
    // An archive gives up its members only in its own order.
    std::iota(order_.begin(), order_.end(), 0);
    sort_by(order_, [&](std::size_t index) { return run.files[index].member; });
  }

  RunHeader read() {
    std::string buffer;
    while (!pattern_ && claimed_ < order_.size()) {
      const std::size_t index = order_[claimed_++];
      take(index, run_.files[index].read(buffer));
    }
    if (!pattern_) fail_without_sweeps(run_, logs_);
    const int threads = options_.threads > 0 ? options_.threads : default_threads(omp_get_max_threads());
    const int team = static_cast<int>(std::clamp<std::size_t>(order_.size() - claimed_, 1, threads));
#pragma omp parallel num_threads(team)
    {
      std::string own_buffer;
      work(omp_get_thread_num() == 0 ? buffer : own_buffer);
    }
    if (!failures_.empty()) std::rethrow_exception(failures_.begin()->second);
    RunHeader header = pattern_->header();
    complete_header(run_, logs_, header);
    return header;
  }

 private:
  void work(std::string& buffer) {
    std::size_t turn = 0;
    try {
      while (true) {
        std::unique_lock lock(claim_lock_);
        if (claimed_ == order_.size() || !failures_.empty()) return;
        turn = claimed_++;
        const SourceFile& file = run_.files[order_[turn]];
        if (!file.archive) lock.unlock();
        const std::string_view bytes = file.read(buffer);
        if (file.archive) lock.unlock();
        take(order_[turn], bytes);
        if (options_.progress && omp_get_thread_num() == 0) options_.progress("reading", turn + 1, order_.size());
      }
    } catch (...) {
      const std::lock_guard lock(claim_lock_);
      failures_.emplace(turn, std::current_exception());
    }
  }

  void take(std::size_t index, std::string_view bytes) {
    const std::string& name = run_.files[index].name;
    SweepFile sweep;
    try {
      if (pattern_) {
        sweep = pattern_->parse(bytes, name);
      } else {
        pattern_.emplace(bytes, name, options_, sweep);
        sink_.start(pattern_->header(), pattern_->parameters(),
                    std::min(sweep.positions * order_.size(), limits::positions));
      }
    } catch (const NotASweep& stray) {
      logs_[index].stray = stray;
      return deliver(index, [] {});
    }
    positions_ += sweep.positions;
    if (positions_ > limits::positions) {
      throw InputError(run_.name, fmt::format("the run is over the limit of {} positions", limits::positions));
    }
    logs_[index] = FileLog(sweep);
    deliver(index, sink_.take(std::move(sweep.traces)));
  }

  void deliver(std::size_t index, std::function<void()> delivery) {
    const std::lock_guard lock(delivery_lock_);
    waiting_.emplace(index, std::move(delivery));
    while (const auto due = waiting_.extract(delivered_)) {
      due.mapped()();
      ++delivered_;
    }
  }

  const RunFiles& run_;
  const ReadOptions& options_;
  const SweepSink& sink_;
  std::vector<std::size_t> order_;
  std::vector<FileLog> logs_;
  std::optional<Pattern> pattern_;
  std::atomic<std::size_t> positions_{0};

  std::mutex claim_lock_;
  std::size_t claimed_ = 0;
  std::map<std::size_t, std::exception_ptr> failures_;

  std::mutex delivery_lock_;
  std::size_t delivered_ = 0;
  std::map<std::size_t, std::function<void()>> waiting_;
};

}  // namespace

RunHeader read_sweeps(const RunFiles& run, const ReadOptions& options, const SweepSink& sink) {
  check_layout(options.layout);
  if (run.files.size() > limits::positions) {
    throw InputError(run.name,
                     fmt::format("{} files are over the limit of {} positions", run.files.size(), limits::positions));
  }
  return Reading(run, options, sink).read();
}

}  // namespace cavistat::io
