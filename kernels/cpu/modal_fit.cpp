// Modal fits on the CPU: one window a thread, with SIMD across its samples.

#include "cavistat/kernels/jobs/modal_fit.hpp"

#include <algorithm>
#include <memory>
#include <vector>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/cpu/parallel.hpp"
#include "cavistat/kernels/math/pole_fit.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cavistat/kernels/cpu/modal_fit.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#ifndef CAVISTAT_MODAL_SCRATCH
#define CAVISTAT_MODAL_SCRATCH
namespace cavistat::kernels::cpu {

/// A thread's memory. A pass takes the samples in tiles, so that what it keeps of one stays in the first-level cache.
struct ModalScratch {
  static constexpr int tile = 256;

  modal::Workspace workspace;
  double triangles[2 * modal::triangle_entries(modal::max_unknowns)];
  alignas(64) double inverse_norm[max_window_poles][tile];  ///< 1 / |x - p|^2
  alignas(64) double residual_re[tile];
  alignas(64) double residual_im[tile];
  alignas(64) double raised[tile];  ///< a power of x
  std::vector<double> samples;      ///< a window's abscissa, real parts and imaginary parts
};

}  // namespace cavistat::kernels::cpu
#endif

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace simd = hwy::HWY_NAMESPACE;
using modal::Complex;
using Doubles = simd::ScalableTag<double>;
using Lanes = simd::Vec<Doubles>;
constexpr Doubles doubles;

HWY_INLINE Lanes all(double value) { return simd::Set(doubles, value); }
HWY_INLINE double total(Lanes values) { return simd::GetLane(simd::SumOfLanes(doubles, values)); }

/// A running sum of complex values.
struct Tally {
  Lanes real;
  Lanes imag;

  HWY_INLINE Tally() : real(all(0)), imag(all(0)) {}

  HWY_INLINE void add(Lanes real_part, Lanes imag_part) {
    real += real_part;
    imag += imag_part;
  }
  HWY_INLINE void add_product(Lanes a_re, Lanes a_im, Lanes b_re, Lanes b_im) {
    real = simd::NegMulAdd(a_im, b_im, simd::MulAdd(a_re, b_re, real));
    imag = simd::MulAdd(a_im, b_re, simd::MulAdd(a_re, b_im, imag));
  }
  HWY_INLINE void add_conjugate_product(Lanes a_re, Lanes a_im, Lanes b_re, Lanes b_im) {
    real = simd::MulAdd(a_im, b_im, simd::MulAdd(a_re, b_re, real));
    imag = simd::NegMulAdd(a_im, b_re, simd::MulAdd(a_re, b_im, imag));
  }
  HWY_INLINE void add_to(Complex& sum) const { sum = sum + Complex{total(real), total(imag)}; }
};

/// The Team of pole_fit.hpp, as one thread.
class SimdTeam {
 public:
  SimdTeam(const ModalFitJob& job, const ModalWindow& window, const modal::Frame& frame, ModalScratch& scratch)
      : scratch_(scratch),
        real_samples_(job.imaginary.empty()),

        count_(window.samples),
        padded_((count_ + lanes() - 1) / lanes() * lanes()) {
    scratch.samples.resize(std::max<std::size_t>(scratch.samples.size(), 3 * padded_));
    abscissa_ = scratch.samples.data();
    real_ = abscissa_ + padded_;
    imag_ = real_ + padded_;
    const std::size_t first = window.sweep * job.abscissa.size() + window.first_sample;
    const double scale = 1 / frame.half_span;
    for (int i = 0; i < count_; ++i) abscissa_[i] = (job.abscissa[window.first_sample + i] - frame.middle) * scale;
    std::fill(abscissa_ + count_, real_, far_away);
    std::fill(std::copy_n(&job.real[first], count_, real_), imag_, 0.0);
    std::fill(real_samples_ ? imag_ : std::copy_n(&job.imaginary[first], count_, imag_), imag_ + padded_, 0.0);
  }

  static constexpr int rank() { return 0; }
  static constexpr int size() { return 1; }
  static void sync() {}

  HWY_NOINLINE void load(int terms, modal::Moments& moments) {
    const int powers = 2 * terms - 1;
    Lanes sums[2 * max_background_terms - 1];
    for (Lanes& sum : sums) sum = all(0);
    for (int i = 0; i < padded_; i += lanes()) {
      const Lanes x = simd::LoadU(doubles, abscissa_ + i);
      const Lanes inside = unless_padding(x, x);
      Lanes raised = inside;
      for (int power = 1; power < powers; ++power, raised *= inside) sums[power] += raised;
    }
    moments.power[0] = count_;
    for (int power = 1; power < powers; ++power) moments.power[power] = total(sums[power]);
  }

  HWY_NOINLINE void evaluate(const modal::Model& model, modal::Sums& sums) {
    std::fill_n(sums.pole, model.poles, modal::PoleSums{});
    std::fill_n(sums.background, max_background_terms, Complex{});
    sums.squares = 0;
    for (int first = 0; first < padded_; first += ModalScratch::tile) {
      const int count = std::min(ModalScratch::tile, padded_ - first);
      residuals(model, first, count, sums);
      background_sums(model.terms, first, count, sums);
      for (int pole = 0; pole < model.poles; ++pole) {
        if (real_samples_) {
          pole_sums<true>(model.position[pole], pole, first, count, sums.pole[pole]);
        } else {
          pole_sums<false>(model.position[pole], pole, first, count, sums.pole[pole]);
        }
      }
    }
  }

 private:
  /// The abscissa of the padding, where every pole's term is negligible.
  static constexpr double far_away = 1e30;

