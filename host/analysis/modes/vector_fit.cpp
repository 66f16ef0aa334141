#include "cavistat/analysis/modes/vector_fit.hpp"

#include "cavistat/analysis/modes/hermitian.hpp"
#include "cavistat/analysis/modes/wide_loops.hpp"

namespace cavistat::modal {

/// What a sum over the samples is weighted with: 1, S or |S|^2.
enum Weight : std::size_t { by_one, by_sample, by_power, weight_count };

/// With g = 1 / (x - p), the weighted sums of g, of conj(g) and of conj(g)^2.
struct WeightedSums {
  std::array<Complex, weight_count> plain;
  std::array<Complex, weight_count> mirrored;
  std::array<Complex, weight_count> mirrored_squares;  ///< for real samples only

  /// Those of the pole's mirror image, for real samples.
  [[nodiscard]] WeightedSums of_image() const {
    WeightedSums image{mirrored, plain, mirrored_squares};
    for (Complex& sum : image.mirrored_squares) sum = std::conj(sum);
    return image;
  }
};

namespace {

CAVISTAT_WIDE_LOOPS WeightedSums weighted_sums(std::span<const double> x, const double* real, const double* imag,
                                               Complex pole) {
  const double centre = pole.real();
  const double width = pole.imag();
  double u_one = 0, u_real = 0, u_imag = 0, u_power = 0;  // NOLINT(readability-isolate-declaration)
  double v_one = 0, v_real = 0, v_imag = 0, v_power = 0;  // NOLINT(readability-isolate-declaration)
#pragma omp simd reduction(+ : u_one, u_real, u_imag, u_power, v_one, v_real, v_imag, v_power)
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double offset = x[i] - centre;
    const double v = 1 / (offset * offset + width * width);
    const double u = offset * v;
    const double power = real[i] * real[i] + imag[i] * imag[i];
    u_one += u;
    u_real += u * real[i];
    u_imag += u * imag[i];
    u_power += u * power;
    v_one += v;
    v_real += v * real[i];
    v_imag += v * imag[i];
    v_power += v * power;
  }
  const std::array<Complex, weight_count> u{u_one, {u_real, u_imag}, u_power};
  const std::array<Complex, weight_count> v{v_one, {v_real, v_imag}, v_power};
  WeightedSums sums{};
  for (std::size_t weight = 0; weight < weight_count; ++weight) {
    sums.plain[weight] = u[weight] + Complex(0, width) * v[weight];
    sums.mirrored[weight] = u[weight] - Complex(0, width) * v[weight];
  }
  return sums;
}

CAVISTAT_WIDE_LOOPS std::array<Complex, weight_count> mirrored_squares(std::span<const double> x, const double* real,
                                                                       Complex pole) {
  const double centre = pole.real();
  const double width = pole.imag();
  double u_one = 0, u_real = 0, u_power = 0;  // NOLINT(readability-isolate-declaration)
  double v_one = 0, v_real = 0, v_power = 0;  // NOLINT(readability-isolate-declaration)
#pragma omp simd reduction(+ : u_one, u_real, u_power, v_one, v_real, v_power)
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double offset = x[i] - centre;
    const double inverse = 1 / (offset * offset + width * width);
    const double u = (offset * offset - width * width) * inverse * inverse;
    const double v = -2 * offset * width * inverse * inverse;
    u_one += u;
    u_real += u * real[i];
    u_power += u * real[i] * real[i];
    v_one += v;
    v_real += v * real[i];
    v_power += v * real[i] * real[i];
  }
  return {Complex(u_one, v_one), {u_real, v_real}, {u_power, v_power}};
}

}  // namespace

