// Linear forms of a table's rows, and their slopes. A vector holds some columns of one row.
#pragma once

#include "cpu/kernels.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

HAWKES_INLINE Doubles loadFirst(const double* values, size_t count) {
  Doubles first{};
  for (size_t lane = 0; lane < kLanes<double> && lane < count; lane++) first[lane] = values[lane];
  return first;
}

double mixRows(const TableRows& table, const double* coefficients, double* mixed) {
  const auto [values, width, rows, count] = table;
  // The rows are scattered, so all are asked for before the first is needed.
  for (size_t i = 0; i < count; i++) {
    for (size_t k = 0; k < width; k += 8) __builtin_prefetch(values + rows[i] * width + k, 0, 2);
    if (width > 1) __builtin_prefetch(values + rows[i] * width + width - 1, 0, 2);
  }
  if (width == 1) {
    for (size_t i = 0; i < count; i++) mixed[i] = coefficients[0] * values[rows[i]];
  }
  for (size_t k = 0; width > 1 && k < width; k += kLanes<double>) {
    const Doubles some = loadFirst(coefficients + k, width - k);
    for (size_t i = 0; i < count; i++) {
      mixed[i] =
          (k > 0 ? mixed[i] : 0) + sumOfLanes<double>(some * load(values + rows[i] * width + k));
    }
  }
  double greatest = mixed[0];
  for (size_t i = 1; i < count; i++) greatest = mixed[i] > greatest ? mixed[i] : greatest;
  return greatest;
}

void addRows(const TableRows& table, const double* weights, double* totals) {
  const auto [values, width, rows, count] = table;
  for (size_t k = 0; k < width; k += kLanes<double>) {
    // Two sums, so that each addition need not wait for the last.
    Doubles even{}, odd{};
    for (size_t i = 0; i < count; i += 2) {
      even += weights[i] * load(values + rows[i] * width + k);
      if (i + 1 < count) odd += weights[i + 1] * load(values + rows[i + 1] * width + k);
    }
    for (size_t lane = 0; lane < kLanes<double> && k + lane < width; lane++) {
      totals[k + lane] += even[lane] + odd[lane];
    }
  }
}

void exponentiate(double* values, size_t count, double logUnit) {
  size_t i = 0;
  for (; i + kLanes<double> <= count; i += kLanes<double>) {
    store(values + i, exp2<double>((load(values + i) - logUnit) * kLog2E));
  }
  const Doubles last = exp2<double>((loadFirst(values + i, count - i) - logUnit) * kLog2E);
  for (size_t lane = 0; i + lane < count; lane++) values[i + lane] = last[lane];
}

}  // namespace
}  // namespace hawkes::cpu
