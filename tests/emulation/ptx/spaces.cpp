#include "tests/emulation/ptx/spaces.hpp"

#include <algorithm>
#include <cstring>

namespace cavistat::emulation::ptx {
namespace {

constexpr std::byte unwritten{0xff};
constexpr std::size_t sector_bytes = 32;
constexpr std::size_t most_shared_bytes = std::size_t{64} << 10;

bool is_shared(Bits address) { return address >= shared_base && address < local_base; }

/// When all the lanes load from one place, two of them leave the same record as all would.
unsigned lanes_to_check(const Register& addresses, unsigned mask, const Instruction& instruction) {
  const Bits first = addresses.at(std::countr_zero(mask));
  Bits differences = 0;
  for_each_lane(mask, [&](unsigned lane) { differences |= addresses[lane] ^ first; });
  const Bits address = first + instruction.offset;
  if (differences != 0 || (address >= local_base && address < constant_base)) return mask;
  return std::bit_floor(mask) | 1U << std::countr_zero(mask);
}

template <class Word>
void move_words(const Instruction& instruction, Register* registers, unsigned lane, std::byte* place) {
  for (unsigned i = 0; i < instruction.operand_count; ++i, place += sizeof(Word)) {
    Bits& value = registers[instruction.operands[i]][lane];
    auto word = static_cast<Word>(value);
    if (instruction.kind == Kind::store) {
      std::memcpy(place, &word, sizeof word);
    } else {
      std::memcpy(&word, place, sizeof word);
      value = instruction.type(word);
    }
  }
}

void update_atomically(const Instruction& instruction, Register* registers, unsigned lane, std::byte* place) {
  std::array<Register, 4> scratch{};
  std::memcpy(scratch[1].data(), place, instruction.type.bytes());
  scratch[2][0] = registers[instruction.operands[1]][lane];
  scratch[3][0] = registers[instruction.operands[2]][lane];
  Instruction update = instruction;
  update.operands = {0, 1, 2, 3};
  update.handler(update, scratch.data(), 1);
  std::memcpy(place, scratch[0].data(), instruction.type.bytes());
  registers[instruction.operands[0]][lane] = scratch[1][0];
}

void transfer(const Instruction& instruction, Register* registers, unsigned lane, std::byte* place) {
  if (instruction.kind == Kind::atomic) {
    update_atomically(instruction, registers, lane, place);
  } else if (instruction.type.width == 32) {
    move_words<std::uint32_t>(instruction, registers, lane, place);
  } else if (instruction.type.width == 64) {
    move_words<std::uint64_t>(instruction, registers, lane, place);
  } else if (instruction.type.width == 16) {
    move_words<std::uint16_t>(instruction, registers, lane, place);
  } else {
    move_words<std::uint8_t>(instruction, registers, lane, place);
  }
}

}  // namespace

Spaces::Spaces(const Program& program, const Launch& launch, Counts& counts)
    : program_(program),
      launch_(launch),
      counts_(counts),
      place_shift_(program.stores_part_words ? 0 : 2),
      constants_(program.constant_memory) {
  if (launch.arguments.size() != program.arguments.size()) throw Fault("the PTX has another number of arguments");
  for (std::size_t i = 0; i < launch.arguments.size(); ++i) {
    if (launch.arguments[i].size() != program.arguments[i].bytes)
      throw Fault("an argument has another size in the PTX");
    std::ranges::copy(launch.arguments[i], &constants_[program.arguments[i].offset]);
  }
  std::size_t total = 0;
  for (const std::size_t bytes : program.shared_bytes) {
    total += shared_storage_.emplace_back(shared_storage_.empty() ? launch.dynamic_shared_bytes : bytes).size();
    shared_.push_back(make_region(shared_base + shared_.size() * shared_window, shared_storage_.back()));
  }
  if (total > most_shared_bytes) throw Fault("static and dynamic shared memory are too large together");
}

Spaces::Region Spaces::make_region(Bits start, std::span<std::byte> bytes) const {
  Region region{start, bytes, {}, std::vector<std::uint8_t>(bytes.size() / sector_bytes + 1)};
  region.pages.resize((bytes.size() >> place_shift_) / page_places + 1);
  return region;
}

void Spaces::start_block(unsigned threads) {
  clock_.start_block();
  local_.assign(program_.local_bytes * threads, unwritten);
  for (Region& region : shared_) {
    std::ranges::fill(region.bytes, unwritten);
    for (auto& page : region.pages) page.reset();
  }
}

Spaces::Region& Spaces::region_at(Bits address, std::size_t size) {
  const auto holds = [&](const Region& region) {
    return address >= region.start && address - region.start + size <= region.bytes.size();
  };
  if (latest_ != nullptr && holds(*latest_)) return *latest_;
  if (is_shared(address)) {
    const std::size_t index = (address - shared_base) / shared_window;
    if (index >= shared_.size() || !holds(shared_[index])) throw Fault("an overrun of shared memory");
    return *(latest_ = &shared_[index]);
  }
  if (const auto known = std::ranges::find_if(global_, holds); known != global_.end()) return *(latest_ = &*known);
  const std::span<std::byte> allocation = launch_.allocation_at(std::bit_cast<const void*>(address));
  latest_ = &global_.emplace_back(make_region(std::bit_cast<Bits>(allocation.data()), allocation));
  if (!holds(*latest_)) throw Fault("an access outside every device allocation");
  return *latest_;
}

std::byte* Spaces::private_place(Bits address, std::size_t size, Kind kind, unsigned thread) {
  if (address < constant_base) {
    if (address - local_base + size > program_.local_bytes) throw Fault("an overrun of local memory");
    return &local_[thread * program_.local_bytes + address - local_base];
  }
  if (kind != Kind::load) throw Fault("a write to a module's variable is not modelled");
  if (address - constant_base + size > constants_.size()) throw Fault("an overrun of the arguments or constants");
  return &constants_[address - constant_base];
}

void Spaces::check_races(Region& region, std::size_t offset, std::size_t size, Kind kind, unsigned thread) {
  for (std::size_t place = offset >> place_shift_; place <= (offset + size - 1) >> place_shift_; ++place) {
    std::unique_ptr<Page>& page = region.pages[place / page_places];
    if (!page) page = std::make_unique<Page>();
    const Apart race = clock_.access((*page)[place % page_places], kind, thread);
    if (race == Apart::ordered) continue;
    constexpr std::array others{"", "lanes of a warp", "warps of a block", "blocks"};
    throw Fault(std::string("a race in ") + (is_shared(region.start) ? "shared" : "device") + " memory between " +
                others.at(static_cast<std::size_t>(race)) + ", at byte " + std::to_string(offset) + " in thread " +
                std::to_string(thread));
  }
}

/// Sectors are counted from the start of the allocation, which a device aligns to 256 bytes.
void Spaces::count_global(Region& region, std::size_t offset, Kind kind) {
  std::uint8_t& uses = region.sector_uses[offset / sector_bytes];
  const unsigned use = (kind != Kind::store ? 1U : 0U) | (kind != Kind::load ? 2U : 0U);
  if ((use & ~unsigned{uses}) != 0) counts_.bytes_moved += sector_bytes * std::popcount(use & ~unsigned{uses});
  uses |= use;
  if (std::find(request_sectors_.rbegin(), request_sectors_.rend(), &uses) == request_sectors_.rend()) {
    request_sectors_.push_back(&uses);
  }
}

/// A pass serves as many lanes as take 128 bytes, unless two of them need different words of one bank.
void Spaces::count_bank_conflicts(const Register& addresses, unsigned mask, std::size_t size) {
  const std::size_t unit = std::max<std::size_t>(size, 4);
  const auto group = static_cast<unsigned>(128 / unit);
  ++counts_.shared_requests;
  for (unsigned first = 0; first < lane_count; first += group) {
    std::array<Register, lane_count> words;  // `depths` says how much of it is filled
    std::array<unsigned, lane_count> depths{};
    unsigned deepest = 1;
    for_each_lane(mask & ~0U >> (lane_count - group) << first, [&](unsigned lane) {
      const Bits word = addresses[lane] >> std::countr_zero(unit);
      const std::size_t bank = word & (group - 1);
      const std::span seen(words[bank].data(), depths[bank]);
      if (std::ranges::find(seen, word) != seen.end()) return;
      words[bank][depths[bank]++] = word;
      deepest = std::max(deepest, depths[bank]);
    });
    counts_.bank_conflicts += deepest - 1;
  }
}

void Spaces::access(const Instruction& instruction, Register* registers, unsigned mask, unsigned first_thread) {
  const Kind kind = instruction.kind;
  const std::size_t size =
      std::size_t{instruction.type.bytes()} * (kind == Kind::atomic ? 1 : instruction.operand_count);
  const Bits address_bits = instruction.space == Space::shared ? 0xffffffffU : ~Bits{0};
  Register addresses = registers[instruction.address];
  unsigned shared_lanes = 0;
  request_sectors_.clear();
  const unsigned checked = kind == Kind::load ? lanes_to_check(addresses, mask, instruction) : mask;
  for_each_lane(checked, [&](unsigned lane) {
    const Bits address = addresses[lane] = (addresses[lane] + instruction.offset) & address_bits;
    if ((address & (size - 1)) != 0) throw Fault("a misaligned access");
    if (instruction.space != Space::generic && (instruction.space == Space::shared) != is_shared(address)) {
      throw Fault("an address outside the instruction's space");
    }
    if (address >= local_base && address < global_base) {
      transfer(instruction, registers, lane, private_place(address, size, kind, first_thread + lane));
      return;
    }
    Region& region = region_at(address, size);
    const std::size_t offset = address - region.start;
    check_races(region, offset, size, kind, first_thread + lane);
    if (is_shared(address)) {
      shared_lanes |= 1U << lane;
    } else {
      count_global(region, offset, kind);
    }
    transfer(instruction, registers, lane, &region.bytes[offset]);
  });
  for (unsigned i = 0; checked != mask && i < instruction.operand_count; ++i) {
    Register& loaded = registers[instruction.operands[i]];
    for_each_lane(mask, [&, value = loaded.at(std::countr_zero(mask))](unsigned lane) { loaded[lane] = value; });
  }
  if (shared_lanes != 0) count_bank_conflicts(addresses, shared_lanes, size);
  counts_.global_requests += request_sectors_.empty() ? 0 : 1;
  counts_.global_sectors += request_sectors_.size();
}

}  // namespace cavistat::emulation::ptx
