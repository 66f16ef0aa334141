// Runs a launch. Each lane has its own place in the code, and the lanes of a warp that are at one place run together.
#include <cxxabi.h>

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <map>

#include "tests/emulation/ptx/interpreter.hpp"
#include "tests/emulation/ptx/spaces.hpp"

namespace cavistat::emulation::ptx {
namespace {

struct WarpState {
  std::vector<Register> registers;
  std::array<std::size_t, lane_count> places{};
  unsigned index = 0;
  unsigned started = 0;
  unsigned alive = 0;
  unsigned waiting = 0;  ///< at a barrier or a warp call
};

class Machine {
 public:
  /// `warps` only saves making the registers again for each launch.
  Machine(const Program& program, const Launch& launch, std::vector<WarpState>& warps)
      : program_(program),
        launch_(launch),
        threads_(launch.threads[0] * launch.threads[1] * launch.threads[2]),
        spaces_(program, launch, counts_) {
    if (threads_ > program.most_threads) throw Fault("a block is larger than the kernel's launch bounds");
    const std::size_t count = (threads_ + lane_count - 1) / lane_count;
    warps.resize(std::max(warps.size(), count));
    warps_ = std::span(warps).first(count);
    for (unsigned index = 0; index < count; ++index) prepare(warps_[index], index);
  }

  Counts run() && {
    counts_.launches = 1;
    try {
      for (unsigned z = 0; z < launch_.blocks[2]; ++z) {
        for (unsigned y = 0; y < launch_.blocks[1]; ++y) {
          for (unsigned x = 0; x < launch_.blocks[0]; ++x) run_block({x, y, z});
        }
      }
    } catch (const Fault& fault) {
      throw Fault(fault.what() + (", at: " + current_->spelled()));
    }
    return counts_;
  }

 private:
  void prepare(WarpState& warp, unsigned index) const {
    warp.index = index;
    warp.started = ~0U >> (lane_count - std::min(lane_count, threads_ - index * lane_count));
    warp.registers.resize(std::max<std::size_t>(warp.registers.size(), program_.registers));
    for (const auto& constant : program_.constants) warp.registers[constant.index].fill(constant.value);
    for (unsigned axis = 0, below = 1; axis < 3; below *= launch_.threads.at(axis++)) {
      warp.registers[block_size + axis].fill(launch_.threads.at(axis));
      warp.registers[grid_size + axis].fill(launch_.blocks.at(axis));
      for (unsigned lane = 0; lane < lane_count; ++lane) {
        warp.registers[lane_id][lane] = lane;
        warp.registers[thread_id + axis][lane] = (index * lane_count + lane) / below % launch_.threads.at(axis);
      }
    }
  }

  void run_block(std::array<unsigned, 3> block) {
    spaces_.start_block(threads_);
    for (WarpState& warp : warps_) {
      for (unsigned axis = 0; axis < 3; ++axis) warp.registers[block_id + axis].fill(block.at(axis));
      warp.places.fill(0);
      warp.alive = warp.started;
      warp.waiting = 0;
    }
    for (;;) {
      for (WarpState& warp : warps_) {
        while (warp.alive != warp.waiting) run_lowest_lanes(warp);
      }
      const auto left = std::ranges::find_if(warps_, [](const WarpState& warp) { return warp.alive != 0; });
      if (left == warps_.end()) return;
      open_barrier(left->places.at(std::countr_zero(left->alive)));
    }
  }

  void open_barrier(std::size_t place) {
    const Instruction& barrier = *(current_ = &program_.code[place]);
    if (barrier.kind != Kind::barrier) throw Fault("a divergent warp: lanes in the mask of a call never make it");
    Bits ayes = 0;
    for (WarpState& warp : warps_) {
      if (lanes_at(warp, place) != warp.started) throw Fault("a divergent barrier: threads of the block never come");
      for_each_lane(warp.alive, [&](unsigned lane) { ayes += warp.registers[barrier.operands[2]][lane] & 1U; });
    }
    if (barrier.vote == Vote::all) ayes = ayes == threads_ ? 1 : 0;
    if (barrier.vote == Vote::any) ayes = ayes > 0 ? 1 : 0;
    for (WarpState& warp : warps_) {
      if (barrier.vote != Vote::none) warp.registers[barrier.operands[0]].fill(ayes);
      warp.places.fill(place + 1);
      warp.waiting = 0;
    }
    counts_.instructions += warps_.size();
    spaces_.clock().pass_block_barrier();
  }

  static unsigned lanes_at(const WarpState& warp, std::size_t place) {
    unsigned lanes = 0;
    for (unsigned lane = 0; lane < lane_count; ++lane) lanes |= (warp.places[lane] == place ? 1U : 0U) << lane;
    return lanes & warp.alive;
  }

  static void move_lanes(WarpState& warp, unsigned lanes, std::size_t place) {
    for_each_lane(lanes, [&](unsigned lane) { warp.places[lane] = place; });
  }

  static unsigned enabled(const Instruction& instruction, const WarpState& warp, unsigned lanes) {
    if (instruction.guard == discard) return lanes;
    const Register& guard = warp.registers[instruction.guard];
    unsigned set = 0;
    for (unsigned lane = 0; lane < lane_count; ++lane) set |= static_cast<unsigned>(guard[lane] & 1U) << lane;
    return lanes & (instruction.guard_negated ? ~set : set);
  }

