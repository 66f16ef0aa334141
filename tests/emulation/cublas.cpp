// Stand-ins for cuBLAS: strided batched products and batched LU solves. Matrices are column-major.
#include <cublas_v2.h>

#include <algorithm>
#include <complex>
#include <memory>
#include <type_traits>
#include <vector>

#include "tests/emulation/memory.hpp"
#include "tests/emulation/state.hpp"
#include "tests/emulation/streams.hpp"

using namespace cavistat::emulation;

struct cublasContext {
  cudaStream_t stream = nullptr;
};

namespace {

/// The type to compute in, for each of cuBLAS's element types.
template <class T>
using Number = std::conditional_t<std::is_same_v<T, cuComplex>, std::complex<float>,
                                  std::conditional_t<std::is_same_v<T, cuDoubleComplex>, std::complex<double>, T>>;

template <class T>
Number<T> load(const T& stored) {
  if constexpr (std::is_floating_point_v<T>) {
    return stored;
  } else {
    return {stored.x, stored.y};
  }
}

template <class T>
void store(T& stored, Number<T> value) {
  if constexpr (std::is_floating_point_v<T>) {
    stored = value;
  } else {
    stored = {value.real(), value.imag()};
  }
}

/// A matrix as the operation sees it: `rows` by `columns` after `operation` is applied.
struct Layout {
  long long rows;
  long long columns;
  long long leading;
  cublasOperation_t operation = CUBLAS_OP_N;

  [[nodiscard]] bool transposed() const { return operation != CUBLAS_OP_N; }
  [[nodiscard]] long long stored_rows() const { return transposed() ? columns : rows; }
  [[nodiscard]] bool valid() const { return rows >= 0 && columns >= 0 && leading >= std::max(stored_rows(), 1LL); }
  [[nodiscard]] long long extent() const { return ((transposed() ? rows : columns) - 1) * leading + stored_rows(); }
};

template <class T>
void require_on_device(const T* start, long long count) {
  require(is_device(static_cast<const void*>(start), static_cast<std::size_t>(count) * sizeof(T)),
          "a cuBLAS array overruns device memory, or is on the host");
}

/// A packed working copy of a matrix.
template <class T>
class Matrix {
 public:
  Matrix(const T* stored, const Layout& layout) : layout_(layout) {
    require_on_device(stored, layout.extent());
    values_.reserve(static_cast<std::size_t>(layout.rows * layout.columns));
    for (long long column = 0; column < layout.columns; ++column) {
      for (long long row = 0; row < layout.rows; ++row) {
        values_.push_back(
            load(layout.transposed() ? stored[column + row * layout.leading] : stored[row + column * layout.leading]));
        if constexpr (!std::is_floating_point_v<T>) {
          values_.back() = layout.operation == CUBLAS_OP_C ? conj(values_.back()) : values_.back();
        }
      }
    }
  }

  Number<T>* column(long long index) { return values_.data() + index * layout_.rows; }

  void swap_rows(long long first, long long second) {
    for (long long index = 0; index < layout_.columns; ++index) {
      std::swap(column(index)[first], column(index)[second]);
    }
  }

  void write_to(T* stored) {
    for (long long index = 0; index < layout_.columns; ++index) {
      for (long long row = 0; row < layout_.rows; ++row) {
        store(stored[row + index * layout_.leading], column(index)[row]);
      }
    }
  }

