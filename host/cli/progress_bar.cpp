#include "cavistat/cli/progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace cavistat::cli {

bool ProgressBar::on_terminal() { return isatty(STDERR_FILENO) != 0; }

void ProgressBar::update(std::string_view stage, std::size_t done, std::size_t total) {
  constexpr std::size_t width = 30;
  if (total == 0 || Clock::now() < next_draw_) return;
  next_draw_ = Clock::now() + std::chrono::milliseconds(100);
  const std::string filled(width * std::min(done, total) / total, '#');
  fmt::print(stderr, "\r{} [{:.<{}}] {}/{}\033[K", stage, filled, width, done, total);
  drawn_ = true;
}

void ProgressBar::clear() {
  if (drawn_) std::fputs("\r\033[K", stderr);
  drawn_ = false;
}

}  // namespace cavistat::cli
