// All allocations come from one reserved range whose addresses are never used twice, so a fault
// inside it is an overrun, a use after free or an access by the host.
#include "tests/emulation/memory.hpp"

#include <sanitizer/asan_interface.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <map>
#include <string_view>

#include "tests/emulation/state.hpp"

namespace cavistat::emulation {
namespace {

constexpr std::size_t arena_bytes = std::size_t{1} << 40;
/// A multiple of every page size in use.
constexpr std::size_t guard_bytes = std::size_t{1} << 20;
/// The widest vector load. A real device aligns to 256 bytes, which would hide small overruns.
constexpr std::size_t alignment = 16;
constexpr std::size_t max_shared_bytes = std::size_t{64} << 10;

std::size_t round_up(std::size_t value, std::size_t step) { return (value + step - 1) / step * step; }

std::size_t page_bytes() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

struct Allocation {
  unsigned char* pages;
  std::size_t mapped_bytes;
  unsigned char* start;
  std::size_t bytes;

  [[nodiscard]] std::size_t bytes_before() const { return static_cast<std::size_t>(start - pages); }
  [[nodiscard]] std::size_t bytes_after() const { return mapped_bytes - bytes_before() - bytes; }
};

using Allocations = std::map<const void*, Allocation, std::greater<>>;

struct Arena {
  unsigned char* base = nullptr;
  std::size_t used = guard_bytes;
  Allocations device;
  Allocations pinned;
  std::size_t device_bytes = 0;
  int open_accesses = 0;
  struct sigaction previous_handler{};

