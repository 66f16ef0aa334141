// Files and datasets.
#include "cavistat/io/store/hdf5.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <complex>
#include <cstring>
#include <utility>

#include "cavistat/core/version.hpp"
#include "cavistat/io/formats/sweep_file.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/text/encoding.hpp"

namespace cavistat::io::hdf5 {
namespace {

/// The innermost account is the cause. Of a failed system call it holds the system's message among much else.
herr_t keep_innermost(unsigned /*depth*/, const H5E_error2_t* error, void* kept) {
  constexpr std::string_view mark = "error message = '";
  std::string_view text = error->desc != nullptr ? error->desc : "";
  if (const std::size_t start = text.find(mark); start != std::string_view::npos) {
    text.remove_prefix(start + mark.size());
    text = text.substr(0, text.find('\''));
  }
  auto& cause = *static_cast<std::string*>(kept);
  if (cause.empty()) cause = text;
  return 0;
}

Handle file_access() {
  H5dont_atexit();  // after a failed write, HDF5 crashes when it tidies up
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 10, 7) && !(H5_VERS_MINOR == 12 && H5_VERS_RELEASE == 0)
  check(H5Pset_file_locking(access, false, true));  // files appear whole, and cluster file systems may have no locks
#endif
  return access;
}

Handle creation(hid_t kind) {
  Handle properties(H5Pcreate(kind));
  check(H5Pset_obj_track_times(properties, false));
  return properties;
}

Handle fixed_text_type(std::size_t width) {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, width));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  check(H5Tset_strpad(type, H5T_STR_NULLPAD));
  return type;
}

void write_values(hid_t parent, const std::string& name, hid_t type, const void* values, hsize_t count,
                  const std::string& unit) {
  constexpr hsize_t most_in_chunk = 1U << 16U;
  const hsize_t chunks = count / most_in_chunk + 1;
  Handle dataset = create_dataset(parent, name, type, std::array{count},
                                  std::array{std::max<hsize_t>(1, (count + chunks - 1) / chunks)});
  if (count > 0) check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  if (!unit.empty()) write_attribute(dataset, "unit", unit);
  dataset.close();
}

template <class Value>
std::vector<Value> read_values(hid_t dataset, hid_t type, std::size_t count) {
  if (count > limits::file_bytes / sizeof(Value)) throw Failure("a dataset is over the limit of a file's size");
  std::vector<Value> values(count);
  if (count > 0) read_dataset(dataset, type, H5S_ALL, H5S_ALL, static_cast<void*>(values.data()));
  return values;
}

std::vector<std::string> read_texts(hid_t dataset, hid_t type, std::size_t count) {
  std::vector<std::string> texts;
  if (check(H5Tis_variable_str(type)) > 0) {
    for (char* text : read_values<char*>(dataset, type, count)) {
      texts.emplace_back(text != nullptr ? text : "");
      H5free_memory(text);
    }
    return texts;
  }
  const std::size_t width = H5Tget_size(type);
  const std::vector<char> letters = read_values<char>(dataset, type, count * width);
  for (std::size_t start = 0; start < letters.size(); start += width) {
    texts.emplace_back(&letters[start], strnlen(&letters[start], width));
  }
  return texts;
}

/// Empty if this HDF5 has every filter of the dataset.
std::string missing_filter(hid_t dataset) {
  // As registered with The HDF Group, for files that do not name them.
  constexpr std::array<std::pair<H5Z_filter_t, std::string_view>, 9> registered{{{H5Z_FILTER_SZIP, "szip"},
                                                                                 {307, "bzip2"},
                                                                                 {32000, "LZF"},
                                                                                 {32001, "Blosc"},
                                                                                 {32004, "LZ4"},
                                                                                 {32008, "bitshuffle"},
                                                                                 {32013, "ZFP"},
                                                                                 {32015, "Zstandard"},
                                                                                 {32026, "Blosc2"}}};
  const Handle properties(H5Dget_create_plist(dataset));
  for (int index = 0; index < H5Pget_nfilters(properties); ++index) {
    std::array<char, 64> stored{};
    const H5Z_filter_t filter = H5Pget_filter2(properties, static_cast<unsigned>(index), nullptr, nullptr, nullptr,
                                               stored.size() - 1, stored.data(), nullptr);
    if (filter < 0 || H5Zfilter_avail(filter) > 0) continue;
    std::string name = as_utf8(stored.data());
    for (const auto& [number, known] : registered) {
      if (number == filter && name.empty()) name = known;
    }
    return fmt::format("{}{}number {}{}", name, name.empty() ? "" : " (", filter, name.empty() ? "" : ")");
  }
  return {};
}

}  // namespace

