// What an opcode such as `fma.rm.ftz.f32` says, apart from its operands.
#include <algorithm>
#include <map>

#include "tests/emulation/ptx/interpreter.hpp"
#include "tests/emulation/ptx/program.hpp"

namespace cavistat::emulation::ptx {
namespace {

bool among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// Takes the modifiers that many opcodes share, and returns the rest.
std::string take_modifiers(std::string_view opcode, Instruction& instruction) {
  static const std::map<std::string_view, int> roundings{
      {"rn", FE_TONEAREST}, {"rz", FE_TOWARDZERO}, {"rm", FE_DOWNWARD}, {"rp", FE_UPWARD}};
  const bool memory = among(opcode.substr(0, opcode.find('.')), {"ld", "st", "atom", "red", "cvta"});
  std::string name;
  int types = 0;
  for (std::size_t start = 0; start < opcode.size();) {
    const std::string_view part = opcode.substr(start, opcode.find('.', start) - start);
    start += part.size() + 1;
    const bool to_integer = part.size() == 3 && part.back() == 'i';
    if (const auto type = Type::named(part)) {
      (types++ == 0 ? instruction.type : instruction.source_type) = *type;
    } else if (const auto found = roundings.find(to_integer ? part.substr(0, 2) : part); found != roundings.end()) {
      instruction.rounding = found->second;
      if (to_integer) name += ".whole";
    } else if (part == "ftz") {
      instruction.flush = true;
    } else if (part == "sat" && opcode.ends_with("f32")) {
      instruction.saturate = true;
    } else if (memory && among(part, {"global", "shared"})) {
      instruction.space = part == "global" ? Space::global : Space::shared;
    } else if (memory && among(part, {"local", "param", "const"})) {
      instruction.space = Space::other;
    } else if (part != "uni" && !(memory && among(part, {"nc", "v2", "v4", "to", "volatile"}))) {
      name += (name.empty() ? "" : ".") + std::string(part);
    }
  }
  return name;
}

/// The long ones are the lengths of ptxas's usual sequences. A change of sign is part of the instruction that uses it.
unsigned double_cost(std::string_view name, const Instruction& instruction) {
  const auto is_double = [](const Type& type) { return type.is_float && type.width == 64; };
  if (!is_double(instruction.type) && !is_double(instruction.source_type)) return 0;
  if (among(name, {"mov", "selp", "neg", "abs", "copysign", "ld", "st", "rcp.approx", "rsqrt.approx"})) return 0;
  if (among(name, {"div", "sqrt"})) return 8;
  return name == "rcp" ? 5 : 1;
}

}  // namespace

std::optional<Type> Type::named(std::string_view name) {
  static const std::map<std::string_view, unsigned> widths{{"8", 8}, {"16", 16}, {"32", 32}, {"64", 64}};
  if (name == "pred") return Type{1, false, 1, 0};
  if (name.size() < 2 || !among(name.substr(0, 1), {"b", "u", "s", "f"}) || name == "f16") return std::nullopt;
  const auto found = widths.find(name.substr(1));
  if (found == widths.end()) return std::nullopt;
  const unsigned width = found->second;
  return Type{width, name[0] == 'f', ~Bits{0} >> (64 - width), name[0] == 's' ? Bits{1} << (width - 1) : 0};
}

std::string Instruction::spelled() const {
  std::string line;
  for (const std::string_view token : text) line += (line.empty() || token == "," ? "" : " ") + std::string(token);
  return line;
}

void decode_opcode(std::string_view opcode, Instruction& instruction) {
  static const std::map<std::string_view, Kind> plain{{"ld", Kind::load},
                                                      {"st", Kind::store},
                                                      {"bra", Kind::branch},
                                                      {"ret", Kind::exit},
                                                      {"exit", Kind::exit},
                                                      {"trap", Kind::trap},
                                                      {"bar.sync", Kind::barrier},
                                                      {"barrier.sync", Kind::barrier},
                                                      {"bar.warp.sync", Kind::warp_barrier}};
  static const std::map<std::string_view, Vote> votes{
      {"bar.red.and", Vote::all}, {"bar.red.or", Vote::any}, {"bar.red.popc", Vote::count}};
  const std::string name = take_modifiers(opcode, instruction);
  instruction.double_cost = double_cost(name, instruction);
  if (const auto kind = plain.find(name); kind != plain.end()) {
    instruction.kind = kind->second;
    return;
  }
  if (const auto vote = votes.find(name); vote != votes.end()) {
    instruction.kind = Kind::barrier;
    instruction.vote = vote->second;
    return;
  }
  if (name.starts_with("atom.") || name.starts_with("red.")) {
    instruction.kind = Kind::atomic;
    instruction.handler = arithmetic_handler(name.substr(name.find('.') + 1), instruction);
  } else if (name.starts_with("shfl.") || name.starts_with("vote.")) {
    instruction.kind = Kind::warp_call;
    instruction.handler = warp_call_handler(name);
  } else {
    instruction.handler = arithmetic_handler(name, instruction);
  }
  if (instruction.handler == nullptr) throw Fault("the opcode " + std::string(opcode) + " is not modelled");
}

}  // namespace cavistat::emulation::ptx
