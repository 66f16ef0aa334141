// What a parser is asked for, and what it gives: the sweeps of one file, in double precision.
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/core/error.hpp"
#include "cavistat/core/run.hpp"
#include "cavistat/io/read_options.hpp"

namespace cavistat::io {

struct Request {
  std::string file;  ///< for messages, and for its ending
  const FileLayout& layout;
  std::vector<Parameter> wanted;     ///< empty: all. One that the file lacks is not the parser's error.
  std::optional<Parameter> unnamed;  ///< what a trace without a name is, if the user has said

  [[nodiscard]] bool wants(Parameter parameter) const;
};

struct Trace {
  Parameter parameter;
  std::vector<std::complex<double>> values;  ///< one position after another
  bool has_phase = true;
  bool measured = true;  ///< false for an instrument's filler: all zeros, or all -200 dB
};

struct SweepFile {
  std::string format;
  Domain domain = Domain::frequency;
  std::vector<double> axis;          ///< Hz or s
  std::vector<std::uint32_t> lines;  ///< of each point, if the file has lines
  std::size_t header_line = 0;
  std::size_t positions = 1;
  std::vector<Parameter> held;  ///< wanted or not
  std::vector<Trace> traces;
  std::vector<double> reference_ohm;
  std::vector<std::string> notes;  ///< without the file's name
  std::vector<std::string> warnings;

  [[nodiscard]] std::size_t line_of(std::size_t point) const { return point < lines.size() ? lines[point] : 0; }
  [[nodiscard]] const Trace* find(Parameter parameter) const;
};

/// Nothing shows the file to be a sweep. In a folder of sweeps it may be a stray.
class NotASweep : public InputError {
 public:
  enum class Kind {
    other,    ///< prose, or a table of something else
    suspect,  ///< empty, binary, or numbers without names: what a damaged sweep looks like
  };
  NotASweep(const std::string& file, std::size_t line, const std::string& cause, Kind kind)
      : InputError(file, line, cause), kind_(kind), has_line_(line > 0) {}
  [[nodiscard]] Kind kind() const { return kind_; }
  /// True if there is a table, whose header is at fault.
  [[nodiscard]] bool has_line() const { return has_line_; }

 private:
  Kind kind_;
  bool has_line_;
};

/// A folder or an HDF5 file holds nothing that resembles a sweep. To `batch` it is no run, rather than a bad one.
class NoSweeps : public InputError {
 public:
  using InputError::InputError;
};

struct AxisUnit {
  Domain domain = Domain::frequency;
  int exponent = 0;  ///< of ten: 9 for GHz
};

/// From "ghz", "sec", ... in lower case.
std::optional<AxisUnit> axis_unit_named(std::string_view word);

/// Sets the file's domain and brings its axis to Hz or s. Fails at a value that no axis can have.
void scale_axis(SweepFile& sweep, AxisUnit unit, const std::string& file);

/// The parameter that a trace without a name is taken for, with a warning if that is a guess.
Parameter name_unnamed_trace(const Request& request, Parameter guess, SweepFile& sweep);

/// Within 0.5 %, a step that reflects -52 dB. A solver's port impedance changes that much with its mesh.
bool same_reference(std::complex<double> first_ohm, std::complex<double> second_ohm);

}  // namespace cavistat::io