/// The weighted inner products of the functions x^i and g. For real samples the poles' mirror images follow the poles.
class VectorFit::Products {
 public:
  Products(const VectorFit& fit, std::span<const Pole> poles, std::size_t terms)
      : fit_(fit), terms_(terms), places_(fit.scaled(poles)) {
    for (const Complex place : places_)
      sums_.push_back(weighted_sums(fit.x_, fit.real_.data(), fit.imag_.data(), place));
    if (!fit.trace_.samples.is_real()) return;
    images_ = poles.size();
    for (std::size_t k = 0; k < images_; ++k) {
      sums_[k].mirrored_squares = mirrored_squares(fit.x_, fit.real_.data(), places_[k]);
      places_.push_back(std::conj(places_[k]));
      sums_.push_back(sums_[k].of_image());
    }
  }

  [[nodiscard]] std::size_t poles() const { return places_.size(); }
  [[nodiscard]] Complex place(std::size_t k) const { return places_[k]; }
  [[nodiscard]] const WeightedSums& sums(std::size_t k) const { return sums_[k]; }

  /// Of conj(g_k) g_l.
  [[nodiscard]] Complex of_poles(Weight weight, std::size_t k, std::size_t l) const {
    if (images_ > 0 && (k == l + images_ || l == k + images_)) return sums_[k].mirrored_squares[weight];
    const Complex apart = std::conj(places_[k]) - places_[l];
    return (sums_[k].mirrored[weight] - sums_[l].plain[weight]) * std::conj(apart) / std::norm(apart);
  }

  /// Of x^i g_k for each i, weighted with 1 or S. x g = 1 + p g raises the power.
  [[nodiscard]] std::array<Complex, most_terms> with_powers(Weight weight, std::size_t k) const {
    std::array<Complex, most_terms> products{sums_[k].plain[weight]};
    for (std::size_t i = 1; i < terms_; ++i)
      products[i] =
          (weight == by_one ? fit_.moments_[i - 1] : fit_.sample_moments_[i - 1]) + places_[k] * products[i - 1];
    return products;
  }

  /// The leading block, whose unknowns are the background and the residues.
  void set_linear_block(HermitianSystem& system) const {
    for (std::size_t i = 0; i < terms_; ++i) {
      for (std::size_t j = 0; j <= i; ++j) system.set(i, j, fit_.moments_[i + j]);
    }
    for (std::size_t k = 0; k < poles(); ++k) {
      const std::array<Complex, most_terms> products = with_powers(by_one, k);
      for (std::size_t i = 0; i < terms_; ++i) system.set(terms_ + k, i, std::conj(products[i]));
      for (std::size_t l = 0; l <= k; ++l) system.set(terms_ + k, terms_ + l, of_poles(by_one, k, l));
    }
  }

  /// The products of those functions with S.
  [[nodiscard]] std::vector<Complex> projections() const {
    std::vector<Complex> values(fit_.sample_moments_.begin(), fit_.sample_moments_.begin() + terms_);
    for (const WeightedSums& sums : sums_) values.push_back(sums.mirrored[by_sample]);
    return values;
  }

 private:
  const VectorFit& fit_;
  std::size_t terms_;
  std::vector<Complex> places_;
  std::vector<WeightedSums> sums_;
  std::size_t images_ = 0;
};

VectorFit::VectorFit(const Trace& trace) : trace_(trace), x_(trace.size()), real_(trace.size()), imag_(trace.size()) {
  for (std::size_t i = 0; i < trace.size(); ++i) mean_ += trace.samples[i];
  mean_ /= static_cast<double>(trace.size());
  for (std::size_t i = 0; i < trace.size(); ++i) {
    const Complex sample = trace.samples[i] - mean_;
    x_[i] = 2 * (trace.abscissa[i] - trace.middle()) / trace.span();
    real_[i] = sample.real();
    imag_[i] = sample.imag();
    power_ += std::norm(sample);
    double raised = 1;
    for (std::size_t power = 0; power < moments_.size(); ++power, raised *= x_[i]) {
      moments_[power] += raised;
      if (power < most_terms) sample_moments_[power] += raised * sample;
    }
  }
}