 private:
  Layout layout_;
  std::vector<Number<T>> values_;
};

template <class Value>
void add_multiple(Value* target, const Value* source, Value factor, long long from, long long to) {
  for (long long row = from; row < to; ++row) {
    target[row] += factor * source[row];
  }
}

cublasStatus_t submit(cublasHandle_t handle, std::function<void()> work) {
  enqueue(handle->stream, std::move(work));
  return state().failed ? CUBLAS_STATUS_EXECUTION_FAILED : CUBLAS_STATUS_SUCCESS;
}

template <class T>
struct Batch {
  T* first;
  Layout layout;
  long long stride;
};

void note_batch(int count) {
  require(count <= 65535, "a cuBLAS batch is longer than a grid's z");
  state().counters.blas_batches.insert(count);
}

template <class T>
cublasStatus_t multiply(cublasHandle_t handle, const T* alpha, Batch<const T> left, Batch<const T> right, const T* beta,
                        Batch<T> result, int count) {
  if (!left.layout.valid() || !right.layout.valid() || !result.layout.valid() || count < 0) {
    return CUBLAS_STATUS_INVALID_VALUE;
  }
  note_batch(count);
  require(left.layout.rows * left.layout.columns * right.layout.columns > 0, "empty cuBLAS products are not modelled");
  require(!is_device(alpha, 1) && !is_device(beta, 1), "cuBLAS scalars belong on the host");
  require(count < 2 || result.stride >= result.layout.rows, "the results of a batch overlap");
  return submit(handle, [=, scale = load(*alpha), keep = load(*beta)] {
    const long long rows = result.layout.rows;
    for (long long item = 0; item < count; ++item) {
      Matrix<T> first(left.first + item * left.stride, left.layout);
      Matrix<T> second(right.first + item * right.stride, right.layout);
      Matrix<T> product(result.first + item * result.stride, result.layout);
      for (long long column = 0; column < result.layout.columns; ++column) {
        Number<T>* target = product.column(column);
        // With beta = 0 the old contents need not be numbers.
        std::transform(target, target + rows, target,
                       [&](Number<T> old) { return keep == Number<T>{} ? keep : keep * old; });
        for (long long inner = 0; inner < left.layout.columns; ++inner) {
          add_multiple(target, first.column(inner), scale * second.column(column)[inner], 0, rows);
        }
      }
      product.write_to(result.first + item * result.stride);
    }
  });
}

/// Returns the first zero pivot, counted from 1 like the pivots, or 0.
template <class T>
int factorise(Matrix<T>& matrix, int size, int* pivots) {
  int singular_at = 0;
  for (int step = 0; step < size; ++step) {
    Number<T>* column = matrix.column(step);
    if (pivots != nullptr) {
      const auto* largest = std::max_element(column + step, column + size,
                                             [](auto low, auto high) { return std::norm(low) < std::norm(high); });
      pivots[step] = static_cast<int>(largest - column) + 1;
      matrix.swap_rows(step, pivots[step] - 1);
    }
    if (column[step] == Number<T>{}) {
      singular_at = singular_at == 0 ? step + 1 : singular_at;
      continue;
    }
    for (int row = step + 1; row < size; ++row) {
      column[row] /= column[step];
    }
    for (int later = step + 1; later < size; ++later) {
      add_multiple(matrix.column(later), column, -matrix.column(later)[step], step + 1, size);
    }
  }
  return singular_at;
}

template <class T>
cublasStatus_t factorise_batch(cublasHandle_t handle, Layout layout, T* const* matrices, int* pivots, int* info,
                               int count) {
  if (!layout.valid() || count < 0) {
    return CUBLAS_STATUS_INVALID_VALUE;
  }
  note_batch(count);
  require_on_device(matrices, count);
  require_on_device(info, count);
  if (pivots != nullptr) {
    require_on_device(pivots, layout.rows * count);
  }
  return submit(handle, [=] {
    for (long long item = 0; item < count; ++item) {
      Matrix<T> matrix(matrices[item], layout);
      info[item] =
          factorise(matrix, static_cast<int>(layout.rows), pivots == nullptr ? nullptr : pivots + item * layout.rows);
      matrix.write_to(matrices[item]);
    }
  });
}

template <class T>
void substitute(Matrix<T>& factors, long long size, Number<T>* vector) {
  for (long long step = 0; step < size; ++step) {
    add_multiple(vector, factors.column(step), -vector[step], step + 1, size);
  }
  for (long long step = size - 1; step >= 0; --step) {
    vector[step] /= factors.column(step)[step];
    add_multiple(vector, factors.column(step), -vector[step], 0, step);
  }
}

template <class T>
cublasStatus_t solve_batch(cublasHandle_t handle, Layout square, const T* const* matrices, const int* pivots,
                           Layout sides, T* const* solutions, int* info, int count) {
  require(!square.transposed(), "transposed LU solves are not modelled");
  require(!is_device(info, 1), "the info of getrsBatched belongs on the host");
  if (!square.valid() || !sides.valid() || count < 0) {
    return CUBLAS_STATUS_INVALID_VALUE;
  }
  *info = 0;
  require_on_device(matrices, count);
  require_on_device(solutions, count);
  if (pivots != nullptr) {
    require_on_device(pivots, square.rows * count);
  }
  return submit(handle, [=] {
    for (long long item = 0; item < count; ++item) {
      Matrix<T> factors(matrices[item], square);
      Matrix<T> solution(solutions[item], sides);
      for (long long row = 0; pivots != nullptr && row < square.rows; ++row) {
        solution.swap_rows(row, pivots[item * square.rows + row] - 1);
      }
      for (long long column = 0; column < sides.columns; ++column) {
        substitute(factors, square.rows, solution.column(column));
      }
      solution.write_to(solutions[item]);
    }
  });
}

}  // namespace

