// The reference impedances that HFSS writes in a comment after each frequency of a Touchstone file.
#pragma once

#include <complex>
#include <cstddef>
#include <string_view>
#include <vector>

#include "cavistat/io/formats/sweep_file.hpp"

namespace cavistat::io {

/// "! Port Impedance" has a real and an imaginary part for each port or, of terminal data, for each pair of ports.
/// The numbers may run on in further comments.
class PortImpedances {
 public:
  explicit PortImpedances(std::size_t ports) : ports_(ports) {}

  /// Takes any line that holds no data.
  void take(std::string_view line);

  /// If there were such comments, they replace the reference of the option line.
  void apply(SweepFile& sweep);

 private:
  void end_comment();

  std::size_t ports_;
  bool open_ = false;
  std::vector<double> numbers_;              ///< of the open comment
  std::vector<std::complex<double>> first_;  ///< of each port
  bool varies_ = false;
};

}  // namespace cavistat::io
