// What the positions of a run are checked for, whether they come from files, a store or the caller's arrays.
#pragma once

#include <complex>
#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "cavistat/io/formats/sweep_file.hpp"

namespace cavistat::io {

/// Equal for equal sweeps. Measured sweeps differ everywhere, so a sample of the values tells them apart.
std::size_t fingerprint_of(std::span<const std::complex<double>> sweep);

/// The warning about positions that count twice, which makes every uncertainty too small. Each pair is "b = a".
std::string repeated_positions(std::vector<std::string> pairs);
bool is_about_repeated_positions(const std::string& warning);

/// Fails if some positions of a file's trace, and not all, were never filled in.
void require_every_position(const Trace& trace, std::size_t points, const std::string& file);

struct PositionFindings {
  bool measured = true;  ///< false if every position is zero
  std::string fault;     ///< names the positions that were never filled in, if some were
  std::string warning;   ///< names those that repeat others
};

/// `start` has the first points of every position. `whole_sweep` is asked only for positions that look blank or
/// repeated there; what it gives must last until the next call.
PositionFindings check_positions(Parameter parameter, std::span<const std::string> names, const Band& start,
                                 const std::function<std::span<const std::complex<float>>(std::size_t)>& whole_sweep);

/// The first fifty, with commas between them.
std::string shortened_list(std::vector<std::string> names);

}  // namespace cavistat::io
