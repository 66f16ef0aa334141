#include "cavistat/io/convert.hpp"

#include "cavistat/core/text.hpp"
#include "cavistat/io/store/run_store.hpp"

namespace cavistat {
namespace {

using Paths = std::vector<std::filesystem::path>;

/// Lists the files at once, before any output appears among them.
std::function<RunHeader(const io::SweepSink&)> producer(const Paths& paths, const ReadOptions& options) {
  if (io::names_a_store(paths))
    return [&](const io::SweepSink& sink) { return io::stream_store(paths.front(), options, sink); };
  return [&, files = io::list_run(paths, options)](const io::SweepSink& sink) {
    return io::read_sweeps(files, options, sink);
  };
}

Table table_about(const RunHeader& header) {
  Table table("convert");
  table.inputs = {header.name};
  table.notes = header.notes;
  table.warnings = header.warnings;
  if (!header.reference_ohm.empty()) table.set("reference_ohm", header.reference_ohm);
  return table;
}

Table table_about_store(const RunHeader& header) {
  Table table = table_about(header);
  table.add("positions", "", std::vector{static_cast<std::int64_t>(header.positions.size())});
  table.add("points", "", std::vector{static_cast<std::int64_t>(header.axis.size())});
  return table;
}

}  // namespace

ParameterChoice parameters_to_convert(std::vector<Parameter> wanted) {
  return {std::move(wanted), ParameterChoice::Keep::all_required, true};
}

Table convert_to_store(const Paths& paths, const ReadOptions& options, const std::filesystem::path& store) {
  return table_about_store(io::write_store(store, producer(paths, options)));
}

Table convert_to_store(const io::RunFiles& files, const ReadOptions& options, const std::filesystem::path& store) {
  return table_about_store(
      io::write_store(store, [&](const io::SweepSink& sink) { return io::read_sweeps(files, options, sink); }));
}

Table convert_to_table(const Paths& paths, const ReadOptions& options) {
  struct Parts {
    std::string name;
    std::vector<double> real;
    std::vector<double> imaginary;
  };
  std::vector<Parts> parts;
  const auto start = [&](const RunHeader& /*header*/, const std::vector<Parameter>& parameters,
                         std::size_t /*positions*/) {
    for (const Parameter parameter : parameters) parts.push_back({lower_case(parameter.name()), {}, {}});
  };
  const auto take = [&parts](std::vector<io::Trace> traces) {
    return [&parts, traces = std::move(traces)] {
      for (std::size_t index = 0; index < traces.size(); ++index) {
        for (const std::complex<double> value : traces[index].values) {
          parts[index].real.push_back(value.real());
          parts[index].imaginary.push_back(value.imag());
        }
      }
    };
  };
  const RunHeader header = producer(paths, options)({start, take});

  std::vector<std::int64_t> positions;
  std::vector<double> axis;
  for (std::size_t position = 1; position <= header.positions.size(); ++position) {
    positions.insert(positions.end(), header.axis.size(), static_cast<std::int64_t>(position));
    axis.insert(axis.end(), header.axis.begin(), header.axis.end());
  }
  Table table = table_about(header);
  const bool in_time = header.domain == Domain::time;
  table.add("position", "", std::move(positions));
  table.add(in_time ? "time_s" : "frequency_hz", in_time ? "s" : "Hz", std::move(axis));
  for (Parts& part : parts) {
    table.add(part.name + (header.has_phase ? "_re" : "_linear"), "", std::move(part.real));
    if (header.has_phase) table.add(part.name + "_im", "", std::move(part.imaginary));
  }
  return table;
}

}  // namespace cavistat
