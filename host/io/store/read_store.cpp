#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <map>
#include <memory>
#include <type_traits>

#include "cavistat/core/text.hpp"
#include "cavistat/io/assembly/position_checks.hpp"
#include "cavistat/io/assembly/selection.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/store/checksum.hpp"
#include "cavistat/io/store/hdf5.hpp"
#include "cavistat/io/store/run_store.hpp"

namespace cavistat::io {
namespace {

using hdf5::check;
using hdf5::Failure;
using hdf5::Handle;
using Extent = std::array<hsize_t, 2>;  ///< positions, points
using Keep = ParameterChoice::Keep;

/// Whole numbers serve as frequencies, and as the names of positions.
template <class Value>
std::vector<Value> vector_of(hid_t file, const std::string& name, std::size_t most) {
  if (!hdf5::has_link(file, name)) return {};
  Column::Values values = hdf5::read_vector(file, name, most);
  if (auto* same = std::get_if<std::vector<Value>>(&values)) return std::move(*same);
  std::vector<Value> converted;
  const auto convert = [&](const auto& numbers) {
    for (const auto number : numbers) {
      if constexpr (std::is_same_v<Value, double>) {
        converted.push_back(static_cast<double>(number));
      } else {
        converted.push_back(fmt::format("{}", number));
      }
    }
  };
  if (std::holds_alternative<std::vector<std::string>>(values)) throw Failure(name + " holds text, not numbers");
  if (const auto* integers = std::get_if<std::vector<std::int64_t>>(&values)) convert(*integers);
  if (const auto* numbers = std::get_if<std::vector<double>>(&values)) convert(*numbers);
  return converted;
}

/// MATLAB and C have no type for truth that HDF5 knows, and write a number.
bool is_true(hid_t object, const std::string& attribute) {
  if (!hdf5::has_attribute(object, attribute)) return true;
  const Setting::Value value = hdf5::read_attribute(object, attribute);
  if (const auto* truth = std::get_if<bool>(&value)) return *truth;
  if (const auto* integer = std::get_if<std::int64_t>(&value)) return *integer != 0;
  if (const auto* number = std::get_if<double>(&value)) return *number != 0;
  if (const auto* numbers = std::get_if<std::vector<double>>(&value); numbers != nullptr && numbers->size() == 1) {
    return numbers->front() != 0;
  }
  const std::string word = std::holds_alternative<std::string>(value) ? lower_case(std::get<std::string>(value)) : "";
  if (word != "true" && word != "false") throw Failure("the attribute " + attribute + " is neither true nor false");
  return word == "true";
}

/// Returns false if a value is NaN or beyond `limits::magnitude`.
bool narrow(const double* from, std::size_t count, float* target) {
  int bad = 0;
#pragma omp simd reduction(| : bad)
  for (std::size_t index = 0; index < count; ++index) {
    target[index] = static_cast<float>(from[index]);
    bad |= std::abs(target[index]) <= static_cast<float>(limits::magnitude) ? 0 : 1;
  }
  return bad == 0;
}

/// The values of one parameter.
class Matrix {
 public:
  Matrix(hid_t file, const std::string& name, Extent shape)
      : name_(name), shape_(shape), dataset_(hdf5::open_dataset(file, name)) {
    if (hdf5::shape_of(dataset_) != std::vector(shape.begin(), shape.end()))
      throw Failure(name + " is not positions x points");
    // HDF5 converts compounds member by member, and would leave those that it does not find as they are.
    const Handle type(H5Dget_type(dataset_));
    if (H5Tget_class(type) != H5T_COMPOUND || H5Tget_member_index(type, "r") < 0 ||
        H5Tget_member_index(type, "i") < 0) {
      throw Failure(name + " is not complex, with members r and i");
    }
    const std::vector<hsize_t> chunk = hdf5::chunk_of(dataset_);
    const Handle properties(H5Dget_create_plist(dataset_));
    as_written_ =
        !chunk.empty() && check(H5Tequal(type, hdf5::complex_type())) > 0 && H5Pget_nfilters(properties) == 1 &&
        H5Pget_filter2(properties, 0, nullptr, nullptr, nullptr, 0, nullptr, nullptr) == H5Z_FILTER_FLETCHER32;
    tile_ = chunk.empty() ? Extent{1, shape[1]} : Extent{chunk[0], chunk[1]};
    if (!as_written_) tile_ = {std::min(tile_[0], shape[0]), std::min(tile_[1], shape[1])};
  }

  [[nodiscard]] bool measured() const { return is_true(dataset_, "measured"); }
  [[nodiscard]] hsize_t positions_in_tile() const { return tile_[0]; }

  void read(Extent corner, Extent part, void* values) const {
    const Handle in_file(H5Dget_space(dataset_));
    check(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, corner.data(), nullptr, part.data(), nullptr));
    hdf5::read_dataset(dataset_, hdf5::complex_type(), Handle(H5Screate_simple(2, part.data(), nullptr)), in_file,
                       values);
  }

