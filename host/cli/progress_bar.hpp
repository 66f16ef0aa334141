// A progress bar with the time left, on a terminal, for work that takes long enough to need one.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

namespace cavistat::cli {

/// A thread of its own draws it, so that the clock goes on through a step that reports nothing.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  /// False, and nothing is ever drawn, if standard error is no terminal.
  bool start();
  void update(std::string_view stage, std::size_t done, std::size_t total);
  /// Takes the bar away for good.
  void clear();

 private:
  using Clock = std::chrono::steady_clock;

  void draw_until_cleared();
  [[nodiscard]] std::string line(std::size_t width) const;

  Clock::time_point started_ = Clock::now();
  std::string stage_;
  std::size_t done_ = 0;
  std::size_t total_ = 0;
  // The pace is taken between a stage's first report and its latest, since a resumed stage does not start from zero.
  std::size_t first_done_ = 0;
  Clock::time_point first_report_;
  Clock::time_point latest_step_;

  bool cleared_ = false;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::thread drawer_;
};

}  // namespace cavistat::cli