  static HWY_INLINE int lanes() { return static_cast<int>(simd::Lanes(doubles)); }
  static HWY_INLINE Lanes unless_padding(Lanes x, Lanes value) {
    return simd::IfThenElseZero(x < all(far_away), value);
  }

  /// Returns 1 / |x - p|^2.
  static HWY_INLINE Lanes add_pole(const modal::Model& model, int pole, Lanes x, Lanes& real, Lanes& imag) {
    const Complex position = model.position[pole];
    const Complex residue = model.residue[pole];
    const Lanes offset = x - all(position.real);
    const Lanes width = all(position.imag);
    const Lanes inverse = all(1) / simd::MulAdd(offset, offset, width * width);
    real = simd::MulAdd(simd::NegMulAdd(all(residue.imag), width, all(residue.real) * offset), inverse, real);
    imag = simd::MulAdd(simd::MulAdd(all(residue.real), width, all(residue.imag) * offset), inverse, imag);
    return inverse;
  }

  HWY_INLINE void residuals(const modal::Model& model, int first, int count, modal::Sums& sums) {
    Lanes squares = all(0);
    for (int i = 0; i < count; i += lanes()) {
      const Lanes x = simd::LoadU(doubles, abscissa_ + first + i);
      Lanes real = all(0);
      Lanes imag = all(0);
      for (int term = model.terms - 1; term >= 0; --term) {
        real = simd::MulAdd(real, x, all(model.background[term].real));
        imag = simd::MulAdd(imag, x, all(model.background[term].imag));
      }
      for (int pole = 0; pole < model.poles; ++pole) {
        simd::Store(add_pole(model, pole, x, real, imag), doubles, scratch_.inverse_norm[pole] + i);
      }
      real = unless_padding(x, simd::LoadU(doubles, real_ + first + i) - real);
      imag = real_samples_ ? all(0) : unless_padding(x, simd::LoadU(doubles, imag_ + first + i) - imag);
      simd::Store(real, doubles, scratch_.residual_re + i);
      simd::Store(imag, doubles, scratch_.residual_im + i);
      squares = simd::MulAdd(real, real, simd::MulAdd(imag, imag, squares));
    }
    sums.squares += total(squares);
  }

  HWY_INLINE void background_sums(int terms, int first, int count, modal::Sums& sums) {
    std::fill_n(scratch_.raised, count, 1.0);
    for (int term = 0; term < terms; ++term) {
      Tally projection;
      for (int i = 0; i < count; i += lanes()) {
        const Lanes raised = simd::Load(doubles, scratch_.raised + i);
        projection.add(raised * simd::Load(doubles, scratch_.residual_re + i),
                       raised * simd::Load(doubles, scratch_.residual_im + i));
        simd::Store(raised * simd::LoadU(doubles, abscissa_ + first + i), doubles, scratch_.raised + i);
      }
      projection.add_to(sums.background[term]);
    }
  }

  template <bool real_samples>
  HWY_INLINE void pole_sums(Complex position, int pole, int first, int count, modal::PoleSums& sums) const {
    Tally powers[4];
    Tally projections[2];
    for (int i = 0; i < count; i += lanes()) {
      const Lanes inverse = simd::Load(doubles, scratch_.inverse_norm[pole] + i);
      const Lanes g_re = (simd::LoadU(doubles, abscissa_ + first + i) - all(position.real)) * inverse;
      const Lanes g_im = all(position.imag) * inverse;
      const Lanes square_re = simd::NegMulAdd(g_im, g_im, g_re * g_re);
      const Lanes square_im = (g_re + g_re) * g_im;
      const Lanes e_re = simd::Load(doubles, scratch_.residual_re + i);
      const Lanes e_im = simd::Load(doubles, scratch_.residual_im + i);
      powers[0].add(g_re, g_im);
      powers[1].add(square_re, square_im);
      projections[0].add_conjugate_product(g_re, g_im, e_re, e_im);
      projections[1].add_conjugate_product(square_re, square_im, e_re, e_im);
      if constexpr (real_samples) {
        powers[2].add_product(square_re, square_im, g_re, g_im);
        powers[3].add_product(square_re, square_im, square_re, square_im);
      }
    }
    for (int order = 0; order < (real_samples ? 4 : 2); ++order) powers[order].add_to(sums.power[order]);
    for (int order = 0; order < 2; ++order) projections[order].add_to(sums.projection[order]);
  }

  ModalScratch& scratch_;
  bool real_samples_;

  int count_;
  int padded_;
  double* abscissa_ = nullptr;
  double* real_ = nullptr;
  double* imag_ = nullptr;
};

}  // namespace

void fit_window(const ModalFitJob& job, std::size_t index, ModalScratch& scratch, ModalFitResult& result) {
  const ModalWindow& window = job.windows[index];
  const modal::Frame frame = modal::frame_of(job.abscissa.data(), window);
  scratch.workspace.place_triangles(scratch.triangles, modal::max_unknowns);
  SimdTeam team(job, window, frame, scratch);
  modal::WindowFitter fitter(team, scratch.workspace, window, job.imaginary.empty(), frame,
                             &job.poles[window.first_pole], &result.poles[window.first_pole]);
  fitter.run(job.limits, result.windows[index]);
}

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cavistat::kernels::cpu {

HWY_EXPORT(fit_window);

ModalFitResult CpuBackend::fit_modes(const ModalFitJob& job) {
  job.validate();
  ModalFitResult result{std::vector<WindowFit>(job.windows.size()), std::vector<PoleFit>(job.poles.size())};
  for_each_item(job.windows.size(), threads_, {}, [&] {
    return [&, scratch = std::make_unique<ModalScratch>()](std::size_t index) {
      HWY_DYNAMIC_DISPATCH(fit_window)(job, index, *scratch, result);
    };
  });
  return result;
}

}  // namespace cavistat::kernels::cpu
#endif
