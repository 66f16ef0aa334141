#include "cavistat/io/formats/blocks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "cavistat/core/order.hpp"
#include "cavistat/io/formats/axis_order.hpp"

namespace cavistat::io {
namespace {

void add_new_messages(const SweepFile& block, SweepFile& whole) {
  constexpr std::size_t most = 50;
  for (const auto messages : {&SweepFile::notes, &SweepFile::warnings}) {
    for (const std::string& message : block.*messages) {
      const bool is_new = std::ranges::count(whole.*messages, message) == 0;
      if (is_new && (whole.*messages).size() < most) (whole.*messages).push_back(message);
    }
  }
}

void append_positions(const SweepFile& block, SweepFile& whole, const std::string& file) {
  const std::optional<std::size_t> point = first_difference(whole.axis, block.axis);
  if (point || block.domain != whole.domain) {
    throw InputError(file, block.line_of(std::min(point.value_or(0), block.axis.size() - 1)),
                     fmt::format("this position, of {} points, is on another grid than the first, of {}",
                                 block.axis.size(), whole.axis.size()));
  }
  if (block.reference_ohm != whole.reference_ohm) {
    throw InputError(file, block.header_line, "this position has another reference impedance than the first");
  }
  for (Trace& trace : whole.traces) {
    const Trace& more = *block.find(trace.parameter);
    if (more.has_phase != trace.has_phase) {
      throw InputError(file, block.header_line, trace.parameter.name() + " has a phase at only some positions");
    }
    trace.values.insert(trace.values.end(), more.values.begin(), more.values.end());
    trace.measured |= more.measured;
  }
  whole.positions += block.positions;
  add_new_messages(block, whole);
}

}  // namespace

void Blocks::add(SweepFile block, bool may_be_position, const std::string& file) {
  std::ranges::sort(block.held);
  const auto earlier = may_be_position ? std::ranges::find(blocks_, block.held, &SweepFile::held) : blocks_.end();
  if (earlier == blocks_.end()) return blocks_.push_back(std::move(block));
  append_positions(block, *earlier, file);
  has_positions_ = true;
}

SweepFile Blocks::merged(const std::string& file) && {
  sort_by(blocks_, [](const SweepFile& block) { return block.traces.empty(); });
  SweepFile merged = std::move(blocks_.front());
  for (SweepFile& block : std::span(blocks_).subspan(1)) {
    merged.held.insert(merged.held.end(), block.held.begin(), block.held.end());
    if (block.traces.empty()) continue;
    if (block.axis != merged.axis || block.domain != merged.domain || block.positions != merged.positions) {
      throw InputError(
          file, block.header_line,
          fmt::format("this block has another sweep than the one at line {}; choose one of them with --param",
                      merged.header_line));
    }
    for (Trace& trace : block.traces) {
      if (merged.find(trace.parameter) != nullptr) {
        throw InputError(
            file, block.header_line,
            fmt::format("a second block holds {}; save each block as a file of its own", trace.parameter.name()));
      }
      merged.traces.push_back(std::move(trace));
    }
    add_new_messages(block, merged);
  }
  if (has_positions_) merged.notes.push_back(fmt::format("its {} sweeps were taken as positions", merged.positions));
  return merged;
}

}  // namespace cavistat::io
