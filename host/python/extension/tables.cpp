// Result tables for Python. Columns of numbers go out as NumPy views, and come back as copies.
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "cavistat/io/read_result.hpp"
#include "cavistat/python/bindings.hpp"
#include "cavistat/report/html.hpp"
#include "cavistat/report/output.hpp"
#include "cavistat/report/text_formats.hpp"

namespace cavistat::python {
namespace {

template <class Value>
nb::object to_python(std::vector<Value>& values, nb::handle owner) {
  if constexpr (std::is_arithmetic_v<Value>) {
    return nb::ndarray<nb::numpy, Value>(values.data(), {values.size()}, owner).cast();
  } else {
    return nb::cast(values);
  }
}

nb::list columns_of(nb::pointer_and_handle<Table> table) {
  nb::list columns;
  for (Column& column : table.p->columns) {
    const nb::object values = std::visit([&](auto& cells) { return to_python(cells, table.h); }, column.values);
    columns.append(nb::make_tuple(column.name, column.unit, values));
  }
  return columns;
}

nb::dict settings_of(const Table& table) {
  nb::dict settings;
  for (const Setting& setting : table.settings) settings[nb::cast(setting.name)] = nb::cast(setting.value);
  return settings;
}

template <class Value>
void add_array(Table& table, const std::string& name, const std::string& unit,
               const nb::ndarray<const Value, nb::ndim<1>, nb::c_contig, nb::device::cpu>& values) {
  table.add(name, unit, std::vector<Value>(values.data(), values.data() + values.size()));
}

void add_texts(Table& table, const std::string& name, const std::string& unit, std::vector<std::string> values) {
  table.add(name, unit, std::move(values));
}

}  // namespace

void bind_tables(nb::module_& module) {
  const nb::call_guard<nb::gil_scoped_release> without_gil;
  nb::class_<Table>(module, "Table")
      .def(nb::init<std::string>())
      .def_ro("name", &Table::name)
      .def_rw("inputs", &Table::inputs)
      .def_rw("notes", &Table::notes)
      .def_rw("warnings", &Table::warnings)
      .def_rw("seed", &Table::seed, nb::for_setter(nb::arg("seed").none()))
      .def_rw("backend", &Table::backend)
      .def_rw("backend_reason", &Table::backend_reason)
      .def_rw("details", &Table::details)
      .def_rw("only_for_plots", &Table::only_for_plots)
      .def("columns", columns_of)
      .def("settings", settings_of)
      .def("set", &Table::set)
      .def("add_numbers", add_array<double>)
      .def("add_integers", add_array<std::int64_t>)
      .def("add_texts", add_texts)
      .def(
          "to_text", [](const Table& table) { return to_text(table); }, without_gil)
      .def(
          "save", [](const Table& table, const std::string& path) { save(table, path); }, without_gil)
      .def(
          "save_report",
          [](const Table& table, const std::string& path, const std::string& title, const std::string& note,
             bool dated) { save_report(table, path, {title, note, dated}); },
          without_gil);
  module.def("read_result", [](const std::string& path) { return read_result(path); }, without_gil);
}

}  // namespace cavistat::python
