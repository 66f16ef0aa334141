#include "cavistat/analysis/modes/tables.hpp"

#include <fmt/core.h>

#include "cavistat/analysis/row_columns.hpp"
#include "cavistat/core/quantity.hpp"

namespace cavistat::modal {
namespace {

/// The median width over the mean spacing, among a resonance and its neighbours.
double local_overlap(std::span<const Resonance> all, std::size_t index, FrequencyBand band) {
  constexpr std::size_t most = 21;
  const std::size_t count = std::min(most, all.size());
  if (count < 2 || all[index].is_overmoded()) return no_value;
  const auto near = all.subspan(std::min(index - std::min(index, most / 2), all.size() - count), count);
  std::vector<double> widths_hz = column_of(near, &Resonance::width_hz);
  // A few resonances may lie together by chance, so their spacing is taken from the whole band.
  if (count < most) return quantile(widths_hz, 0.5) * static_cast<double>(count) / (band.stop_hz - band.start_hz);
  return quantile(widths_hz, 0.5) * static_cast<double>(count - 1) /
         (near.back().frequency_hz.value - near.front().frequency_hz.value);
}

/// The resonances that one row of a summary covers.
struct Pool {
  enum class Rows { distinct, stable, ok };

  std::vector<const Resonance*> members;
  double searched_hz = 0;   ///< the band's width, times the number of sweeps
  double overmoded_hz = 0;  ///< the part of that

