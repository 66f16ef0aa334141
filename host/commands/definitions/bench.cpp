#include "cavistat/analysis/bench.hpp"

#include <algorithm>

#include "cavistat/commands/command.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/io/read_result.hpp"

namespace cavistat::commands {
namespace {

Table run_bench(const Arguments& arguments, Context& context) {
  constexpr std::uint64_t most_repeats = 10'000;
  BenchSettings settings;
  if (const auto list = arguments.text("--kernel")) {
    for (const std::string_view name : split(*list, ',')) settings.kernels.push_back(lower_case(name));
  }
  settings.repeats = static_cast<int>(arguments.count("--repeats", 1, most_repeats).value_or(settings.repeats));
  settings.duration_s = arguments.quantity("--duration", Unit::second).value_or(settings.duration_s);
  settings.quick = arguments.has("--quick");
  const std::optional<std::string> old_file = arguments.text("--compare");
  if (old_file) settings.baseline = read_result(*old_file);

  Table table = bench(settings, context.engine());
  if (old_file) table.inputs.push_back(*old_file);
  if (std::ranges::count(table.texts("status"), "wrong") > 0) context.set_exit_status(1);
  return table;
}

}  // namespace

Command bench_command() {
  return {"bench",
          "How fast each kernel runs on this machine, and whether it is right",
          "cavistat bench -o before.json\n"
          "cavistat bench --compare before.json",
          {
              {"--kernel", "LIST", "Any of " + join(bench_kernels()) + " (default: all)"},
              {"--quick", "", "Only the smallest size of each kernel", Flag::Kind::toggle},
              {"--repeats", "N", "Timed calls for each row (default: 5)"},
              {"--duration", "TIME", "Grow each batch until a call takes at least this long (default: 30ms)"},
              {"--compare", "OLD.json", "Add each row's speed ratio to an earlier result"},
          },
          run_bench};
}

}  // namespace cavistat::commands