  static bool must_wait(const Instruction& instruction, const WarpState& warp, unsigned lanes) {
    if (instruction.kind < Kind::warp_call) return false;
    if (instruction.guard != discard) throw Fault("a guarded barrier or warp call is not modelled");
    if (instruction.kind == Kind::barrier) return true;
    unsigned members = 0;
    for_each_lane(lanes, [&](unsigned lane) {
      const auto mask = static_cast<unsigned>(warp.registers[instruction.address][lane]);
      if ((mask >> lane & 1U) == 0) throw Fault("a lane is missing from its own call's mask");
      if (instruction.kind == Kind::warp_barrier && (warp.alive & ~mask) != 0) {
        throw Fault("a barrier for a part of a warp is not modelled");
      }
      members |= mask;
    });
    return (members & warp.alive & ~lanes) != 0;
  }

  /// Until they part, wait, end, or come to a place where other lanes may be.
  void run_lowest_lanes(WarpState& warp) {
    std::size_t place = warp.places.at(std::countr_zero(warp.alive & ~warp.waiting));
    for_each_lane(warp.alive & ~warp.waiting, [&](unsigned lane) {
      if (program_.code[warp.places[lane]].rank < program_.code[place].rank) place = warp.places[lane];
    });
    const unsigned lanes = lanes_at(warp, place);
    warp.waiting &= ~lanes;
    for (;;) {
      const Instruction& instruction = *(current_ = &program_.code[place]);
      if (must_wait(instruction, warp, lanes)) {
        move_lanes(warp, lanes, place);
        // Lanes that came to the same call earlier may make it complete.
        if (lanes_at(warp, place) == lanes) warp.waiting |= lanes;
        return;
      }
      const unsigned mask = enabled(instruction, warp, lanes);
      ++counts_.instructions;
      ++place;
      if (mask != 0 && instruction.kind == Kind::branch && mask == lanes) {
        place = instruction.target;
      } else if (mask != 0 && (instruction.kind == Kind::branch || instruction.kind == Kind::exit)) {
        move_lanes(warp, lanes, place);
        move_lanes(warp, mask, instruction.target);
        if (instruction.kind == Kind::exit) {
          warp.alive &= ~mask;
          warp.waiting = 0;
        }
        return;
      } else if (mask != 0) {
        execute(instruction, warp, mask);
      }
      if (lanes != warp.alive && program_.code[place].starts_block) break;
    }
    move_lanes(warp, lanes, place);
  }

  void execute(const Instruction& instruction, WarpState& warp, unsigned mask) {
    counts_.double_instructions += instruction.double_cost;
    if (instruction.kind == Kind::compute || instruction.kind == Kind::warp_call) {
      if (instruction.rounding != FE_TONEAREST) std::fesetround(instruction.rounding);
      instruction.handler(instruction, warp.registers.data(), mask);
      if (instruction.rounding != FE_TONEAREST) std::fesetround(FE_TONEAREST);
    } else if (instruction.kind == Kind::warp_barrier) {
      spaces_.clock().pass_warp_barrier(warp.index);
    } else if (instruction.kind == Kind::trap) {
      throw Fault("the kernel trapped");
    } else {
      spaces_.access(instruction, warp.registers.data(), mask, warp.index * lane_count);
    }
  }

  const Program& program_;
  const Launch& launch_;
  unsigned threads_;
  Counts counts_;
  Spaces spaces_;
  std::span<WarpState> warps_;
  const Instruction* current_ = nullptr;
};

}  // namespace

Counts& Counts::operator+=(const Counts& more) {
  for (const auto member :
       {&Counts::launches, &Counts::instructions, &Counts::double_instructions, &Counts::global_requests,
        &Counts::global_sectors, &Counts::bytes_moved, &Counts::shared_requests, &Counts::bank_conflicts}) {
    this->*member += more.*member;
  }
  return *this;
}

std::string demangled(const std::string& symbol) {
  const std::unique_ptr<char, void (*)(void*)> name(abi::__cxa_demangle(symbol.c_str(), nullptr, nullptr, nullptr),
                                                    std::free);
  return name ? name.get() : symbol;
}

struct Interpreter::State {
  struct Kernel {
    const Source* source;
    const Function* function;
    std::optional<Program> program;
  };

  std::string file;
  std::deque<Source> sources;
  std::map<std::string, Kernel> kernels;
  std::vector<WarpState> warps;
};

Interpreter::Interpreter(std::string file) : state_(std::make_unique<State>()) {
  state_->file = std::move(file);
  const std::string_view text = state_->file;
  for (std::size_t end = 0, start = 0; (start = text.find("\n.version ", end)) != std::string_view::npos;) {
    end = text.find('\0', start);
    const Source& source = state_->sources.emplace_back(text.substr(start, end - start));
    for (const auto& [symbol, function] : source.functions) {
      if (function.is_kernel) state_->kernels[demangled(std::string(symbol))] = {&source, &function, std::nullopt};
    }
  }
}

Interpreter::~Interpreter() = default;

Counts Interpreter::run(const std::string& kernel, const Launch& launch) {
  const auto found = state_->kernels.find(kernel);
  if (found == state_->kernels.end()) throw Fault("the PTX has no kernel " + kernel);
  auto& [source, function, program] = found->second;
  try {
    if (!program) program = decode(*source, *function);
    return Machine(*program, launch, state_->warps).run();
  } catch (const Fault& fault) {
    throw Fault(kernel + ": " + fault.what());
  }
}

}  // namespace cavistat::emulation::ptx
