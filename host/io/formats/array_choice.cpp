#include "cavistat/io/formats/array_choice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <memory>
#include <set>

#include "cavistat/io/limits.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

using Arrays = std::vector<NamedArray>;

ColumnName::Role role_of(const NamedArray& array) { return parse_column_name(array.name).role; }

/// The distance between neighbours along a dimension.
std::size_t stride_of(const NamedArray& array, std::size_t dimension) {
  std::size_t stride = 1;
  for (std::size_t other = 0; other < array.shape.size(); ++other) {
    if (array.first_index_fastest ? other < dimension : other > dimension) stride *= array.shape[other];
  }
  return stride;
}

/// By its whole name, or by that of its field if no other has it.
const NamedArray& array_called(const Arrays& arrays, const std::string& name, const std::string& file) {
  auto found = std::ranges::find(arrays, name, [](const NamedArray& array) { return array.scope + array.name; });
  if (found != arrays.end()) return *found;
  const auto count = std::ranges::count(arrays, name, &NamedArray::name);
  if (count == 1) return *std::ranges::find(arrays, name, &NamedArray::name);
  throw InputError(file,
                   fmt::format("{} called {}; the file holds {}", count == 0 ? "no array is" : "several fields are",
                               excerpt(name), describe(arrays)));
}

/// An array that the user has named displaces those that mean the same, and the values of other structures.
void rename_arrays(Arrays& arrays, const Request& request) {
  std::map<const NamedArray*, ColumnName> named;
  std::set<std::string> scopes;
  for (const std::string& entry : request.layout.columns) {
    const std::string name = entry.substr(0, entry.find('='));
    const NamedArray& array = array_called(arrays, name, request.file);
    const ColumnName& meaning = named[&array] = parse_column_name(entry.substr(entry.find('=') + 1));
    if (meaning.role == ColumnName::Role::value) scopes.insert(array.scope);
  }
  const auto is_displaced = [&](const NamedArray& array) {
    const ColumnName own = parse_column_name(array.name);
    if (own.role == ColumnName::Role::value && !scopes.empty() && !scopes.contains(array.scope)) return true;
    return std::ranges::any_of(named, [&](const auto& entry) {
      const ColumnName& meaning = entry.second;
      const bool same_value = own.parameter == meaning.parameter && (own.part == meaning.part || entry.first->complex);
      return own.role == meaning.role &&
             (own.role == ColumnName::Role::axis || (own.role == ColumnName::Role::value && same_value));
    });
  };
  Arrays kept;
  for (const NamedArray& array : arrays) {
    const auto entry = named.find(&array);
    if (entry == named.end() && is_displaced(array)) continue;
    kept.push_back(array);
    if (entry != named.end()) kept.back().name = entry->second.text;
  }
  arrays = std::move(kept);
}

/// --columns names the columns of the only matrix that has as many.
void split_table(Arrays& arrays, const Request& request) {
  const std::vector<std::string>& given = request.layout.columns;
  const auto is_table = [&](const NamedArray& array) {
    return array.shape.size() == 2 && std::ranges::count(array.shape, given.size()) > 0;
  };
  if (std::ranges::count_if(arrays, is_table) != 1) {
    throw InputError(request.file,
                     fmt::format("--columns names {} columns, but the file holds {}; name arrays as ARRAY=s21",
                                 given.size(), describe(arrays)));
  }
  const NamedArray table = std::move(*std::ranges::find_if(arrays, is_table));
  const Slicer slice(table);
  const std::size_t across = table.shape[1] == given.size() ? 1 : 0;
  arrays.clear();
  for (std::size_t column = 0; column < given.size(); ++column) {
    arrays.push_back(slice(given[column], {1 - across}, column * stride_of(table, across)));
  }
}

/// An array called "angle" or "amplitude" may belong to the stirrer or the source. It is part of the sweep only if it
/// is as large as the values, and a phase only if there is a magnitude to go with it.
void drop_bystanders(Arrays& arrays) {
  std::size_t largest = 0;
  bool has_magnitude = false;
  for (const NamedArray& array : arrays) {
    const ColumnName name = parse_column_name(array.name);
    if (name.role != ColumnName::Role::value) continue;
    if (!is_phase(name.part)) largest = std::max(largest, array.size());
    has_magnitude |= !is_phase(name.part) && !array.complex;
  }
  std::erase_if(arrays, [&](const NamedArray& array) {
    const ColumnName name = parse_column_name(array.name);
    return name.role == ColumnName::Role::value && !name.parameter &&
           (array.size() < largest || (is_phase(name.part) && !has_magnitude));
  });
}

/// Splits [positions x] points x ports x ports, or ports x ports x points [x positions], into its parameters.
Arrays split_matrix(const NamedArray& matrix, const std::string& file) {
  const std::vector<std::size_t>& shape = matrix.shape;
  const std::size_t rank = shape.size();
  const bool ports_last = shape[rank - 1] == shape[rank - 2];
  const bool ports_first = shape[0] == shape[1];
  const bool last = ports_last && (!ports_first || shape[rank - 1] < shape[0] ||
                                   (shape[rank - 1] == shape[0] && !matrix.first_index_fastest));
  const std::size_t row = last ? rank - 2 : 0;
  if (rank > 4 || (!ports_last && !ports_first) || shape[row] > limits::ports) {
    throw InputError(file, "the shape of " + describe(matrix) + " is not supported");
  }
  std::vector<std::size_t> others;
  for (std::size_t dimension = 0; dimension < rank; ++dimension) {
    if (dimension != row && dimension != row + 1) others.push_back(dimension);
  }
  Arrays parts;
  const Slicer slice(matrix);
  for (std::size_t to_port = 0; to_port < shape[row]; ++to_port) {
    for (std::size_t from_port = 0; from_port < shape[row]; ++from_port) {
      const std::size_t offset = to_port * stride_of(matrix, row) + from_port * stride_of(matrix, row + 1);
      parts.push_back(slice(fmt::format("s{}_{}", to_port + 1, from_port + 1), others, offset));
    }
  }
  return parts;
}

