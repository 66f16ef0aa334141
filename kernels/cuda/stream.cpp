#include "cavistat/kernels/cuda/stream.hpp"

#include <algorithm>
#include <cstring>

namespace cavistat::kernels::cuda {
namespace {

/// Large enough to hide a copy's start-up time; locking pages is slow, so no larger.
constexpr std::size_t slab_bytes = std::size_t{4} << 20;

/// Less is copied sooner by one thread than shared out.
constexpr std::size_t least_bytes_per_thread = std::size_t{128} << 10;

/// A few threads fill the bus to the device.
constexpr int most_copy_threads = 8;

/// Calls `visit(host_offset, piece_offset, size)`, on up to `threads` threads, for each unbroken stretch of the piece
/// that covers bytes `offset` to `offset + size` of the packed rows.
template <class Rows, class Visit>
void for_each_stretch(const Rows& rows, std::size_t offset, std::size_t size, int threads, Visit visit) {
  const auto parts = static_cast<int>(std::clamp<std::size_t>(size / least_bytes_per_thread, 1, threads));
  // The team keeps one size, because OpenMP ends the threads that a smaller team leaves out.
#pragma omp parallel for num_threads(threads) if (parts > 1)
  for (int part = 0; part < parts; ++part) {
    const std::size_t end = size * (part + 1) / parts;
    for (std::size_t done = size * part / parts; done < end;) {
      const std::size_t row = (offset + done) / rows.width;
      const std::size_t column = (offset + done) % rows.width;
      const std::size_t stretch = std::min(rows.width - column, end - done);
      visit(row * rows.stride + column, done, stretch);
      done += stretch;
    }
  }
}

}  // namespace

Event::Event(unsigned flags) {
  cudaEvent_t event = nullptr;
  check(cudaEventCreateWithFlags(&event, flags), "create an event");
  event_.reset(event);
}

Stream::Stream() {
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "create a stream");
  stream_.reset(stream);
}

void Stream::configure(int copy_threads, double launch_operations) {
  copy_threads_ = std::clamp(copy_threads, 1, most_copy_threads);
  launch_operations_ = launch_operations;
}

std::size_t Stream::items_per_launch(double operations_per_item) const {
  constexpr double most_blocks = 1 << 30;
  return static_cast<std::size_t>(std::clamp(launch_operations_ / operations_per_item, 1.0, most_blocks));
}

cudaStream_t Stream::compute() {
  enter(&StageTimes::compute_s);
  return stream_.get();
}

void Stream::record(const Event& event) { check(cudaEventRecord(event.handle(), stream_.get()), "record an event"); }

void Stream::wait(const Event& event) {
  enter(nullptr);
  check(cudaStreamWaitEvent(stream_.get(), event.handle(), cudaEventWaitDefault), "make a stream wait");
}

void Stream::wait(Stream& other) {
  other.record(other.progress_);
  wait(other.progress_);
}

void Stream::synchronize() {
  enter(nullptr);
  check(cudaStreamSynchronize(stream_.get()), "finish its work");
  // The older slab goes first, so that the later of two downloads to one place wins.
  deliver(slabs_.at(1 - current_slab_));
  deliver(slabs_.at(current_slab_));
  add_up_marks();
}

bool Stream::abandon() noexcept {
  static_cast<void>(cudaStreamSynchronize(stream_.get()));
  bool dropped = false;
  for (Slab& slab : slabs_) {
    dropped = dropped || !slab.deliveries.empty();
    slab.deliveries.clear();
  }
  return dropped;
}

void Stream::upload_bytes(void* device, const void* host, Rows rows) {
  enter(&StageTimes::upload_s);
  const std::size_t total = rows.width * rows.count;
  for (std::size_t offset = 0; offset < total;) {
    Slab& slab = slab_with_room();
    const std::size_t size = std::min(total - offset, slab_bytes - slab.used);
    std::byte* staged = slab.memory.data() + slab.used;
    for_each_stretch(rows, offset, size, copy_threads_, [&](std::size_t from, std::size_t to, std::size_t bytes) {
      std::memcpy(staged + to, static_cast<const std::byte*>(host) + from, bytes);
    });
    check(
        cudaMemcpyAsync(static_cast<std::byte*>(device) + offset, staged, size, cudaMemcpyHostToDevice, stream_.get()),
        "copy to the device");
    slab.used += size;
    offset += size;
  }
}

void Stream::download_bytes(void* host, const void* device, Rows rows) {
  enter(&StageTimes::download_s);
  const std::size_t total = rows.width * rows.count;
  for (std::size_t offset = 0; offset < total;) {
    Slab& slab = slab_with_room();
    const std::size_t size = std::min(total - offset, slab_bytes - slab.used);
    std::byte* staged = slab.memory.data() + slab.used;
    check(cudaMemcpyAsync(staged, static_cast<const std::byte*>(device) + offset, size, cudaMemcpyDeviceToHost,
                          stream_.get()),
          "copy from the device");
    slab.deliveries.push_back({static_cast<std::byte*>(host), rows, offset, size, staged});
    slab.used += size;
    offset += size;
  }
  enter(nullptr);
}

Stream::Slab& Stream::slab_with_room() {
  if (slabs_.at(current_slab_).used == slab_bytes) {
    record(slabs_.at(current_slab_).drained);
    current_slab_ = 1 - current_slab_;
    check(cudaEventSynchronize(slabs_.at(current_slab_).drained.handle()), "finish a copy");
    deliver(slabs_.at(current_slab_));
  }
  Slab& slab = slabs_.at(current_slab_);
  if (slab.memory.size() == 0) {
    slab.memory = PinnedBuffer<std::byte>(slab_bytes);
  }
  return slab;
}

void Stream::deliver(Slab& slab) const {
  for (const Delivery& piece : slab.deliveries) {
    for_each_stretch(piece.rows, piece.offset, piece.size, copy_threads_,
                     [&](std::size_t to, std::size_t from, std::size_t bytes) {
                       std::memcpy(piece.host + to, piece.staged + from, bytes);
                     });
  }
  slab.deliveries.clear();
  slab.used = 0;
}

void Stream::reset_timing(bool timed) {
  timed_ = timed;
  marks_.clear();
  times_ = {};
}

void Stream::enter(Stage stage) {
  const Stage current = marks_.empty() ? nullptr : marks_.back().stage;
  if (timed_ && stage != current) {
    marks_.push_back({Event(cudaEventDefault), stage});
    record(marks_.back().event);
  }
}

void Stream::add_up_marks() {
  for (std::size_t index = 0; index + 1 < marks_.size(); ++index) {
    if (const Stage stage = marks_[index].stage) {
      float elapsed_ms = 0;
      check(cudaEventElapsedTime(&elapsed_ms, marks_[index].event.handle(), marks_[index + 1].event.handle()),
            "time a stage");
      times_.*stage += 1e-3 * static_cast<double>(elapsed_ms);
    }
  }
  marks_.clear();
}

}  // namespace cavistat::kernels::cuda
