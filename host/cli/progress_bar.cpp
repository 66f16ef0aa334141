#include "cavistat/cli/progress_bar.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "cavistat/cli/terminal.hpp"
#include "cavistat/report/escape.hpp"
#include "cavistat/report/wrapping.hpp"

namespace cavistat::cli {
namespace {

std::string rough_time(double seconds) {
  const auto whole = static_cast<long long>(std::ceil(std::clamp(seconds, 1.0, 1e12)));
  if (whole < 100) return fmt::format("{} s", whole);
  const long long minutes = (whole + 30) / 60;
  return minutes < 100 ? fmt::format("{} min", minutes) : fmt::format("{} h {} min", minutes / 60, minutes % 60);
}

}  // namespace

bool ProgressBar::start() {
  if (message_width() == 0) return false;
  drawer_ = std::thread(&ProgressBar::draw_until_cleared, this);
  return true;
}

void ProgressBar::update(std::string_view stage, std::size_t done, std::size_t total) {
  const std::scoped_lock lock(mutex_);
  if (stage != stage_ || total != total_ || done < done_) {
    stage_ = stage;
    total_ = total;
    first_done_ = done;
    first_report_ = Clock::now();
  }
  if (done != done_) latest_step_ = Clock::now();
  done_ = done;
}

std::string ProgressBar::line(std::size_t width) const {
  const auto seconds = [](Clock::duration span) { return std::chrono::duration<double>(span).count(); };
  if (done_ >= total_) return "working, " + rough_time(seconds(Clock::now() - started_)) + " so far";

  constexpr std::size_t bar_width = 20;
  const double share = static_cast<double>(done_) / static_cast<double>(total_);
  std::string rest = fmt::format(" [{:.<{}}] {:2.0f} %", std::string(static_cast<std::size_t>(bar_width * share), '#'),
                                 bar_width, std::floor(100 * share));
  if (done_ > first_done_) {
    const double seconds_each = seconds(latest_step_ - first_report_) / static_cast<double>(done_ - first_done_);
    const double of_this_item = std::min(seconds(Clock::now() - latest_step_), seconds_each);
    rest += ", " + rough_time(seconds_each * static_cast<double>(total_ - done_) - of_this_item) + " left";
  }
  // A line that wrapped could not be drawn over.
  const std::string whole = wrapped_lines(printable(stage_), width - std::min(width, rest.size() + 1)).front() + rest;
  return wrapped_lines(whole, width - 1).front();
}

void ProgressBar::draw_until_cleared() {
  std::unique_lock lock(mutex_);
  const auto cleared_within = [&](int ms) {
    return wake_.wait_for(lock, std::chrono::milliseconds(ms), [this] { return cleared_; });
  };
  if (cleared_within(500)) return;
  do {
    std::fprintf(stderr, "\r%s\033[K", line(std::max<std::size_t>(message_width(), 2)).c_str());
  } while (!cleared_within(200));
  std::fputs("\r\033[K", stderr);
}

void ProgressBar::clear() {
  if (!drawer_.joinable()) return;
  {
    const std::scoped_lock lock(mutex_);
    cleared_ = true;
  }
  wake_.notify_one();
  drawer_.join();
}

}  // namespace cavistat::cli
