// HDF5 is seldom built for threads: one thread at a time may call it.
#pragma once

#include <mutex>

namespace cavistat::io {

inline std::recursive_mutex& hdf5_lock() {
  static std::recursive_mutex lock;
  return lock;
}

}  // namespace cavistat::io
