// A grid is stored in cells: small rectangles of nodes, each one vector, row by row. A window is
// rounded out to whole cells, which wastes least when they are square. With 16 lanes, a window of
// 17 × 17 nodes touches 25 cells of 4 × 4, where rows of 16 × 1 would take 34.
#pragma once

#include <utility>

#include "cpu/simd/vector.h"
#include "cpu/sweep_task.h"

namespace hawkes::cpu {
namespace {

template <class Real>
constexpr int kCellWidth = kLanes<Real> < kLargestCellSide ? kLanes<Real> : kLargestCellSide;

template <class Real>
constexpr int kCellHeight = kLanes<Real> / kCellWidth<Real>;

// Lane i gets values[i / kRun % kCount]. A whole vector may be read.
template <int kRun, int kCount, class Real, int... kLane>
HAWKES_INLINE Vector<Real> repeatLanes(const Real* values, std::integer_sequence<int, kLane...>) {
  if constexpr (kCount == 1) return broadcast(*values);
#if defined(__AVX512F__)
  // Reading only the four values does not have to wait for the stores that wrote them.
  if constexpr (kLanes<Real> == 16) {
    const __m128 four = _mm_loadu_ps(values);
    const __m512i lanes = (__m512i)Vector<int>{(kLane / kRun)...};
    if constexpr (kRun == 1) return _mm512_maskz_broadcast_f32x4(0xffff, four);
    return _mm512_maskz_permutexvar_ps(0xffff, lanes, _mm512_castps128_ps512(four));
  }
#endif
#if defined(__clang__)
  return __builtin_shufflevector(load(values), load(values), (kLane / kRun % kCount)...);
#else
  using LaneNumbers = decltype(Vector<Real>{} < Vector<Real>{});
  return __builtin_shuffle(load(values), LaneNumbers{(kLane / kRun % kCount)...});
#endif
}

// a a b b c c d d, for a run of 2.
template <int kRun, class Real>
HAWKES_INLINE Vector<Real> repeatEach(const Real* values) {
  return repeatLanes<kRun, kLanes<Real> / kRun>(values,
                                                std::make_integer_sequence<int, kLanes<Real>>());
}

// a b a b a b a b, for a count of 2.
template <int kCount, class Real>
HAWKES_INLINE Vector<Real> repeatAll(const Real* values) {
  return repeatLanes<1, kCount>(values, std::make_integer_sequence<int, kLanes<Real>>());
}

// A cell in which each node has the value of its column.
template <class Real>
HAWKES_INLINE Vector<Real> byColumn(const Real* values) {
  return repeatAll<kCellWidth<Real>>(values);
}

// A cell in which each node has the value of its row.
template <class Real>
HAWKES_INLINE Vector<Real> byRow(const Real* values) {
  return repeatEach<kCellWidth<Real>>(values);
}

// Numbers the columns or rows of a cell. It is a whole vector long.
template <class Real>
alignas(64) constexpr Real kCounting[16] = {0, 1, 2, 3};

}  // namespace
}  // namespace hawkes::cpu
