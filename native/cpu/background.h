#pragma once

#include <cstdint>
#include <vector>

#include "core/thread_pool.h"
#include "core/timeline.h"
#include "cpu/kernels.h"

namespace hawkes::cpu {

// The background sum B at each distinct time, in double precision.
struct Background {
  std::vector<TimeSum> sums;
  double least = 0;
};

// No sum is off by more than this share of itself.
constexpr double kBackgroundError = 5e-12;

// In time linear in the number of distinct times.
void sumBackground(const Timeline& timeline, double tauT, const Kernels& kernels, ThreadPool& pool,
                   Background& background);

// Over all pairs of distinct times, for those with the wanted indices.
void sumBackgroundDensely(const Timeline& timeline, const std::vector<uint32_t>& wanted,
                          double tauT, const Kernels& kernels, ThreadPool& pool,
                          Background& background);

}  // namespace hawkes::cpu