std::int64_t check(std::int64_t status) {
  if (status >= 0) return status;
  std::string cause;
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &cause);
  throw Failure(cause.empty() ? "HDF5 gives no cause" : cause);
}

void Handle::close() {
  if (id_ >= 0) check(H5Idec_ref(std::exchange(id_, -1)));
}

Handle create_file(const std::filesystem::path& path, const std::string& content) {
  const Handle access = file_access();
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  Handle file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation(H5P_FILE_CREATE), access));
  write_attribute(file, "program", std::string("cavistat"));
  write_attribute(file, "version", std::string(version()));
  write_attribute(file, "content", content);
  write_attribute(file, "format_version", format_version);
  return file;
}

Handle open_file(const std::filesystem::path& path) {
  Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, file_access()));
  if (!has_attribute(file, "format_version"))
    throw NoSweeps(path.string(), "this HDF5 file was not written by cavistat");
  const std::uint64_t found = read_unsigned_attribute(file, "format_version");
  if (found != format_version) {
    throw Failure(fmt::format("its layout is version {}, and this cavistat knows version {}", found, format_version));
  }
  return file;
}

Handle open_image(std::string_view bytes) {
  const Handle access = file_access();
  check(H5Pset_fapl_core(access, std::size_t{1} << 16U, false));
  check(H5Pset_file_image(access, const_cast<char*>(bytes.data()), bytes.size()));
  // HDF5 wants a name that no file has, and tells open images apart by it.
  const std::string name = fmt::format("/dev/null/{}", static_cast<const void*>(bytes.data()));
  return Handle(H5Fopen(name.c_str(), H5F_ACC_RDONLY, access));
}

Handle create_group(hid_t parent, const std::string& name) {
  return Handle(H5Gcreate2(parent, name.c_str(), H5P_DEFAULT, creation(H5P_GROUP_CREATE), H5P_DEFAULT));
}

bool has_link(hid_t parent, const std::string& name) { return check(H5Lexists(parent, name.c_str(), H5P_DEFAULT)) > 0; }

Handle complex_type(const char* real, const char* imaginary) {
  Handle type(H5Tcreate(H5T_COMPOUND, sizeof(std::complex<double>)));
  check(H5Tinsert(type, real, 0, H5T_NATIVE_DOUBLE));
  check(H5Tinsert(type, imaginary, sizeof(double), H5T_NATIVE_DOUBLE));
  return type;
}

Handle create_dataset(hid_t parent, const std::string& name, hid_t type, std::span<const hsize_t> shape,
                      std::span<const hsize_t> chunk) {
  const int rank = static_cast<int>(shape.size());
  std::vector<hsize_t> largest(shape.begin(), shape.end());
  largest.front() = H5S_UNLIMITED;
  const Handle space(H5Screate_simple(rank, shape.data(), largest.data()));
  const Handle properties = creation(H5P_DATASET_CREATE);
  check(H5Pset_chunk(properties, rank, chunk.data()));
  check(H5Pset_fletcher32(properties));
  return Handle(H5Dcreate2(parent, name.c_str(), type, space, H5P_DEFAULT, properties, H5P_DEFAULT));
}

std::vector<hsize_t> shape_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> shape(check(H5Sget_simple_extent_ndims(space)));
  check(H5Sget_simple_extent_dims(space, shape.data(), nullptr));
  return shape;
}

std::vector<hsize_t> chunk_of(hid_t dataset) {
  const Handle properties(H5Dget_create_plist(dataset));
  if (H5Pget_layout(properties) != H5D_CHUNKED) return {};
  std::vector<hsize_t> chunk = shape_of(dataset);
  check(H5Pget_chunk(properties, static_cast<int>(chunk.size()), chunk.data()));
  return chunk;
}

void check_declared_size(hid_t dataset, const std::string& name, std::span<const hsize_t> shape) {
  const Handle type(H5Dget_type(dataset));
  const std::size_t overhead = H5Tget_class(type) == H5T_STRING ? sizeof(std::string) : 0;
  auto bytes = static_cast<double>(std::max(H5Tget_size(type) + overhead, sizeof(double)));
  for (const hsize_t length : shape) bytes *= static_cast<double>(length);
  hsize_t file_bytes = 0;
  check(H5Fget_filesize(Handle(H5Iget_file_id(dataset)), &file_bytes));
  if (bytes <= static_cast<double>(
                   std::max<std::uint64_t>(limits::unpacked_allowance_bytes, limits::unpacked_ratio * file_bytes)))
    return;
  throw Failure(
      fmt::format("{} declares {:.0f} MiB, which is over the limit on unpacked size: {} MiB, or {} times the "
                  "file's size if that is more",
                  name, bytes / (1U << 20U), limits::unpacked_allowance_bytes >> 20U, limits::unpacked_ratio));
}