  template <class Getter>
  [[nodiscard]] double quantile_of(const Getter& getter, double fraction, Rows rows) const {
    std::vector<double> values;
    for (const Resonance* member : members) {
      if (member->is_overmoded() ||
          (rows == Rows::stable && (member->status == "unstable" || member->status == "unresolved")))
        continue;
      if (rows != Rows::ok || member->status == "ok") values.push_back(std::invoke(getter, *member));
    }
    return values.empty() ? no_value : quantile(values, fraction);
  }
  [[nodiscard]] double q(Estimate Resonance::* which, double fraction) const {
    return quantile_of([&](const Resonance& each) { return (each.*which).value; }, fraction,
                       which == &Resonance::unloaded_q ? Rows::ok : Rows::stable);
  }
  [[nodiscard]] double overmoded_share() const { return overmoded_hz / searched_hz; }
  /// Withheld where much of the band has more modes than can be counted.
  [[nodiscard]] double density_per_hz() const {
    constexpr double most_overmoded = 0.25;
    if (overmoded_share() > most_overmoded) return no_value;
    const auto distinct = std::ranges::count(members, false, &Resonance::is_overmoded);
    return static_cast<double>(distinct) / (searched_hz - overmoded_hz);
  }
  [[nodiscard]] double overlap() const {
    return quantile_of(&Resonance::width_hz, 0.5, Rows::distinct) * density_per_hz();
  }
};

Pool pool_of(std::span<const PositionResult> positions, FrequencyBand band) {
  Pool pool{{}, (band.stop_hz - band.start_hz) * static_cast<double>(positions.size())};
  for (const PositionResult& position : positions) {
    for (const FrequencyBand& part : position.overmoded)
      pool.overmoded_hz += std::max(0.0, std::min(part.stop_hz, band.stop_hz) - std::max(part.start_hz, band.start_hz));
    for (const Resonance& resonance : position.resonances) {
      const double frequency_hz = resonance.frequency_hz.value;
      if (frequency_hz >= band.start_hz && frequency_hz < band.stop_hz) pool.members.push_back(&resonance);
    }
  }
  return pool;
}

void add_statistics(const std::vector<Pool>& pools, Table& table) {
  table.add("modes", "", column_of(pools, [](const Pool& pool) { return std::int64_t(pool.members.size()); }));
  const auto add_q = [&](const char* name, Estimate Resonance::* which, double fraction) {
    table.add(name, "", column_of(pools, [&](const Pool& pool) { return pool.q(which, fraction); }));
  };
  add_q("q_loaded_p25", &Resonance::loaded_q, 0.25);
  add_q("q_loaded_p50", &Resonance::loaded_q, 0.5);
  add_q("q_loaded_p75", &Resonance::loaded_q, 0.75);
  add_q("q_unloaded_p50", &Resonance::unloaded_q, 0.5);
  table.add("modal_density_per_hz", "1/Hz", column_of(pools, &Pool::density_per_hz));
  table.add("modal_overlap", "", column_of(pools, &Pool::overlap));
}

Table by_position(std::span<const PositionResult> positions, FrequencyBand band) {
  std::vector<Pool> pools;
  pools.reserve(positions.size());
  for (const PositionResult& position : positions) pools.push_back(pool_of({&position, 1}, band));
  Table table("positions");
  table.add("position", "", column_of(positions, &PositionResult::name));
  add_statistics(pools, table);
  table.add("delay_s", "s", column_of(positions, &PositionResult::delay_s));
  table.add("noise_rms", "", column_of(positions, &PositionResult::noise_rms));
  table.add("misfit_db", "dB", column_of(positions, &PositionResult::misfit_db));
  table.add("poles", "", column_of(positions, &PositionResult::poles));
  table.add("overmoded_share", "", column_of(pools, &Pool::overmoded_share));
  return table;
}

Table by_band(std::span<const PositionResult> positions, FrequencyBand whole, std::size_t resonances) {
  constexpr std::size_t resonances_per_band = 20;
  constexpr std::size_t most_bands = 20;
  const std::size_t count = std::clamp<std::size_t>(resonances / resonances_per_band, 1, most_bands);
  const auto edge_hz = [&](std::size_t i) { return std::lerp(whole.start_hz, whole.stop_hz, 1.0 * i / count); };
  std::vector<FrequencyBand> bands;
  std::vector<Pool> pools;
  for (std::size_t i = 0; i < count; ++i) {
    bands.push_back({edge_hz(i), edge_hz(i + 1)});
    pools.push_back(pool_of(positions, bands.back()));
  }
  Table table("summary");
  table.add("start_hz", "Hz", column_of(bands, &FrequencyBand::start_hz));
  table.add("stop_hz", "Hz", column_of(bands, &FrequencyBand::stop_hz));
  add_statistics(pools, table);
  table.add("overmoded_share", "", column_of(pools, &Pool::overmoded_share));
  return table;
}

void add_rows(std::span<const PositionResult> positions, FrequencyBand band, Table& table) {
  std::vector<Resonance> rows;
  std::vector<std::string> names;
  std::vector<double> overlaps;
  for (const PositionResult& position : positions) {
    rows.insert(rows.end(), position.resonances.begin(), position.resonances.end());
    names.resize(rows.size(), position.name);
    for (std::size_t i = 0; i < position.resonances.size(); ++i) {
      overlaps.push_back(local_overlap(position.resonances, i, band));
    }
  }
  const auto add = [&](const char* name, const char* uncertainty_name, const char* unit, Estimate Resonance::* which) {
    table.add(name, unit, column_of(rows, [&](const Resonance& row) { return (row.*which).value; }));
    table.add(uncertainty_name, unit, column_of(rows, [&](const Resonance& row) { return (row.*which).uncertainty; }));
  };
  table.add("position", "", std::move(names));
  add("frequency_hz", "frequency_u_hz", "Hz", &Resonance::frequency_hz);
  add("q_loaded", "q_loaded_u", "", &Resonance::loaded_q);
  add("q_unloaded", "q_unloaded_u", "", &Resonance::unloaded_q);
  add("coupling", "coupling_u", "", &Resonance::coupling);
  table.add("snr_db", "dB", column_of(rows, &Resonance::snr_db));
  table.add("modal_overlap", "", std::move(overlaps));
  table.add("status", "", column_of(rows, [](const Resonance& row) { return std::string(row.status); }));
  table.add("misfit", "", column_of(rows, &Resonance::misfit));
}

void warn_of_overmoded(std::span<const PositionResult> positions, const Pool& all, Table& table) {
  std::vector<double> starts_hz;
  std::vector<double> stops_hz;
  for (const PositionResult& position : positions) {
    if (position.overmoded.empty()) continue;
    starts_hz.push_back(position.overmoded.front().start_hz);
    stops_hz.push_back(position.overmoded.back().stop_hz);
  }
  if (starts_hz.empty()) return;
  table.warnings.push_back(
      fmt::format("the cavity is over-moded, or swept too coarsely to show single modes, over {:.0f} % of the band "
                  "(between {} and {}): "
                  "there a pole stands for several modes, so the modal overlap is withheld; measure its Q with `decay`",
                  std::ceil(100 * all.overmoded_share() - 1e-6), format_quantity(quantile(starts_hz, 0.5), Unit::hertz),
                  format_quantity(quantile(stops_hz, 0.5), Unit::hertz)));
}

}  // namespace

void tabulate(std::span<const PositionResult> positions, FrequencyBand band, Table& table) {
  add_rows(positions, band, table);
  table.details.push_back(by_band(positions, band, table.rows()));
  table.details.push_back(by_position(positions, band));
  const Pool all = pool_of(positions, band);
  if (all.members.empty() && all.overmoded_hz == 0) table.notes.emplace_back("no resonance stands out from the noise");
  if (all.members.size() > 1) {
    std::string note = fmt::format("{} resonances at {} position{}, {} of them ok", all.members.size(),
                                   positions.size(), positions.size() == 1 ? "" : "s",
                                   std::ranges::count(all.members, std::string_view("ok"), &Resonance::status));
    if (const double q = all.q(&Resonance::loaded_q, 0.5); std::isfinite(all.overlap()) && std::isfinite(q))
      note += fmt::format(": median loaded Q {:.5g}, modal overlap {:.2g}", q, all.overlap());
    table.notes.push_back(std::move(note));
  }
  constexpr double crowded = 0.4;
  if (all.members.size() >= 10 && all.overlap() > crowded) {
    table.warnings.push_back(
        fmt::format("at a modal overlap of {:.2g} some resonances merge, so the true overlap is higher and a loaded Q "
                    "may belong to a pair",
                    all.overlap()));
  }
  warn_of_overmoded(positions, all, table);
}

}  // namespace cavistat::modal
