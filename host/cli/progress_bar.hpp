// A progress bar on standard error, for work that takes long enough to need one.
#pragma once

#include <chrono>
#include <string_view>

namespace cavistat::cli {

class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  static bool on_terminal();
  void update(std::string_view stage, std::size_t done, std::size_t total);
  void clear();

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point next_draw_ = Clock::now() + std::chrono::milliseconds(400);
  bool drawn_ = false;
};

}  // namespace cavistat::cli
