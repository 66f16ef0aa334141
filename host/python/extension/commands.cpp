// The commands for Python: their flags as data, and calls that leave the GIL free and can be interrupted.
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <chrono>
#include <optional>

#include "cavistat/api/call.hpp"
#include "cavistat/commands/flags/run.hpp"
#include "cavistat/commands/flags/simulate.hpp"
#include "cavistat/python/bindings.hpp"

namespace cavistat::python {
namespace {

using commands::Command;
using commands::Flag;
using Words = std::vector<std::pair<std::string, std::string>>;

/// No std::exception, which a batch would take for the failure of one run.
struct Cancelled {};

/// Runs `work(progress)` without the GIL. Unless `watcher` is None, it and Python's signal handlers get a turn now and
/// then, and whatever they raise ends the work.
template <class Work>
auto watched(nb::handle watcher, const Work& work) {
  using Clock = std::chrono::steady_clock;
  // Taking the GIL from a busy thread costs up to 5 ms.
  constexpr std::chrono::milliseconds interval(100);
  Clock::time_point next_turn;
  std::optional<nb::python_error> raised;
  const Progress progress = [&](std::string_view stage, std::size_t done, std::size_t total) {
    if (raised) throw Cancelled();
    if (Clock::now() < next_turn && done < total) return;
    const nb::gil_scoped_acquire with_gil;
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      watcher(std::string(stage), done, total);
    } catch (nb::python_error& error) {
      raised.emplace(std::move(error));
      throw Cancelled();
    }
    next_turn = Clock::now() + interval;
  };
  try {
    const bool unwatched = watcher.is_none();
    const nb::gil_scoped_release without_gil;
    return work(unwatched ? Progress() : progress);
  } catch (const Cancelled&) {
    throw std::move(*raised);
  }
}

/// The details that `kept` asks for by their flags stay in the result, and go to no file.
Table call(const std::string& name, const Words& words, const std::map<std::string, Run>& runs,
           const std::vector<std::string>& kept, nb::handle watcher) {
  Command command = api::callable_command(name);
  Flags flags(words.begin(), words.end());
  for (Flag& flag : command.flags) {
    if (std::ranges::count(kept, flag.name) == 0) continue;
    flag.kind = Flag::Kind::value;
    flags.emplace(flag.name, "memory");
  }
  return watched(watcher, [&](const Progress& progress) { return api::call(command, flags, runs, progress); });
}

/// `make(arguments, context)` with the flags of the command `name`.
template <class Make>
Run run_from(const std::string& name, const Words& words, nb::handle watcher, const Make& make) {
  const commands::Arguments arguments =
      api::arguments_of(api::callable_command(name), {words.begin(), words.end()}, {});
  return watched(watcher, [&](const Progress& progress) {
    commands::Context context(arguments, progress);
    return make(arguments, context);
  });
}

Run simulate_run(const Words& words, nb::handle watcher) {
  return run_from("simulate", words, watcher, [](const commands::Arguments& arguments, commands::Context& context) {
    if (!arguments.has("--tau")) throw UsageError("--tau is required");
    return simulate(commands::simulate_settings(arguments, context), context.engine());
  });
}

Run read_run(const Words& words, nb::handle watcher) {
  return run_from("info", words, watcher, [](const commands::Arguments& arguments, const commands::Context& context) {
    return context.open_run("RUN", {commands::parameter_list(arguments), ParameterChoice::Keep::all_required, true});
  });
}

const char* kind_of(const Flag& flag) {
  switch (flag.kind) {
    case Flag::Kind::value:
      return "value";
    case Flag::Kind::toggle:
      return "toggle";
    case Flag::Kind::repeated:
      return "repeated";
    case Flag::Kind::run:
      return "run";
    case Flag::Kind::detail_file:
      return "detail_file";
  }
  return "";
}

}  // namespace

void bind_commands(nb::module_& module) {
  using nb::arg;
  nb::class_<Flag>(module, "Flag")
      .def_ro("name", &Flag::name)
      .def_ro("value_name", &Flag::value_name)
      .def_ro("help", &Flag::help)
      .def_ro("required", &Flag::required)
      .def_prop_ro("kind", kind_of);
  nb::class_<Command>(module, "Command")
      .def_ro("name", &Command::name)
      .def_ro("summary", &Command::summary)
      .def_ro("example", &Command::example)
      .def_ro("flags", &Command::flags)
      .def_ro("output_is_folder", &Command::output_is_folder);
  module.def("commands", api::callable_commands);
  module.def("call", call, arg("name"), arg("words"), arg("runs"), arg("kept"), arg("watcher").none());
  module.def("simulate_run", simulate_run, arg("words"), arg("watcher").none());
  module.def("read_run", read_run, arg("words"), arg("watcher").none());
}

}  // namespace cavistat::python
