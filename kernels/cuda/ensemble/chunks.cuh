// Takes an ensemble through the device in chunks, and turns the records into statistics there.
//
// Everything is queued on one stream. Nothing is uploaded and little comes back, so there are no copies to hide.
#pragma once

#include <functional>

#include "cavistat/kernels/cuda/device.hpp"
#include "cavistat/kernels/cuda/ensemble/spectra.cuh"
#include "cavistat/kernels/jobs/ensemble.hpp"

namespace cavistat::kernels::cuda {

/// The most realisations in a chunk, if the operation's own buffers take `bytes_per_realisation`. It is a
/// multiple of most_batch_matrices, or if that many do not fit, a power of two.
std::size_t chunk_capacity(const Device& device, const Realisations& realisations, const RecordLayout& layout,
                           std::size_t bytes_per_realisation);

/// `make_records` queues the work that writes a chunk's records to device memory, one after another.
EnsembleResult run_chunks(Device& device, const Realisations& realisations, const RecordLayout& layout,
                          std::size_t capacity, const std::function<void(const Chunk&, float*)>& make_records);

}  // namespace cavistat::kernels::cuda