  /// Reads the first points of every position for that, and keeps them for `read_band`.
  PositionFindings check_positions(Parameter parameter, std::span<const std::string> names) {
    constexpr hsize_t values_kept = 1U << 20U;
    constexpr hsize_t fewest_points = 16;
    const hsize_t points =
        std::min({tile_[1], shape_[1], as_written_ ? std::max(values_kept / shape_[0], fewest_points) : fewest_points});
    std::vector<std::complex<float>> start(shape_[0] * points);
    read_band(0, points, reinterpret_cast<float*>(start.data()));
    start_ = std::move(start);
    std::vector<std::complex<double>> wide;
    std::vector<std::complex<float>> sweep;
    return io::check_positions(parameter, names, {start_.data(), shape_[0], points, points, {}},
                               [&](std::size_t position) {
                                 wide.resize(shape_[1]);
                                 read({position, 0}, {1, shape_[1]}, wide.data());
                                 sweep.assign(wide.begin(), wide.end());
                                 return std::span<const std::complex<float>>(sweep);
                               });
  }

  /// Tile by tile, so that the doubles stay in the cache.
  void read_band(hsize_t first, hsize_t count, float* band) const {
    const hsize_t positions = shape_[0];
    const hsize_t kept = start_.size() / positions;
    const std::size_t room = 2 * tile_[0] * tile_[1] + 1;
    const auto memory = std::make_unique_for_overwrite<double[]>(room);
    const std::span<double> tile(memory.get(), room);
    for (hsize_t top = 0; top < positions; top += tile_[0]) {
      const hsize_t rows = std::min(tile_[0], positions - top);
      for (hsize_t left = first / tile_[1] * tile_[1]; left < first + count; left += tile_[1]) {
        const hsize_t start = std::max(left, first);
        const hsize_t width = std::min(left + tile_[1], first + count) - start;
        if (start + width <= kept) {
          for (hsize_t row = top; row < top + rows; ++row) {
            std::memcpy(band + 2 * (row * count + start - first), &start_[row * kept + start],
                        width * sizeof(start_[0]));
          }
          continue;
        }
        if (as_written_) read_chunk({top, left}, tile);
        if (!as_written_) read({top, start}, {rows, width}, tile.data());
        for (hsize_t row = 0; row < rows; ++row) {
          const hsize_t from = as_written_ ? row * tile_[1] + start - left : row * width;
          if (narrow(&tile[2 * from], 2 * width, band + 2 * ((top + row) * count + start - first))) continue;
          throw Failure(fmt::format("{} is NaN or infinite at position {}", name_, top + row + 1));
        }
      }
    }
  }

 private:
  void read_chunk(Extent corner, std::span<double> tile) const {
    constexpr std::size_t checksum_bytes = 4;
    const std::size_t expected = (tile.size() - 1) * sizeof(double) + checksum_bytes;
    hsize_t stored = 0;
    check(H5Dget_chunk_storage_size(dataset_, corner.data(), &stored));
    if (stored == expected) hdf5::read_stored_chunk(dataset_, corner, tile.data(), expected);
    if (stored != expected || !has_valid_checksum({reinterpret_cast<const unsigned char*>(tile.data()), expected})) {
      throw Failure(fmt::format("{} is damaged: the checksum from position {}, point {} is wrong", name_, corner[0] + 1,
                                corner[1] + 1));
    }
  }

  std::string name_;
  Extent shape_;
  Handle dataset_;
  Extent tile_{};
  std::vector<std::complex<float>> start_;  ///< the first points of every position
  bool as_written_ = false;  ///< not repacked or written by another program: its chunks can be taken as they lie
};

class Store final : public RunSource {
 public:
  /// Positions that were never filled in are an error, or with `tolerant` a warning.
  Store(const std::filesystem::path& path, const ParameterChoice& choice, bool tolerant) : tolerant_(tolerant) {
    header_.name = header_.axis_file = path.string();
    header_.format = "HDF5 store";
    guarded([&] {
      Handle file = hdf5::open_file(path);
      read_header(file);
      matrices_ = choose(file, choice);
      file_ = std::move(file);
    });
  }
  ~Store() override {
    const std::lock_guard lock(hdf5_lock());
    matrices_.clear();
    file_ = Handle();
  }

  [[nodiscard]] const RunHeader& header() const { return header_; }

  [[nodiscard]] Band band(Parameter parameter, std::size_t first, std::size_t count) const override {
    const std::size_t positions = header_.positions.size();
    const std::shared_ptr<void> memory(::operator new(positions * count * sizeof(std::complex<float>)),
                                       [](void* start) { ::operator delete(start); });
    guarded([&] { matrices_.at(parameter).read_band(first, count, static_cast<float*>(memory.get())); });
    return {static_cast<const std::complex<float>*>(memory.get()), positions, count, count, memory};
  }

