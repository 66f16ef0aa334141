// A queue of device work, with copies staged through page-locked memory and a time for each stage.
#pragma once

#include <array>
#include <cstddef>
#include <iterator>
#include <memory>
#include <type_traits>
#include <vector>

#include "cavistat/kernels/cuda/memory.hpp"
#include "cavistat/kernels/cuda/module.hpp"

namespace cavistat::kernels::cuda {

/// A point in a stream, for another stream to wait on.
class Event {
 public:
  explicit Event(unsigned flags = cudaEventDisableTiming);
  [[nodiscard]] cudaEvent_t handle() const { return event_.get(); }

 private:
  struct Destroy {
    void operator()(cudaEvent_t event) const { static_cast<void>(cudaEventDestroy(event)); }
  };
  std::unique_ptr<CUevent_st, Destroy> event_;
};

/// Work runs in the order it was queued, at any time until `synchronize` returns.
///
/// Host arrays are ordinary memory. An upload has read its source when it returns. A download's
/// target must live until `synchronize`, and holds the data only then. The host's and the
/// device's element types need only be the same size, as std::complex<float> and float2 are.
class Stream {
 public:
  Stream();

  /// See DeviceOptions. `launch_operations` is for the whole device.
  void configure(int copy_threads, double launch_operations);

  /// How many items one launch may take, and at least one, so that a display's watchdog does not end it.
  [[nodiscard]] std::size_t items_per_launch(double operations_per_item) const;

  /// The handle for a kernel or a library call; what follows counts as computing time.
  [[nodiscard]] cudaStream_t compute();

  template <class T, class Host>
  void upload(T* device, const Host* host, std::size_t count) {
    upload_rows(device, host, count, 1, count);
  }

  /// Packs `rows` rows of `count` elements, which start `host_stride` elements apart on the host.
  template <class T, class Host>
  void upload_rows(T* device, const Host* host, std::size_t count, std::size_t rows, std::size_t host_stride) {
    static_assert(sizeof(T) == sizeof(Host) && std::is_trivially_copyable_v<Host>);
    upload_bytes(static_cast<void*>(device), static_cast<const void*>(host),
                 {count * sizeof(T), rows, host_stride * sizeof(T)});
  }

  /// A new buffer with a copy of a vector, span or array.
  template <class T, class Range>
  [[nodiscard]] DeviceBuffer<T> to_device(const Range& host) {
    DeviceBuffer<T> buffer(std::size(host));
    upload(buffer.data(), std::data(host), std::size(host));
    return buffer;
  }

  template <class T, class Host>
  void download(Host* host, const T* device, std::size_t count) {
    download_rows(host, device, count, 1, count);
  }

  /// Spreads `rows` packed rows of `count` elements to start `host_stride` elements apart.
  template <class T, class Host>
  void download_rows(Host* host, const T* device, std::size_t count, std::size_t rows, std::size_t host_stride) {
    static_assert(sizeof(T) == sizeof(Host) && std::is_trivially_copyable_v<Host>);
    download_bytes(host, device, {count * sizeof(T), rows, host_stride * sizeof(T)});
  }

  template <class T>
  void zero(T* device, std::size_t count) {
    check(cudaMemsetAsync(device, 0, count * sizeof(T), compute()), "clear device memory");
  }

  template <class T>
  void copy(T* target, const T* source, std::size_t count) {
    check(cudaMemcpyAsync(target, source, count * sizeof(T), cudaMemcpyDeviceToDevice, compute()),
          "copy on the device");
  }

  void record(const Event& event);
  /// Later work in this stream waits for the event's latest recording; the host does not.
  void wait(const Event& event);
  /// Later work in this stream waits for all that `other` has queued so far.
  void wait(Stream& other);
  /// The host waits for all queued work, and receives its downloads.
  void synchronize();

  /// Waits for the queued work but drops its downloads, whose targets may be gone after a failure.
  /// Returns whether there were any.
  bool abandon() noexcept;

  /// Starts the times from zero. Stages are bracketed with CUDA events only if `timed`.
  void reset_timing(bool timed);
  /// Up to the last `synchronize`.
  [[nodiscard]] const StageTimes& stage_times() const { return times_; }

 private:
  /// Rows of an array on the host, in bytes.
  struct Rows {
    std::size_t width;
    std::size_t count;
    std::size_t stride;
  };
  /// Bytes `offset` to `offset + size` of the packed rows wait at `staged` for the host.
  struct Delivery {
    std::byte* host;
    Rows rows;
    std::size_t offset;
    std::size_t size;
    const std::byte* staged;
  };
  /// The host fills or empties one slab while the copy engine works on the other.
  struct Slab {
    PinnedBuffer<std::byte> memory;
    std::size_t used = 0;
    Event drained;
    std::vector<Delivery> deliveries;
  };
  /// A member of StageTimes; null for time that is no stage's.
  using Stage = double StageTimes::*;
  struct Mark {
    Event event;
    Stage stage;
  };
  struct Destroy {
    void operator()(cudaStream_t stream) const { static_cast<void>(cudaStreamDestroy(stream)); }
  };

  void upload_bytes(void* device, const void* host, Rows rows);
  void download_bytes(void* host, const void* device, Rows rows);
  Slab& slab_with_room();
  void deliver(Slab& slab) const;
  void enter(Stage stage);
  void add_up_marks();

  std::unique_ptr<CUstream_st, Destroy> stream_;
  std::array<Slab, 2> slabs_;
  std::size_t current_slab_ = 0;
  Event progress_;
  int copy_threads_ = 1;
  double launch_operations_ = DeviceOptions{}.launch_operations;
  bool timed_ = false;
  std::vector<Mark> marks_;
  StageTimes times_;
};

}  // namespace cavistat::kernels::cuda
