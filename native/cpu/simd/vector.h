// The compiler's own vector types, at the widest that this build's flags allow. Like all of simd/,
// it has internal linkage, so that the builds cannot mix.
#pragma once

#include <cstddef>
#include <cstdint>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

// The hot loops keep their vectors in registers only if these small steps are inlined.
#define HAWKES_INLINE inline __attribute__((always_inline))

namespace hawkes::cpu {
namespace {

#if defined(__AVX512F__)
constexpr int kVectorBytes = 64;
#elif defined(__AVX2__)
constexpr int kVectorBytes = 32;
#else
constexpr int kVectorBytes = 16;
#endif

template <class Element, int Bytes = kVectorBytes>
struct VectorOf {
  typedef Element Type __attribute__((vector_size(Bytes)));
  typedef Element Unaligned __attribute__((vector_size(Bytes), aligned(sizeof(Element))));
};

template <class Element, int Bytes = kVectorBytes>
using Vector = typename VectorOf<Element, Bytes>::Type;

using Doubles = Vector<double>;

template <class Real>
constexpr int kLanes = kVectorBytes / sizeof(Real);

template <class Real>
HAWKES_INLINE Vector<Real> load(const Real* from) {
  return *reinterpret_cast<const typename VectorOf<Real>::Unaligned*>(from);
}

template <class Real>
HAWKES_INLINE void store(Real* to, Vector<Real> values) {
  *reinterpret_cast<typename VectorOf<Real>::Unaligned*>(to) = values;
}

template <class Real>
HAWKES_INLINE Vector<Real> broadcast(Real value) {
  return value - Vector<Real>{};
}

template <class Real>
struct WholeNumbers {
  static constexpr int kLeast = -64;
  constexpr WholeNumbers() {
    for (int i = 0; i < -2 * kLeast; i++) values[i] = static_cast<Real>(kLeast + i);
  }
  Real values[-2 * kLeast] = {};
};

// first, first + 1, first + 2, …, all within ±63. A table is quicker than converting `first`.
template <class Real>
HAWKES_INLINE Vector<Real> countFrom(int first) {
  static constexpr WholeNumbers<Real> kNumbers;
  return load(kNumbers.values + (first - kNumbers.kLeast));
}

// These two drop the fractions of numbers that fit an int.
using Ints = VectorOf<int, kVectorBytes / 2>;

HAWKES_INLINE Doubles wholePart(Doubles values) {
  return __builtin_convertvector(__builtin_convertvector(values, Ints::Type), Doubles);
}

HAWKES_INLINE void storeWhole(int* to, Doubles values) {
  *reinterpret_cast<Ints::Unaligned*>(to) = __builtin_convertvector(values, Ints::Type);
}

// `values` in the first `count` lanes, and `rest` in the others.
HAWKES_INLINE Doubles firstLanes(size_t count, Doubles values, double rest) {
  return countFrom<double>(0) < static_cast<double>(count) ? values : broadcast(rest);
}

// The sums of the even lanes and of the odd ones. It adds halves until two lanes are left.
template <class Real, int Bytes = kVectorBytes>
HAWKES_INLINE Vector<Real, 2 * sizeof(Real)> sumOfPairs(Vector<Real, Bytes> values) {
  if constexpr (Bytes == 2 * sizeof(Real)) {
    return values;
  } else {
    Vector<Real, Bytes / 2> halves[2];
    __builtin_memcpy(halves, &values, Bytes);
    return sumOfPairs<Real, Bytes / 2>(halves[0] + halves[1]);
  }
}

template <class Real, int Bytes = kVectorBytes>
HAWKES_INLINE Real sumOfLanes(Vector<Real, Bytes> values) {
  const auto pair = sumOfPairs<Real, Bytes>(values);
  return pair[0] + pair[1];
}

// Within its scope, results too small for a normal number become zero. On x86 they would
// otherwise be many times slower.
class FlushToZero {
#if defined(__x86_64__)
 public:
  FlushToZero() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON); }
  ~FlushToZero() { _mm_setcsr(saved_); }

 private:
  unsigned saved_;
#endif
};

}  // namespace
}  // namespace hawkes::cpu