  [[nodiscard]] bool holds(const void* address) const {
    return std::bit_cast<std::uintptr_t>(address) - std::bit_cast<std::uintptr_t>(base) < arena_bytes;
  }
};

Arena& arena();

const Allocation* find(const Allocations& allocations, const void* start, std::size_t bytes) {
  const auto found = allocations.lower_bound(start);
  if (found == allocations.end()) {
    return nullptr;
  }
  const std::size_t offset = std::bit_cast<std::uintptr_t>(start) - std::bit_cast<std::uintptr_t>(found->first);
  const Allocation& allocation = found->second;
  return offset <= allocation.bytes && bytes <= allocation.bytes - offset ? &allocation : nullptr;
}

void on_fault(int signal, siginfo_t* info, void* /*context*/) {
  if (!arena().holds(info->si_addr)) {
    // The instruction faults again, and the earlier handler gets it.
    sigaction(signal, &arena().previous_handler, nullptr);
    return;
  }
  const std::string_view message =
      arena().open_accesses == 0 ? "CUDA emulation: the host touched device memory, or overran page-locked memory\n"
                                 : "CUDA emulation: overrun of device or shared memory, or use after free\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, message.data(), message.size());
  std::abort();
}

Arena& arena() {
  static Arena instance = [] {
    Arena made;
    void* base = mmap(nullptr, arena_bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    require(base != MAP_FAILED, "cannot reserve addresses for device memory");
    made.base = static_cast<unsigned char*>(base);
    struct sigaction handler{};
    handler.sa_sigaction = on_fault;
    handler.sa_flags = SA_SIGINFO;
    sigaction(SIGSEGV, &handler, &made.previous_handler);
    return made;
  }();
  return instance;
}

void protect(const Allocation& allocation, bool open) {
  require(mprotect(allocation.pages, allocation.mapped_bytes, open ? PROT_READ | PROT_WRITE : PROT_NONE) == 0,
          "cannot change the protection of memory");
}

/// Ends as close to the following guard as alignment allows.
Allocation map_poisoned(std::size_t bytes) {
  const std::size_t mapped_bytes = round_up(bytes, page_bytes());
  unsigned char* pages = arena().base + arena().used;
  arena().used += mapped_bytes + guard_bytes;
  require(arena().used < arena_bytes, "out of addresses for device memory");
  const Allocation allocation{pages, mapped_bytes, pages + mapped_bytes - round_up(bytes, alignment), bytes};
  protect(allocation, true);
  std::memset(pages, poison, mapped_bytes);
  ASAN_POISON_MEMORY_REGION(pages, allocation.bytes_before());
  ASAN_POISON_MEMORY_REGION(allocation.start + bytes, allocation.bytes_after());
  return allocation;
}

std::size_t unmap(Allocations& allocations, void* memory) {
  const auto found = allocations.find(memory);
  require(found != allocations.end(), "freeing memory that is not a live allocation of that kind");
  const Allocation allocation = found->second;
  allocations.erase(found);
  madvise(allocation.pages, allocation.mapped_bytes, MADV_DONTNEED);
  protect(allocation, false);
  --state().live_resources;
  return allocation.bytes;
}

[[gnu::no_sanitize_address]] bool is_poison(const unsigned char* start, std::size_t bytes) {
  unsigned char common = poison;
  for (std::size_t index = 0; index < bytes; ++index) {
    common &= start[index];
  }
  return common == poison;
}

}  // namespace

void* allocate_device(std::size_t bytes) {
  const Settings& settings = state().settings;
  Counters& counters = state().counters;
  if (bytes > settings.memory_bytes ||
      arena().device_bytes + bytes + settings.contested_bytes > settings.memory_bytes) {
    ++counters.refused_allocations;
    return nullptr;
  }
  const Allocation allocation = map_poisoned(bytes);
  protect(allocation, arena().open_accesses > 0);
  arena().device.emplace(allocation.start, allocation);
  arena().device_bytes += bytes;
  ++counters.allocations;
  counters.peak_memory_bytes = std::max(counters.peak_memory_bytes, arena().device_bytes);
  ++state().live_resources;
  return allocation.start;
}

void free_device(void* memory) { arena().device_bytes -= unmap(arena().device, memory); }

std::size_t device_bytes_in_use() { return arena().device_bytes; }

void* allocate_pinned(std::size_t bytes) {
  const Allocation allocation = map_poisoned(bytes);
  arena().pinned.emplace(allocation.start, allocation);
  ++state().live_resources;
  return allocation.start;
}

void free_pinned(void* memory) { unmap(arena().pinned, memory); }

bool is_device(const void* start, std::size_t bytes) { return find(arena().device, start, bytes) != nullptr; }

bool is_pinned(const void* start, std::size_t bytes) { return find(arena().pinned, start, bytes) != nullptr; }

std::span<std::byte> device_allocation_at(const void* address) {
  const Allocation* const found = find(arena().device, address, 1);
  return found == nullptr ? std::span<std::byte>() : std::as_writable_bytes(std::span(found->start, found->bytes));
}

bool is_foreign_to_device(const void* address) {
  if (arena().holds(address)) {
    return !is_device(address, 0);
  }
  // Stacks, heaps and position-independent programs lie above this; integers seldom do.
  constexpr std::uintptr_t lowest_host_address = std::uintptr_t{1} << 46;
  const std::uintptr_t page = std::bit_cast<std::uintptr_t>(address) / page_bytes() * page_bytes();
  unsigned char resident = 0;
  return page >= lowest_host_address && mincore(std::bit_cast<void*>(page), 1, &resident) == 0;
}

void check_padding() {
  for (const auto& [start, allocation] : arena().device) {
    require(is_poison(allocation.pages, allocation.bytes_before()) &&
                is_poison(allocation.start + allocation.bytes, allocation.bytes_after()),
            "overrun of device memory: a write just outside an allocation");
  }
}

DeviceAccess::DeviceAccess() {
  if (arena().open_accesses++ == 0) {
    for (const auto& [start, allocation] : arena().device) {
      protect(allocation, true);
    }
  }
}

DeviceAccess::~DeviceAccess() {
  if (--arena().open_accesses == 0) {
    check_padding();
    for (const auto& [start, allocation] : arena().device) {
      protect(allocation, false);
    }
  }
}

unsigned char* fresh_shared_memory(std::size_t bytes) {
  static const Allocation window = map_poisoned(max_shared_bytes);
  const std::size_t padded = round_up(bytes, alignment);
  unsigned char* start = window.start + max_shared_bytes - padded;
  ASAN_POISON_MEMORY_REGION(window.start, max_shared_bytes);
  ASAN_UNPOISON_MEMORY_REGION(start, bytes);
  std::memset(start, poison, bytes);
  return start;
}

}  // namespace cavistat::emulation
