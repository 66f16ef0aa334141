// Gives a kernel's names their registers and addresses. A call is inlined, with its parameters in local memory.
#include <algorithm>
#include <cstring>
#include <map>

#include "tests/emulation/ptx/interpreter.hpp"
#include "tests/emulation/ptx/program.hpp"

namespace cavistat::emulation::ptx {
namespace {

/// Names and their registers. That of a variable holds its address.
using Scope = std::map<std::string, std::uint32_t, std::less<>>;

std::size_t aligned(std::size_t offset) { return (offset + 15) / 16 * 16; }

class Decoder {
 public:
  explicit Decoder(const Source& source) : source_(source), scopes_(1) {
    Scope& outermost = scopes_.front();
    outermost = {{"_", discard}, {"%laneid", lane_id}, {"WARP_SZ", constant(lane_count)}};
    for (const auto& [name, first] :
         {std::pair{"%tid.", thread_id}, {"%ctaid.", block_id}, {"%ntid.", block_size}, {"%nctaid.", grid_size}}) {
      for (std::uint32_t axis = 0; axis < 3; ++axis) outermost[name + std::string(1, "xyz"[axis])] = first + axis;
    }
  }

  Program kernel(const Function& function) && {
    program_.most_threads = function.most_threads;
    for (const Tokens parameter : function.parameters) {
      const Variable variable(parameter);
      const std::size_t offset = add_constant_memory(variable.bytes);
      program_.arguments.push_back({offset, variable.bytes});
      scopes_.front()[std::string(variable.name)] = constant(constant_base + offset);
    }
    add_body(function.body, {});
    program_.code.emplace_back().kind = Kind::exit;
    rank_instructions(program_.code);
    return std::move(program_);
  }

 private:
  /// Of one function. A return goes to the label with no name.
  struct Labels {
    std::map<std::string_view, std::size_t> places;
    std::vector<std::pair<std::size_t, std::string_view>> uses;
  };

  std::uint32_t constant(Bits value) {
    const auto [entry, fresh] = constants_.try_emplace(value, program_.registers);
    if (fresh) program_.constants.push_back({program_.registers++, value});
    return entry->second;
  }

  std::size_t add_constant_memory(std::size_t bytes) {
    const std::size_t offset = aligned(program_.constant_memory.size());
    program_.constant_memory.resize(offset + bytes);
    return offset;
  }

  Bits allocate(const Variable& variable) {
    if (variable.space == ".shared") {
      if (variable.bytes == 0) return shared_base;
      program_.shared_bytes.push_back(variable.bytes);
      return shared_base + (program_.shared_bytes.size() - 1) * shared_window;
    }
    if (variable.space == ".local" || variable.space == ".param") {
      program_.local_bytes += aligned(variable.bytes);
      return local_base + program_.local_bytes - aligned(variable.bytes);
    }
    const std::size_t start = add_constant_memory(variable.bytes);
    const std::size_t step = Type::named(variable.type).value_or(Type{}).bytes();
    std::size_t offset = start;
    for (const std::string_view token : variable.values) {
      if (token == "{" || token == "}" || token == ",") continue;
      const Bits value = literal(token);
      std::memcpy(&program_.constant_memory.at(offset), &value, step);
      offset += step;
    }
    return constant_base + start;
  }

  std::uint32_t register_of(std::string_view name) {
    for (std::size_t depth = scopes_.size(); depth-- > 0;) {
      if (const auto found = scopes_[depth].find(name); found != scopes_[depth].end()) return found->second;
    }
    const auto declared = source_.variables.find(name);
    if (declared == source_.variables.end()) return constant(literal(name));
    return scopes_.front()[std::string(name)] = constant(allocate(Variable(declared->second)));
  }

  void declare(Tokens statement) {
    if (statement.front() == ".pragma") return;
    if (statement.front() != ".reg") {
      const Variable variable(statement);
      if (variable.type.empty()) throw Fault("the directive " + std::string(variable.space) + " is not modelled");
      scopes_.back()[std::string(variable.name)] = constant(allocate(variable));
      return;
    }
    for (const Tokens names : split_at_commas(statement.subspan(2))) {
      const std::string name(names.front());
      if (names.size() == 1) scopes_.back()[name] = program_.registers++;
      for (Bits i = 0; names.size() > 1 && i < literal(names[2]); ++i) {
        scopes_.back()[name + std::to_string(i)] = program_.registers++;
      }
    }
  }

