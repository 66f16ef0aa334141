// Runs a kernel from the PTX that nvcc made of it, a warp at a time, and counts its work. Needs no CUDA header.
//
//  1. source.cpp splits the text into functions and variables.
//  2. decode.cpp turns one kernel into instructions, with its calls inlined, and refuses any that are not modelled.
//  3. machine.cpp runs the blocks in turn. spaces.cpp checks and counts every access to memory.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace cavistat::emulation::ptx {

/// A mistake in a kernel, or something that the interpreter does not model.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An instruction or a request is one of a warp, however many of its lanes take part.
struct Counts {
  std::uint64_t launches = 0;
  std::uint64_t instructions = 0;
  /// Those for the double-precision unit. A division, reciprocal or root counts as the steps that it becomes.
  std::uint64_t double_instructions = 0;
  std::uint64_t global_requests = 0;
  std::uint64_t global_sectors = 0;  ///< the 32-byte sectors of each request
  /// Of device memory. A sector counts once in each launch that reads it, and once in each that writes it.
  std::uint64_t bytes_moved = 0;
  std::uint64_t shared_requests = 0;
  std::uint64_t bank_conflicts = 0;  ///< the extra passes that the shared requests take

  Counts& operator+=(const Counts& more);
  [[nodiscard]] double sectors_per_request() const {
    return static_cast<double>(global_sectors) / static_cast<double>(global_requests);
  }
};

struct Launch {
  std::array<unsigned, 3> blocks{1, 1, 1};
  std::array<unsigned, 3> threads{1, 1, 1};
  std::size_t dynamic_shared_bytes = 0;
  std::vector<std::vector<std::byte>> arguments;
  /// The device allocation that holds an address; empty if none does.
  std::function<std::span<std::byte>(const void*)> allocation_at;
};

template <class T>
std::vector<std::byte> argument_bytes(const T& value) {
  const auto bytes = std::as_bytes(std::span(&value, 1));
  return {bytes.begin(), bytes.end()};
}

class Interpreter {
 public:
  /// `file` holds any number of PTX modules as plain text, with anything but text between them.
  explicit Interpreter(std::string file);
  Interpreter(const Interpreter&) = delete;
  Interpreter& operator=(const Interpreter&) = delete;
  ~Interpreter();

  /// `kernel` is a demangled name. Throws Fault.
  Counts run(const std::string& kernel, const Launch& launch);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The symbol itself, if it is not a mangled one.
std::string demangled(const std::string& symbol);

}  // namespace cavistat::emulation::ptx