Handle open_dataset(hid_t parent, const std::string& name) {
  Handle dataset(H5Dopen2(parent, name.c_str(), H5P_DEFAULT));
  std::vector<hsize_t> shape = shape_of(dataset);
  std::vector<hsize_t> chunk = chunk_of(dataset);
  if (shape.empty() || shape.size() > 2) throw Failure(name + " is neither a vector nor a matrix");
  const Handle properties(H5Dget_create_plist(dataset));
  const bool elsewhere = H5Pget_layout(properties) == H5D_VIRTUAL || H5Pget_external_count(properties) > 0;
  if (elsewhere && shape.size() == 2) return dataset;  // it is read in bands, from other files
  check_declared_size(dataset, name, shape);
  if (!chunk.empty()) check_declared_size(dataset, "a chunk of " + name, chunk);
  if (std::ranges::count(shape, 0) > 0 || elsewhere) return dataset;
  if (chunk.empty() && H5Dget_storage_size(dataset) == 0) throw Failure(name + " is missing: it was never written");
  if (chunk.empty()) return dataset;
  shape.resize(2, 1);
  chunk.resize(2, 1);
  for (std::array<hsize_t, 2> corner{}; corner[0] < shape[0]; corner[0] += chunk[0]) {
    for (corner[1] = 0; corner[1] < shape[1]; corner[1] += chunk[1]) {
      hsize_t bytes = 0;
      H5Dget_chunk_storage_size(dataset, corner.data(), &bytes);
      if (bytes == 0) throw Failure("a part of " + name + " is missing");
    }
  }
  return dataset;
}

void read_dataset(hid_t dataset, hid_t type, hid_t in_memory, hid_t in_file, void* values) {
  try {
    check(H5Dread(dataset, type, in_memory, in_file, H5P_DEFAULT, values));
  } catch (const Failure&) {
    const std::string filter = missing_filter(dataset);
    if (filter.empty()) throw;
    throw Failure(
        fmt::format("it needs the HDF5 filter {}, which is not installed; write it with gzip or no "
                    "compression, or set HDF5_PLUGIN_PATH to the folder of that filter's plugin",
                    filter));
  }
}

void read_stored_chunk(hid_t dataset, std::span<const hsize_t> corner, void* target,
                       [[maybe_unused]] std::size_t bytes) {
  std::uint32_t filters_left_out = 0;
#if H5_VERS_MAJOR >= 2
  check(H5Dread_chunk2(dataset, H5P_DEFAULT, corner.data(), &filters_left_out, target, &bytes));
#else
  check(H5Dread_chunk(dataset, H5P_DEFAULT, corner.data(), &filters_left_out, target));
#endif
}

void write_vector(hid_t parent, const std::string& name, const Column::Values& values, const std::string& unit) {
  if (const auto* numbers = std::get_if<std::vector<double>>(&values)) {
    return write_values(parent, name, H5T_NATIVE_DOUBLE, numbers->data(), numbers->size(), unit);
  }
  if (const auto* integers = std::get_if<std::vector<std::int64_t>>(&values)) {
    return write_values(parent, name, H5T_NATIVE_INT64, integers->data(), integers->size(), unit);
  }
  // Of fixed width, as texts of variable length lie where no checksum reaches.
  std::vector<std::string> texts = std::get<std::vector<std::string>>(values);
  std::size_t width = 1;
  for (std::string& text : texts) width = std::max(width, (text = as_utf8(text)).size());
  std::string letters(texts.size() * width, '\0');
  for (std::size_t row = 0; row < texts.size(); ++row) texts[row].copy(&letters[row * width], width);
  write_values(parent, name, fixed_text_type(width), letters.data(), texts.size(), unit);
}

Column::Values read_vector(hid_t parent, const std::string& name, std::size_t most) {
  const Handle dataset = open_dataset(parent, name);
  const std::vector<hsize_t> shape = shape_of(dataset);
  if (shape.size() != 1) throw Failure(name + " is not a vector");
  if (shape[0] > most)
    throw Failure(fmt::format("{} has {} values, which is over the limit of {}", name, shape[0], most));
  const Handle type(H5Dget_type(dataset));
  if (H5Tget_class(type) == H5T_STRING) return read_texts(dataset, type, shape[0]);
  if (H5Tget_class(type) == H5T_INTEGER) return read_values<std::int64_t>(dataset, H5T_NATIVE_INT64, shape[0]);
  return read_values<double>(dataset, H5T_NATIVE_DOUBLE, shape[0]);
}

}  // namespace cavistat::io::hdf5