std::vector<Complex> VectorFit::scaled(std::span<const Pole> poles) const {
  std::vector<Complex> places;
  places.reserve(poles.size());
  for (const Pole& pole : poles) places.push_back(2.0 * (position(pole) - trace_.middle()) / trace_.span());
  return places;
}

LinearFit VectorFit::with_poles(std::span<const Pole> poles, std::size_t terms) const {
  const Products products(*this, poles, terms);
  HermitianSystem system(terms + products.poles());
  products.set_linear_block(system);
  system.factorise();
  std::vector<Complex> solution = products.projections();
  system.solve(solution);

  LinearFit fit{{trace_.middle(), trace_.span() / 2, {}, {}}, {}};
  std::copy_n(solution.begin(), terms, std::back_inserter(fit.model.background));
  fit.model.background[0] += mean_;
  const bool real = trace_.samples.is_real();
  for (std::size_t k = 0; k < poles.size(); ++k) {
    const Complex own = solution[terms + k];
    const Complex both = real ? own + std::conj(solution[terms + poles.size() + k]) : own;
    fit.model.poles.push_back(pole_at(position(poles[k]), fit.model.half_span * both));
    const double inverse = system.inverse_at(terms + k);
    fit.explained_squares.push_back(inverse > 0 ? (real ? 2 : 1) * std::norm(own) / inverse : 0);
  }
  return fit;
}

std::vector<Pole> VectorFit::relocated(std::span<const Pole> poles, std::size_t terms) const {
  const Products products(*this, poles, terms);
  const std::size_t count = products.poles();
  const std::size_t linear = terms + count;
  const std::size_t last = linear + count;
  HermitianSystem system(last + 1);
  products.set_linear_block(system);
  // The sum of the bracket over the samples is held, which keeps it from vanishing.
  std::vector<Complex> solution(last + 1);
  for (std::size_t k = 0; k < count; ++k) {
    const std::array<Complex, most_terms> with_powers = products.with_powers(by_sample, k);
    for (std::size_t i = 0; i < terms; ++i) system.set(linear + k, i, std::conj(with_powers[i]));
    for (std::size_t l = 0; l < count; ++l)
      system.set(linear + k, terms + l, std::conj(products.of_poles(by_sample, l, k)));
    for (std::size_t l = 0; l <= k; ++l) system.set(linear + k, linear + l, products.of_poles(by_power, k, l));
    system.set(last, linear + k, products.sums(k).plain[by_power]);
    solution[linear + k] = products.sums(k).mirrored[by_one];
  }
  const std::vector<Complex> projections = products.projections();
  for (std::size_t i = 0; i < linear; ++i) system.set(last, i, std::conj(projections[i]));
  system.set(last, last, power_);
  solution[last] = moments_[0];
  system.factorise();
  system.solve(solution);
  if (!(std::norm(solution[last]) > 0)) return {poles.begin(), poles.end()};

  std::vector<Pole> bracket;
  bracket.reserve(count);
  for (std::size_t k = 0; k < count; ++k)
    bracket.push_back(pole_at(products.place(k), solution[linear + k] / solution[last]));
  std::vector<Complex> zeros = zeros_of(std::array{Complex(1)}, bracket);
  std::ranges::sort(zeros, std::greater{}, [](Complex zero) { return zero.imag(); });
  zeros.resize(poles.size());

  // Farther out, poles differ too little from the background for the normal equations to tell them apart.
  constexpr double farthest = 2;
  constexpr double narrowest_in_steps = 0.1;
  std::vector<Pole> moved;
  for (Complex zero : zeros) {
    zero *= std::min(1.0, farthest / std::sqrt(std::norm(zero)));
    const double centre = trace_.middle() + zero.real() * trace_.span() / 2;
    moved.push_back(
        {centre, std::max(std::abs(zero.imag()) * trace_.span() / 2, narrowest_in_steps * trace_.step_near(centre))});
  }
  std::ranges::sort(moved, {}, &Pole::centre);
  return moved;
}

}  // namespace cavistat::modal