const char* cublasGetStatusString(cublasStatus_t status) {
  return status == CUBLAS_STATUS_INVALID_VALUE ? "an unsupported value or parameter was passed"
                                               : "the function failed to launch on the GPU";
}

cublasStatus_t cublasCreate(cublasHandle_t* handle) {
  if (state().failed) {
    return CUBLAS_STATUS_NOT_INITIALIZED;
  }
  *handle = std::make_unique<cublasContext>().release();
  ++state().live_resources;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) {
  const std::unique_ptr<cublasContext> owner(handle);
  finish_all_streams();
  --state().live_resources;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t streamId) {
  handle->stream = streamId;
  return CUBLAS_STATUS_SUCCESS;
}

#define CAVISTAT_EMULATE_GEMM(name, T)                                                                                \
  cublasStatus_t name(cublasHandle_t handle, cublasOperation_t transa, cublasOperation_t transb, int m, int n, int k, \
                      const T* alpha, const T* A, int lda, long long strideA, const T* B, int ldb, long long strideB, \
                      const T* beta, std::add_pointer_t<T> C, int ldc, long long strideC, int batchCount) {           \
    return multiply<T>(handle, alpha, {A, {m, k, lda, transa}, strideA}, {B, {k, n, ldb, transb}, strideB}, beta,     \
                       {C, {m, n, ldc}, strideC}, batchCount);                                                        \
  }

CAVISTAT_EMULATE_GEMM(cublasSgemmStridedBatched, float)
CAVISTAT_EMULATE_GEMM(cublasDgemmStridedBatched, double)
CAVISTAT_EMULATE_GEMM(cublasCgemmStridedBatched, cuComplex)
CAVISTAT_EMULATE_GEMM(cublasZgemmStridedBatched, cuDoubleComplex)

cublasStatus_t cublasCgetrfBatched(cublasHandle_t handle, int n, cuComplex* const A[], int lda, int* P, int* info,
                                   int batchSize) {
  return factorise_batch(handle, {n, n, lda}, A, P, info, batchSize);
}

cublasStatus_t cublasZgetrfBatched(cublasHandle_t handle, int n, cuDoubleComplex* const A[], int lda, int* P, int* info,
                                   int batchSize) {
  return factorise_batch(handle, {n, n, lda}, A, P, info, batchSize);
}

cublasStatus_t cublasCgetrsBatched(cublasHandle_t handle, cublasOperation_t trans, int n, int nrhs,
                                   const cuComplex* const Aarray[], int lda, const int* devIpiv,
                                   cuComplex* const Barray[], int ldb, int* info, int batchSize) {
  return solve_batch(handle, {n, n, lda, trans}, Aarray, devIpiv, {n, nrhs, ldb}, Barray, info, batchSize);
}

cublasStatus_t cublasZgetrsBatched(cublasHandle_t handle, cublasOperation_t trans, int n, int nrhs,
                                   const cuDoubleComplex* const Aarray[], int lda, const int* devIpiv,
                                   cuDoubleComplex* const Barray[], int ldb, int* info, int batchSize) {
  return solve_batch(handle, {n, n, lda, trans}, Aarray, devIpiv, {n, nrhs, ldb}, Barray, info, batchSize);
}
