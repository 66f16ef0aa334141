#include "cavistat/analysis/goe.hpp"

#include "cavistat/commands/flags/ensemble.hpp"

namespace cavistat::commands {
namespace {

Table run_goe(const Arguments& arguments, Context& context) {
  GoeSettings settings;
  settings.ensemble = ensemble_settings(arguments, context);
  settings.size = small_count(arguments, "--size").value_or(settings.size);
  settings.central_fraction = arguments.quantity("--central", Unit::ratio).value_or(settings.central_fraction);
  return goe(settings, context.engine());
}

}  // namespace

Command goe_command() {
  const std::vector<Flag> own = {
      {"--size", "M", "Eigenvalues in a spectrum (default: 512)"},
      {"--central", "SHARE", "The middle part of each spectrum whose spacings count (default: 80%)"},
  };
  return shared_among_ranks({"goe", "Spectra of the Gaussian orthogonal ensemble, and their spacing statistics",
                             "cavistat goe --size 512 --samples 10k --histogram spacings.csv", own + ensemble_flags(),
                             run_goe});
}

}  // namespace cavistat::commands
