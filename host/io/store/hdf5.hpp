// The little of HDF5 that stores and result files need, with handles that close themselves and errors that throw.
//
// Files use the format of HDF5 1.8, which every MATLAB since 2009 reads and whose object headers have checksums.
// Every dataset has a Fletcher-32 checksum, and nothing has a time stamp, so equal content gives equal bytes.
// Hold `hdf5_lock()` while any of these objects is used or destroyed.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/core/table.hpp"
#include "cavistat/io/store/hdf5_lock.hpp"

namespace cavistat::io::hdf5 {

/// Of the layouts in docs/store.md. A reader refuses a later one.
inline constexpr std::int64_t format_version = 1;

/// A call failed. Whoever knows the file turns it into an error for the user.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Returns `status`, or throws Failure with HDF5's own account if it is negative.
std::int64_t check(std::int64_t status);

class Handle {
 public:
  Handle() = default;
  /// Takes over what an HDF5 call returned, after `check`.
  explicit Handle(hid_t returned) : id_(check(returned)) {}
  Handle(Handle&& other) noexcept { std::swap(id_, other.id_); }
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }
  /// Closing writes, so a writer must see it fail.
  void close();

 private:
  hid_t id_ = -1;
};

/// With the attributes that name the program, the version and the `content`.
Handle create_file(const std::filesystem::path& path, const std::string& content);
/// Fails unless the file has a format version that this program knows.
Handle open_file(const std::filesystem::path& path);
/// Any HDF5 file, from a copy of its bytes.
Handle open_image(std::string_view bytes);
Handle create_group(hid_t parent, const std::string& name);
bool has_link(hid_t parent, const std::string& name);
bool has_attribute(hid_t object, const std::string& name);

/// The compound {r, i} of doubles, which h5py reads as complex.
Handle complex_type(const char* real = "r", const char* imaginary = "i");

/// Its first dimension can grow.
Handle create_dataset(hid_t parent, const std::string& name, hid_t type, std::span<const hsize_t> shape,
                      std::span<const hsize_t> chunk);
std::vector<hsize_t> shape_of(hid_t dataset);
/// Empty unless the dataset is stored in chunks.
std::vector<hsize_t> chunk_of(hid_t dataset);
/// Fails if so many values of the dataset are more than a file of this size may unpack to. Unwritten or compressed
/// values take little room in it.
void check_declared_size(hid_t dataset, const std::string& name, std::span<const hsize_t> shape);
/// Fails as `check_declared_size` does, or if a part is missing, which HDF5 would read as zeros.
Handle open_dataset(hid_t parent, const std::string& name);
/// H5Dread, with a failure that names the filter if this HDF5 lacks it.
void read_dataset(hid_t dataset, hid_t type, hid_t in_memory, hid_t in_file, void* values);
/// The chunk that starts at `corner` as it lies in the file, where it must take `bytes`.
void read_stored_chunk(hid_t dataset, std::span<const hsize_t> corner, void* target, std::size_t bytes);

void write_vector(hid_t parent, const std::string& name, const Column::Values& values, const std::string& unit = {});
/// Fails, before it reads any, if there are more than `most` values.
Column::Values read_vector(hid_t parent, const std::string& name, std::size_t most = SIZE_MAX);

void write_attribute(hid_t object, const std::string& name, const Setting::Value& value);
void write_texts_attribute(hid_t object, const std::string& name, const std::vector<std::string>& texts);
void write_unsigned_attribute(hid_t object, const std::string& name, std::uint64_t value);
Setting::Value read_attribute(hid_t object, const std::string& name);
std::vector<std::string> read_texts_attribute(hid_t object, const std::string& name);
std::uint64_t read_unsigned_attribute(hid_t object, const std::string& name);
std::vector<std::string> attribute_names(hid_t object);

}  // namespace cavistat::io::hdf5
