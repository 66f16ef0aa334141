// Finds races from the accesses themselves, so the order in which the interpreter runs the threads does not matter.
//
// Two accesses to one place race if one of them writes, they are not both atomic, they come from different threads,
// and no barrier of both threads lies between them. A clock ticks at each barrier, and each place remembers its latest
// access of each kind. Blocks run in turn, so the time also tells the block.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "tests/emulation/ptx/program.hpp"

namespace cavistat::emulation::ptx {

/// How far apart threads are that no barrier has ordered.
enum class Apart : std::uint8_t { ordered, lanes, warps, blocks };

/// The latest access of one kind, which also stands for earlier ones that it is not ordered with.
struct Touch {
  std::uint32_t time = 0;  ///< 0: never
  std::uint16_t thread = 0;
  Apart spread = Apart::ordered;
};

struct History {
  Touch read;
  Touch write;
  Touch atomic;
};

class RaceClock {
 public:
  void start_block() { block_start_ = block_barrier_ = ++now_; }
  void pass_block_barrier() { block_barrier_ = ++now_; }
  void pass_warp_barrier(unsigned warp) { warp_barriers_.at(warp) = ++now_; }

  /// Records an access, and returns how far apart the threads are if it races.
  Apart access(History& history, Kind kind, unsigned thread) const {
    Touch& own = kind == Kind::load ? history.read : kind == Kind::store ? history.write : history.atomic;
    Apart race = apart(history.write, thread);
    if (kind != Kind::load) race = std::max(race, apart(history.read, thread));
    if (kind != Kind::atomic) race = std::max(race, apart(history.atomic, thread));
    own = {now_, static_cast<std::uint16_t>(thread), apart(own, thread)};
    return race;
  }

 private:
  [[nodiscard]] Apart apart(const Touch& earlier, unsigned thread) const {
    if (earlier.time == 0) return Apart::ordered;
    if (earlier.time < block_start_ || earlier.spread == Apart::blocks) return Apart::blocks;
    if (earlier.time < block_barrier_) return Apart::ordered;
    if (earlier.thread / lane_count != thread / lane_count || earlier.spread == Apart::warps) return Apart::warps;
    if (earlier.time < warp_barriers_[thread / lane_count]) return Apart::ordered;
    return earlier.thread != thread ? Apart::lanes : earlier.spread;
  }

  std::uint32_t now_ = 0;
  std::uint32_t block_start_ = 0;
  std::uint32_t block_barrier_ = 0;
  std::array<std::uint32_t, 1024 / lane_count> warp_barriers_{};
};

}  // namespace cavistat::emulation::ptx