/// Where no name says what it holds, a single complex array can only be the data.
void adopt_complex_array(Arrays& arrays, const std::string& file) {
  if (std::ranges::count(arrays, ColumnName::Role::value, role_of) > 0) return;
  const auto could_be_data = [](const NamedArray& array) {
    return array.complex && lower_case(array.name).find_first_of("yz") != 0;
  };
  if (std::ranges::count_if(arrays, could_be_data) != 1) return;
  const auto data = std::ranges::find_if(arrays, could_be_data);
  if (data->shape.size() <= 2) {
    data->name = "complex";
    return;
  }
  Arrays parts = split_matrix(*data, file);
  arrays.erase(data);
  std::ranges::move(parts, std::back_inserter(arrays));
}

/// Two structures with the same fields are two runs.
void require_one_run(const Arrays& arrays, const std::string& file) {
  std::map<std::pair<std::optional<Parameter>, Part>, const NamedArray*> seen;
  for (const NamedArray& array : arrays) {
    const ColumnName name = parse_column_name(array.name);
    if (name.role != ColumnName::Role::value) continue;
    const NamedArray& first = *seen.try_emplace({name.parameter, name.part}, &array).first->second;
    if (first.scope == array.scope) continue;
    throw InputError(file, fmt::format("the file holds both {} and {}; choose one, as with --columns {}{}={}",
                                       excerpt(first.scope + first.name), excerpt(array.scope + array.name),
                                       array.scope, array.name, lower_case(array.name)));
  }
}

/// Of several axes, those beside the values count, and then those that suit their shape.
void drop_other_axes(Arrays& arrays, bool frequencies_given) {
  const auto found = std::ranges::find(arrays, ColumnName::Role::value, role_of);
  if (found == arrays.end()) return;
  const NamedArray values{found->scope, {}, found->shape, false, false, {}};  // a copy, as `found` will not last
  const auto prefer = [&](const auto& test, bool always) {
    const auto good = [&](const NamedArray& array) { return role_of(array) == ColumnName::Role::axis && test(array); };
    if (!always && std::ranges::none_of(arrays, good)) return;
    std::erase_if(arrays,
                  [&](const NamedArray& array) { return role_of(array) == ColumnName::Role::axis && !test(array); });
  };
  prefer([](const NamedArray& array) { return parse_column_name(array.name).domain == Domain::frequency; },
         frequencies_given);
  prefer([&](const NamedArray& array) { return array.scope == values.scope; }, false);
  prefer([&](const NamedArray& array) { return std::ranges::count(values.shape, array.size()) > 0; }, false);
}

}  // namespace

std::string describe(const NamedArray& array) {
  std::vector<std::string> lengths;
  lengths.reserve(array.shape.size());
  for (const std::size_t length : array.shape) lengths.push_back(std::to_string(length));
  return fmt::format("{} ({}{})", excerpt(array.scope + array.name), join(lengths, " x "),
                     array.complex ? ", complex" : "");
}

std::string describe(const Arrays& arrays) {
  std::vector<std::string> texts;
  for (const NamedArray& array : std::span(arrays).first(std::min<std::size_t>(arrays.size(), 12))) {
    texts.push_back(describe(array));
  }
  return texts.empty() ? "no array of numbers" : join(texts);
}

NamedArray Slicer::operator()(std::string name, const std::vector<std::size_t>& dimensions, std::size_t offset) const {
  NamedArray part{whole_->array.scope, std::move(name), {}, whole_->array.complex, false, {}};
  for (const std::size_t dimension : dimensions) part.shape.push_back(whole_->array.shape[dimension]);
  part.load = [whole = whole_, dimensions, offset] {
    const NamedArray& array = whole->array;
    if (whole->values.real.empty()) whole->values = array.load();
    const ColumnValues& all = whole->values;
    std::vector<std::size_t> elements{offset};
    for (const std::size_t dimension : dimensions) {
      const std::size_t stride = stride_of(array, dimension);
      std::vector<std::size_t> finer;
      finer.reserve(elements.size() * array.shape[dimension]);
      for (const std::size_t element : elements) {
        for (std::size_t index = 0; index < array.shape[dimension]; ++index) finer.push_back(element + index * stride);
      }
      elements = std::move(finer);
    }
    ColumnValues values;
    for (const std::size_t element : elements) {
      values.real.push_back(all.real[element]);
      if (array.complex) values.imaginary.push_back(all.imaginary[element]);
    }
    return values;
  };
  return part;
}

void choose_arrays(Arrays& arrays, const Request& request) {
  const std::vector<std::string>& given = request.layout.columns;
  if (!given.empty() && given.front().find('=') == std::string::npos) return split_table(arrays, request);
  rename_arrays(arrays, request);
  drop_bystanders(arrays);
  adopt_complex_array(arrays, request.file);
  require_one_run(arrays, request.file);
  drop_other_axes(arrays, !request.layout.frequencies_hz.empty());
}

}  // namespace cavistat::io
