// Orders a kernel's basic blocks by Bourdoncle's weak topological order: the strongly connected parts in turn, and
// within each, its head and then the same order of the rest.
#include <climits>

#include "tests/emulation/ptx/program.hpp"

namespace cavistat::emulation::ptx {
namespace {

class Ranking {
 public:
  explicit Ranking(std::vector<Instruction>& code) : code_(code), numbers_(code.size()), next_rank_(code.size()) {}

  /// Returns the lowest number that can be reached from the block.
  int visit(std::size_t block) {
    stack_.push_back(block);
    const int own = numbers_[block] = ++count_;
    int head = INT_MAX;
    for (const std::size_t next : successors(block)) {
      head = std::min(head, numbers_[next] == 0 ? visit(next) : numbers_[next]);
    }
    if (head < own) return head;
    numbers_[block] = INT_MAX;
    for (; stack_.back() != block; stack_.pop_back()) numbers_[stack_.back()] = 0;
    stack_.pop_back();
    for (const std::size_t next : successors(block)) {
      if (numbers_[next] == 0) visit(next);
    }
    for (std::size_t at = end_of(block); at-- > block;) code_[at].rank = --next_rank_;
    return INT_MAX;
  }

 private:
  [[nodiscard]] std::size_t end_of(std::size_t block) const {
    std::size_t end = block + 1;
    while (end < code_.size() && !code_[end].starts_block) ++end;
    return end;
  }

  [[nodiscard]] std::vector<std::size_t> successors(std::size_t block) const {
    const std::size_t end = end_of(block);
    const Instruction& last = code_[end - 1];
    std::vector<std::size_t> found;
    if (last.kind == Kind::branch) found.push_back(last.target);
    const bool leaves = (last.kind == Kind::branch || last.kind == Kind::exit) && last.guard == discard;
    if (!leaves && end < code_.size()) found.push_back(end);
    return found;
  }

  std::vector<Instruction>& code_;
  std::vector<int> numbers_;  ///< 0 before a block is visited, and INT_MAX once it is placed
  std::vector<std::size_t> stack_;
  int count_ = 0;
  std::size_t next_rank_;
};

}  // namespace

void rank_instructions(std::vector<Instruction>& code) {
  for (std::size_t at = 0; at + 1 < code.size(); ++at) {
    if (code[at].kind == Kind::branch) code[code[at].target].starts_block = true;
    if (code[at].kind == Kind::branch || code[at].kind == Kind::exit) code[at + 1].starts_block = true;
  }
  Ranking(code).visit(0);
}

}  // namespace cavistat::emulation::ptx
