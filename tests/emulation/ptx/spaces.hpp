// The memory of one launch. Every access is checked for its bounds, its alignment and races, and is counted.
#pragma once

#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "tests/emulation/ptx/interpreter.hpp"
#include "tests/emulation/ptx/races.hpp"

namespace cavistat::emulation::ptx {

class Spaces {
 public:
  Spaces(const Program& program, const Launch& launch, Counts& counts);

  /// Shared and local memory start as poison.
  void start_block(unsigned threads);
  RaceClock& clock() { return clock_; }

  /// A load, store or atomic of one warp.
  void access(const Instruction& instruction, Register* registers, unsigned mask, unsigned first_thread);

 private:
  static constexpr std::size_t page_places = 1024;
  using Page = std::array<History, page_places>;

  /// A shared variable or an allocation.
  struct Region {
    Bits start = 0;
    std::span<std::byte> bytes;
    std::vector<std::unique_ptr<Page>> pages;
    std::vector<std::uint8_t> sector_uses;  ///< of an allocation: a bit for reading and one for writing
  };

  Region make_region(Bits start, std::span<std::byte> bytes) const;
  Region& region_at(Bits address, std::size_t size);
  std::byte* private_place(Bits address, std::size_t size, Kind kind, unsigned thread);
  void check_races(Region& region, std::size_t offset, std::size_t size, Kind kind, unsigned thread);
  void count_global(Region& region, std::size_t offset, Kind kind);
  void count_bank_conflicts(const Register& addresses, unsigned mask, std::size_t size);

  const Program& program_;
  const Launch& launch_;
  Counts& counts_;
  unsigned place_shift_;  ///< races are found by the word, unless the kernel stores less than one
  RaceClock clock_;
  std::vector<std::byte> constants_;
  std::vector<std::byte> local_;
  std::vector<std::vector<std::byte>> shared_storage_;
  std::vector<Region> shared_;
  std::deque<Region> global_;
  Region* latest_ = nullptr;
  std::vector<const std::uint8_t*> request_sectors_;
};

}  // namespace cavistat::emulation::ptx