  void add_body(Tokens rest, Scope parameters) {
    constexpr std::size_t deepest = 100;
    if (scopes_.size() > deepest) throw Fault("recursion is not modelled");
    scopes_.push_back(std::move(parameters));
    Labels labels;
    while (!rest.empty()) {
      std::size_t taken = 1;
      if (rest.front() == "{") {
        scopes_.emplace_back();
      } else if (rest.front() == "}") {
        scopes_.pop_back();
      } else if (rest[1] == ":") {
        labels.places[rest.front()] = program_.code.size();
        taken = 2;
      } else {
        const Tokens statement(rest.begin(), std::ranges::find(rest, ";"));
        taken += statement.size();
        statement.front().starts_with('.') ? declare(statement) : add_instruction(statement, labels);
      }
      rest = rest.subspan(taken);
    }
    labels.places[""] = program_.code.size();
    for (const auto& [user, label] : labels.uses) program_.code[user].target = labels.places.at(label);
    scopes_.pop_back();
  }

  /// `parts` are the result in brackets if there is one, the function, and the arguments in brackets.
  void add_call(const std::vector<Tokens>& parts) {
    std::string_view name;
    std::vector<std::uint32_t> arguments;
    for (const Tokens part : parts) {
      if (part.front() != "(") {
        name = part.front();
        continue;
      }
      for (const Tokens each : split_at_commas(part.subspan(1, part.size() - 2))) {
        arguments.push_back(register_of(each.front()));
      }
    }
    const auto callee = source_.functions.find(name);
    if (callee == source_.functions.end()) throw Fault("a call of " + std::string(name) + " is not modelled");
    Scope parameters;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      parameters[std::string(Variable(callee->second.parameters.at(i)).name)] = arguments[i];
    }
    add_body(callee->second.body, std::move(parameters));
  }

  void add_operand(Tokens part, Instruction& instruction) {
    if (part.front() == "[") {
      instruction.address = register_of(part[1]);
      if (part[2] == "+") instruction.offset = literal(part[3]);
      return;
    }
    if (part.front() == "{" && instruction.kind == Kind::compute) {
      if (part.size() != 5) throw Fault("a move of four parts is not modelled");
      instruction.handler = instruction.operand_count == 0 ? unpack_halves : pack_halves;
    }
    for (const std::string_view token : part) {
      if (token == "{" || token == "}" || token == "," || (token == "|" && instruction.kind == Kind::warp_call))
        continue;
      instruction.operands.at(instruction.operand_count++) = register_of(token);
    }
  }

  void add_instruction(Tokens statement, Labels& labels) {
    Instruction instruction;
    instruction.text = statement;
    if (statement.front() == "@") {
      instruction.guard_negated = statement[1] == "!";
      statement = statement.subspan(instruction.guard_negated ? 2 : 1);
      instruction.guard = register_of(statement.front());
      statement = statement.subspan(1);
    }
    const std::string_view opcode = statement.front();
    std::vector<Tokens> parts = split_at_commas(statement.subspan(1));
    if ((opcode == "call" || opcode == "call.uni") && instruction.guard == discard) {
      add_call(parts);
      return;
    }
    decode_opcode(opcode, instruction);
    if (opcode == "ret" || instruction.kind == Kind::branch) {
      instruction.kind = Kind::branch;
      labels.uses.emplace_back(program_.code.size(), parts.empty() ? "" : parts.front().front());
      parts.clear();
    }
    if (instruction.kind == Kind::warp_call || instruction.kind == Kind::warp_barrier) {
      instruction.address = register_of(parts.back().front());
      parts.pop_back();
    }
    if (instruction.kind == Kind::barrier && parts.size() != (instruction.vote == Vote::none ? 1U : 3U)) {
      throw Fault("a barrier for a part of a block is not modelled");
    }
    if (opcode.starts_with("red.")) instruction.operand_count = 1;
    for (const Tokens part : parts) {
      add_operand(part, instruction);
      if (opcode.starts_with("shfl.") && instruction.operand_count == 1) instruction.operand_count = 2;
    }
    if (instruction.kind == Kind::store && instruction.space != Space::other &&
        instruction.type.bytes() * instruction.operand_count < 4) {
      program_.stores_part_words = true;
    }
    program_.code.push_back(instruction);
  }

  const Source& source_;
  Program program_;
  std::vector<Scope> scopes_;
  std::map<Bits, std::uint32_t> constants_;
};

}  // namespace

Program decode(const Source& source, const Function& kernel) { return Decoder(source).kernel(kernel); }

}  // namespace cavistat::emulation::ptx
