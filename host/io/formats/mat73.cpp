// In version 7.3 a variable is a dataset with its dimensions reversed, or a group if it is a structure. The attribute
// MATLAB_class tells numbers from text and objects, and a complex number is a compound of "real" and "imag".
#include <array>
#include <memory>

#include "cavistat/core/text.hpp"
#include "cavistat/io/formats/mat.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/sources/unpacker.hpp"
#include "cavistat/io/store/hdf5.hpp"
#include "cavistat/io/text/encoding.hpp"

namespace cavistat::io {
namespace {

InputError mat73_fault(const std::string& file, const hdf5::Failure& failure) {
  return {file, std::string("the MATLAB file is damaged: ") + failure.what()};
}

/// Empty if the object has none.
std::string matlab_class(hid_t object) {
  constexpr const char* attribute_name = "MATLAB_class";
  if (!hdf5::has_attribute(object, attribute_name)) return {};
  const hdf5::Handle attribute(H5Aopen(object, attribute_name, H5P_DEFAULT));
  const hdf5::Handle type(H5Aget_type(attribute));
  if (H5Tis_variable_str(type) > 0) return join(hdf5::read_texts_attribute(object, attribute_name));
  std::array<char, 64> letters{};
  if (H5Tget_class(type) != H5T_STRING || H5Tget_size(type) >= letters.size() ||
      H5Sget_simple_extent_npoints(hdf5::Handle(H5Aget_space(attribute))) != 1) {
    return {};
  }
  hdf5::check(H5Aread(attribute, type, letters.data()));
  return letters.data();
}

/// Of the objects in a group, without links that lead elsewhere.
std::vector<std::string> member_names(hid_t group) {
  std::vector<std::string> names;
  const auto add = [](hid_t /*group*/, const char* name, const H5L_info_t* link, void* found) -> herr_t {
    if (link->type == H5L_TYPE_HARD) static_cast<std::vector<std::string>*>(found)->emplace_back(name);
    return 0;
  };
  hdf5::check(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names));
  return names;
}

ColumnValues load_dataset(hid_t dataset, std::size_t count, bool complex) {
  std::vector<double> numbers(complex ? 2 * count : count);
  const hdf5::Handle pair = hdf5::complex_type("real", "imag");
  hdf5::read_dataset(dataset, complex ? static_cast<hid_t>(pair) : H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, numbers.data());
  if (!complex) return {std::move(numbers), {}};
  ColumnValues values{std::vector<double>(count), std::vector<double>(count)};
  for (std::size_t index = 0; index < count; ++index) {
    values.real[index] = numbers[2 * index];
    values.imaginary[index] = numbers[2 * index + 1];
  }
  return values;
}

class Mat73Listing {
 public:
  Mat73Listing(std::string_view bytes, const std::string& file)
      : file_(file),
        handle_(std::make_shared<const hdf5::Handle>(hdf5::open_image(bytes))),
        budget_(std::make_shared<UnpackingBudget>(bytes.size(), file)) {}

  std::vector<NamedArray> arrays() && {
    list(*handle_, "/", "", 0);
    return std::move(arrays_);
  }

 private:
  void list(hid_t group, const std::string& path, const std::string& scope, int depth) {
    for (const std::string& name : member_names(group)) {
      if (++visited_ > limits::arrays) throw hdf5::Failure("its variables are too many, or contain each other");
      const hdf5::Handle object(H5Oopen(group, name.c_str(), H5P_DEFAULT));
      const std::string kind = matlab_class(object);
      const bool numbers = kind == "double" || kind == "single" || kind.starts_with("int") || kind.starts_with("uint");
      if (H5Iget_type(object) == H5I_GROUP && kind == "struct" && depth < mat_structure_depth) {
        list(object, path + name + "/", scope + as_utf8(name) + ".", depth + 1);
      } else if (H5Iget_type(object) == H5I_DATASET && numbers && !hdf5::has_attribute(object, "MATLAB_empty")) {
        add(object, path + name, {scope, as_utf8(name), {}, false, true, {}});
      }
    }
  }

  void add(hid_t dataset, const std::string& path, NamedArray array) {
    const hdf5::Handle type(H5Dget_type(dataset));
    array.complex = H5Tget_class(type) == H5T_COMPOUND;
    if (array.complex && (H5Tget_member_index(type, "real") < 0 || H5Tget_member_index(type, "imag") < 0)) return;
    const std::vector<hsize_t> shape = hdf5::shape_of(dataset);
    array.shape.assign(shape.rbegin(), shape.rend());
    array.load = [handle = handle_, budget = budget_, file = file_, path, count = array.size(),
                  complex = array.complex] {
      budget->spend(count, (complex ? 2 : 1) * sizeof(double));
      try {
        const hdf5::Handle opened(H5Dopen2(*handle, path.c_str(), H5P_DEFAULT));
        hdf5::check_declared_size(opened, "a chunk of " + as_utf8(path), hdf5::chunk_of(opened));
        return load_dataset(opened, count, complex);
      } catch (const hdf5::Failure& failure) {
        throw mat73_fault(file, failure);
      }
    };
    add_array(arrays_, std::move(array), file_);
  }

  const std::string& file_;
  std::shared_ptr<const hdf5::Handle> handle_;
  std::shared_ptr<UnpackingBudget> budget_;
  std::vector<NamedArray> arrays_;
  std::size_t visited_ = 0;
};

}  // namespace

std::vector<NamedArray> list_mat73(std::string_view bytes, const std::string& file) {
  try {
    return Mat73Listing(bytes, file).arrays();
  } catch (const hdf5::Failure& failure) {
    throw mat73_fault(file, failure);
  }
}

}  // namespace cavistat::io
