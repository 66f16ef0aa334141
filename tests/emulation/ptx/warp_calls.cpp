// Shuffles and votes, once all the lanes that take part have come.
#include <map>

#include "tests/emulation/ptx/program.hpp"

namespace cavistat::emulation::ptx {
namespace {

enum class ShuffleMode { up, down, butterfly, index };

/// The operands are the result, whether the source was in range, the value, the lane operand and the limits.
template <ShuffleMode mode>
void shuffle_lanes(const Instruction& instruction, Register* registers, unsigned mask) {
  const auto& at = instruction.operands;
  const Register offered = registers[at[2]];
  for_each_lane(mask, [&](unsigned lane) {
    const unsigned operand = registers[at[3]][lane] & 31U;
    const unsigned segment = registers[at[4]][lane] >> 8U & 31U;
    const auto limit = static_cast<int>((lane & segment) | (registers[at[4]][lane] & 31U & ~segment));
    auto source = static_cast<int>((lane & segment) | (operand & ~segment));
    if (mode == ShuffleMode::up) source = static_cast<int>(lane - operand);
    if (mode == ShuffleMode::down) source = static_cast<int>(lane + operand);
    if (mode == ShuffleMode::butterfly) source = static_cast<int>(lane ^ operand);
    const bool in_range = mode == ShuffleMode::up ? source >= limit : source <= limit;
    const unsigned from = in_range ? static_cast<unsigned>(source) : lane;
    const bool takes_part = ((mask & registers[instruction.address][lane]) >> from & 1U) != 0;
    registers[at[0]][lane] = takes_part ? offered[from] : ~Bits{0};
    registers[at[1]][lane] = in_range ? 1 : 0;
  });
}

template <Vote kind>
void vote_lanes(const Instruction& instruction, Register* registers, unsigned mask) {
  Bits ayes = 0;
  for_each_lane(mask, [&](unsigned lane) { ayes |= (registers[instruction.operands[1]][lane] & 1U) << lane; });
  for_each_lane(mask, [&](unsigned lane) {
    const Bits members = mask & registers[instruction.address][lane];
    Bits result = ayes & members;
    if (kind == Vote::all) result = result == members ? 1 : 0;
    if (kind == Vote::any) result = result != 0 ? 1 : 0;
    registers[instruction.operands[0]][lane] = result;
  });
}

}  // namespace

Handler warp_call_handler(std::string_view name) {
  static const std::map<std::string_view, Handler> handlers{{"shfl.sync.up", shuffle_lanes<ShuffleMode::up>},
                                                            {"shfl.sync.down", shuffle_lanes<ShuffleMode::down>},
                                                            {"shfl.sync.bfly", shuffle_lanes<ShuffleMode::butterfly>},
                                                            {"shfl.sync.idx", shuffle_lanes<ShuffleMode::index>},
                                                            {"vote.sync.all", vote_lanes<Vote::all>},
                                                            {"vote.sync.any", vote_lanes<Vote::any>},
                                                            {"vote.sync.ballot", vote_lanes<Vote::none>}};
  const auto found = handlers.find(name);
  return found == handlers.end() ? nullptr : found->second;
}

}  // namespace cavistat::emulation::ptx
