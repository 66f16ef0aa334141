// A decoded kernel. Every operand is a register, constants and special registers included.
#pragma once

#include <array>
#include <bit>
#include <cfenv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tests/emulation/ptx/source.hpp"

namespace cavistat::emulation::ptx {

using Bits = std::uint64_t;
inline constexpr unsigned lane_count = 32;
/// One value for each lane. Bits above an operand's type mean nothing.
using Register = std::array<Bits, lane_count>;

template <class Visit>
void for_each_lane(unsigned mask, const Visit& visit) {
  if (mask == ~0U) {
    for (unsigned lane = 0; lane < lane_count; ++lane) visit(lane);
  } else {
    for (; mask != 0; mask &= mask - 1) visit(static_cast<unsigned>(std::countr_zero(mask)));
  }
}

struct Type {
  unsigned width = 64;
  bool is_float = false;
  Bits mask = ~Bits{0};
  Bits sign = 0;  ///< the sign bit, of a signed integer

  static std::optional<Type> named(std::string_view name);
  [[nodiscard]] unsigned bytes() const { return width / 8; }
  /// An integer of this type, extended to 64 bits.
  Bits operator()(Bits value) const { return ((value & mask) ^ sign) - sign; }
};

/// The first registers of every program. `discard` also stands for an operand that is not there.
enum Special : std::uint32_t {
  discard,
  carry,
  lane_id,
  thread_id,
  block_id = thread_id + 3,
  block_size = block_id + 3,
  grid_size = block_size + 3,
  special_count = grid_size + 3,
};

/// Addresses show their space, so a generic address is the same number. Device memory has the host's addresses.
inline constexpr Bits shared_base = Bits{1} << 24U;
inline constexpr Bits shared_window = Bits{1} << 17U;  ///< each variable has its own, so that an overrun shows
inline constexpr Bits local_base = 2 * shared_base;
inline constexpr Bits constant_base = 3 * shared_base;  ///< the kernel's arguments, then tables of constants
inline constexpr Bits global_base = 4 * shared_base;

struct Instruction;
using Handler = void (*)(const Instruction&, Register*, unsigned mask);

enum class Kind : std::uint8_t { compute, load, store, atomic, branch, exit, trap, warp_call, warp_barrier, barrier };
enum class Space : std::uint8_t { generic, global, shared, other };
enum class Vote : std::uint8_t { none, all, any, count };

struct Instruction {
  Kind kind = Kind::compute;
  Handler handler = nullptr;  ///< of an atomic: makes the new value, as operand 0, from the old one, as operand 1
  Type type;
  Type source_type;  ///< of a conversion
  /// In the order of the text. A load, store or atomic leaves out its address, and a warp call its mask.
  std::array<std::uint32_t, 6> operands{};
  unsigned operand_count = 0;
  std::uint32_t guard = discard;
  bool guard_negated = false;
  bool flush = false;
  bool saturate = false;
  int rounding = FE_TONEAREST;
  unsigned option = 0;  ///< the handler's own
  Vote vote = Vote::none;
  Space space = Space::generic;
  std::uint32_t address = discard;  ///< or the mask of a warp call
  Bits offset = 0;
  std::size_t target = 0;
  unsigned double_cost = 0;
  bool starts_block = false;
  std::size_t rank = 0;  ///< of diverged lanes, those at the lowest rank run first
  Tokens text;

  [[nodiscard]] std::string spelled() const;
};

struct Program {
  struct Constant {
    std::uint32_t index;
    Bits value;
  };
  struct Argument {
    std::size_t offset;
    std::size_t bytes;
  };

  std::vector<Instruction> code;
  std::uint32_t registers = special_count;
  std::vector<Constant> constants;
  std::vector<Argument> arguments;
  std::vector<std::byte> constant_memory;
  std::vector<std::size_t> shared_bytes{0};  ///< of each variable; the first is the dynamic one
  std::size_t local_bytes = 0;
  std::uint64_t most_threads = 0;
  bool stores_part_words = false;
};

Program decode(const Source& source, const Function& kernel);

/// Fills in what the opcode settles, or throws Fault.
void decode_opcode(std::string_view opcode, Instruction& instruction);

/// Null if the operation is not modelled. `name` is an opcode without its types and rounding.
Handler arithmetic_handler(std::string_view name, Instruction& instruction);
Handler warp_call_handler(std::string_view name);
void pack_halves(const Instruction& instruction, Register* registers, unsigned mask);
void unpack_halves(const Instruction& instruction, Register* registers, unsigned mask);

/// Ranks a loop before what follows it, and both arms of a branch before their join, so that lanes meet again where
/// they would on a device.
void rank_instructions(std::vector<Instruction>& code);

}  // namespace cavistat::emulation::ptx
