#include "cavistat/io/formats/port_impedance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/io/text/words.hpp"

namespace cavistat::io {

void PortImpedances::take(std::string_view line) {
  constexpr std::string_view key = "port impedance";
  line = trimmed(line);
  if (!line.starts_with('!')) return end_comment();
  line = trimmed(line.substr(1));
  if (lower_case(line.substr(0, key.size())) == key) {
    end_comment();
    open_ = true;
    line.remove_prefix(key.size());
  }
  if (!open_) return;
  for (const std::string_view word : words_of(line)) {
    const std::optional<double> number = to_number(word);
    if (!number || !std::isfinite(*number)) return end_comment();
    numbers_.push_back(*number);
  }
}

void PortImpedances::end_comment() {
  const bool matrix = numbers_.size() == 2 * ports_ * ports_;
  for (std::size_t port = 0; port < ports_ && (matrix || numbers_.size() == 2 * ports_); ++port) {
    const std::size_t place = 2 * port * (matrix ? ports_ + 1 : 1);
    const std::complex impedance(numbers_[place], numbers_[place + 1]);
    if (first_.size() == port) first_.push_back(impedance);
    varies_ |= !same_reference(impedance, first_[port]);
  }
  numbers_.clear();
  open_ = false;
}

void PortImpedances::apply(SweepFile& sweep) {
  end_comment();
  if (first_.empty()) return;
  const auto is_resistance = [](std::complex<double> value) {
    return value.real() > 0 && same_reference(value, value.real());
  };
  const std::vector<double> stated = std::move(sweep.reference_ohm);
  sweep.reference_ohm.clear();
  if (varies_ || !std::ranges::all_of(first_, is_resistance)) {
    sweep.notes.emplace_back(
        "the S-parameters refer to the port impedances in the comments, which are complex or vary with frequency");
    return;
  }
  for (const std::complex<double> impedance : first_) sweep.reference_ohm.push_back(impedance.real());
  if (sweep.reference_ohm == stated) return;
  sweep.notes.push_back(fmt::format("the reference is the port impedance in the comments: {:.4g} ohm at port 1",
                                    sweep.reference_ohm.front()));
}

}  // namespace cavistat::io
