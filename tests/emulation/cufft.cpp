// Stand-ins for cuFFT: packed, one-dimensional, single-precision complex batches, done by FFTW.
#include <cufft.h>
#include <fftw3.h>

#include <cstring>
#include <map>
#include <span>

#include "tests/emulation/memory.hpp"
#include "tests/emulation/state.hpp"
#include "tests/emulation/streams.hpp"

using namespace cavistat::emulation;

namespace {

struct Plan {
  bool allocates_work_area = true;
  int length = 0;
  int batch = 0;
  void* work_area = nullptr;
  cudaStream_t stream = nullptr;

  [[nodiscard]] std::size_t data_bytes() const {
    return sizeof(cufftComplex) * static_cast<std::size_t>(length) * static_cast<std::size_t>(batch);
  }
};

std::map<cufftHandle, Plan>& plans() {
  static std::map<cufftHandle, Plan> live;
  return live;
}

Plan& plan_of(cufftHandle handle) {
  require(plans().contains(handle), "use of a cuFFT plan that does not exist");
  return plans()[handle];
}

void transform(const Plan& plan, cufftComplex* data, int direction) {
  static_assert(CUFFT_FORWARD == FFTW_FORWARD && CUFFT_INVERSE == FFTW_BACKWARD);
  auto* rows = reinterpret_cast<fftwf_complex*>(data);
  fftwf_plan fftw = fftwf_plan_many_dft(1, &plan.length, plan.batch, rows, nullptr, 1, plan.length, rows, nullptr, 1,
                                        plan.length, direction, FFTW_ESTIMATE);
  fftwf_execute(fftw);
  fftwf_destroy_plan(fftw);
}

}  // namespace

cufftResult cufftCreate(cufftHandle* handle) {
  static cufftHandle last = 0;
  *handle = ++last;
  plans()[*handle] = {};
  ++state().live_resources;
  return CUFFT_SUCCESS;
}

cufftResult cufftDestroy(cufftHandle plan) {
  require(plans().erase(plan) == 1, "destroying a cuFFT plan that does not exist");
  --state().live_resources;
  return CUFFT_SUCCESS;
}

cufftResult cufftSetAutoAllocation(cufftHandle plan, int autoAllocate) {
  plan_of(plan).allocates_work_area = autoAllocate != 0;
  return CUFFT_SUCCESS;
}

/// With null embeddings cuFFT ignores the strides and distances.
cufftResult cufftMakePlanMany64(cufftHandle plan, int rank, long long* n, long long* inembed, long long /*istride*/,
                                long long /*idist*/, long long* onembed, long long /*ostride*/, long long /*odist*/,
                                cufftType type, long long batch, size_t* workSize) {
  Plan& made = plan_of(plan);
  require(rank == 1 && inembed == nullptr && onembed == nullptr && type == CUFFT_C2C && !made.allocates_work_area,
          "this kind of cuFFT plan is not modelled");
  require(made.length == 0, "a cuFFT plan can be made only once");
  if (*n < 1 || batch < 1) {
    return CUFFT_INVALID_SIZE;
  }
  made.length = static_cast<int>(*n);
  made.batch = static_cast<int>(batch);
  *workSize = made.data_bytes();
  ++state().counters.fft_plans;
  return CUFFT_SUCCESS;
}

cufftResult cufftSetWorkArea(cufftHandle plan, void* workArea) {
  plan_of(plan).work_area = workArea;
  return CUFFT_SUCCESS;
}

cufftResult cufftSetStream(cufftHandle plan, cudaStream_t stream) {
  plan_of(plan).stream = stream;
  return CUFFT_SUCCESS;
}

cufftResult cufftExecC2C(cufftHandle plan, cufftComplex* idata, cufftComplex* odata, int direction) {
  const Plan queued = plan_of(plan);
  if (queued.length == 0) {
    return CUFFT_INVALID_PLAN;
  }
  require(direction == CUFFT_FORWARD || direction == CUFFT_INVERSE, "bad direction for an FFT");
  require(idata == odata, "only in-place transforms are modelled");
  require(is_device(idata, queued.data_bytes()), "an FFT overruns device memory");
  require(is_device(queued.work_area, queued.data_bytes()), "an FFT's work area is too small");
  enqueue(queued.stream, [=] {
    require(plans().contains(plan), "a cuFFT plan was destroyed before its transform ran");
    std::memset(queued.work_area, poison, queued.data_bytes());
    transform(queued, idata, direction);
    for (float& part : std::span(&idata->x, queued.data_bytes() / sizeof(float))) part *= state().settings.fft_gain;
    state().counters.work["cuFFT"].bytes_moved += 2 * queued.data_bytes();
  });
  return state().failed ? CUFFT_EXEC_FAILED : CUFFT_SUCCESS;
}