  void stream(const SweepSink& sink, const Progress& progress) const {
    const hsize_t positions = header_.positions.size();
    sink.start(header_, chosen_, positions);
    const hsize_t step = matrices_.begin()->second.positions_in_tile();
    for (hsize_t top = 0; top < positions; top += step) {
      const Extent part{std::min(step, positions - top), header_.axis.size()};
      std::vector<Trace> traces;
      for (const Parameter parameter : chosen_) {
        traces.push_back({parameter, std::vector<std::complex<double>>(part[0] * part[1]), header_.has_phase,
                          header_.has(parameter)});
        guarded([&] { matrices_.at(parameter).read({top, 0}, part, traces.back().values.data()); });
      }
      sink.take(std::move(traces))();
      if (progress) progress("reading", top + part[0], positions);
    }
  }

 private:
  void guarded(const std::function<void()>& action) const {
    const std::lock_guard lock(hdf5_lock());
    try {
      action();
    } catch (const Failure& failure) {
      throw InputError(header_.name, std::string("cannot be read as a store: ") + failure.what());
    }
  }

  void read_header(hid_t file) {
    if (hdf5::has_attribute(file, "columns")) throw NoSweeps(header_.name, "the file holds a result, not a run");
    header_.domain = hdf5::has_link(file, "time_s") ? Domain::time : Domain::frequency;
    header_.axis = vector_of<double>(file, header_.domain == Domain::time ? "time_s" : "frequency_hz", limits::points);
    header_.positions = vector_of<std::string>(file, "positions", limits::positions);
    header_.warnings = vector_of<std::string>(file, "warnings", limits::points);
    header_.notes = vector_of<std::string>(file, "notes", limits::points);
    header_.reference_ohm = vector_of<double>(file, "reference_ohm", limits::ports);
    header_.has_phase = is_true(file, "has_phase");
    for (const std::string& name : vector_of<std::string>(file, "parameters", limits::ports * limits::ports)) {
      try {
        header_.parameters_in_files.push_back(Parameter::parse(name));
      } catch (const UsageError& error) {
        throw Failure(error.what());
      }
    }
    if (header_.axis.empty() || header_.positions.empty() || header_.parameters_in_files.empty()) {
      throw Failure("it lacks an axis, positions or parameters");
    }
  }

  /// Returns whether any position was measured.
  bool check_positions(Parameter parameter, Matrix& matrix) {
    const PositionFindings found = matrix.check_positions(parameter, header_.positions);
    if (!found.fault.empty() && !tolerant_) throw InputError(header_.name, found.fault);
    if (!found.fault.empty()) header_.warnings.push_back(found.fault);
    if (!found.warning.empty() && std::ranges::none_of(header_.warnings, is_about_repeated_positions)) {
      header_.warnings.push_back(found.warning);
    }
    return found.measured;
  }

  std::map<Parameter, Matrix> choose(hid_t file, const ParameterChoice& choice) {
    std::map<Parameter, Matrix> matrices;
    for (const Parameter parameter : candidates_among(header_.parameters_in_files, choice, header_.name, 0)) {
      Matrix matrix(file, lower_case(parameter.name()), {header_.positions.size(), header_.axis.size()});
      (matrix.measured() && check_positions(parameter, matrix) ? header_.parameters : header_.all_zero)
          .push_back(parameter);
      chosen_.push_back(parameter);
      matrices.emplace(parameter, std::move(matrix));
      if (choice.keep == Keep::first_measured && !header_.parameters.empty()) break;
    }
    if (chosen_.empty())
      throw InputError(header_.name, missing_parameter(choice.parameters.front(), header_.parameters_in_files));
    if (!header_.has_phase && !choice.magnitude_suffices)
      throw InputError(header_.name, missing_phase(chosen_.front()));
    return matrices;
  }

  bool tolerant_;
  RunHeader header_;
  Handle file_;
  std::vector<Parameter> chosen_;
  std::map<Parameter, Matrix> matrices_;
};

}  // namespace

Run open_store(const std::filesystem::path& path, const ReadOptions& options) {
  const auto store = std::make_shared<const Store>(path, options.choice, false);
  require_measured(store->header(), options.choice);
  Run run(store->header(), store);
  if (options.choice.keep != Keep::header_only) return run;
  for (const Parameter parameter : run.header().parameters) {
    for (std::size_t first = 0; first < run.points(); first += run.points_per_band()) {
      static_cast<void>(run.band(parameter, first, std::min(run.points_per_band(), run.points() - first)));
    }
  }
  return run;
}

RunHeader stream_store(const std::filesystem::path& path, const ReadOptions& options, const SweepSink& sink) {
  const Store store(path, options.choice, true);  // so that whatever was stored can be had back
  store.stream(sink, options.progress);
  return store.header();
}

}  // namespace cavistat::io
