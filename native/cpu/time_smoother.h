#pragma once

#include <cstdint>
#include <vector>

#include "core/thread_pool.h"
#include "core/timeline.h"
#include "cpu/kernels.h"

namespace hawkes::cpu {

// The smoothed count B at each distinct time, in double precision.
struct SmoothedTimes {
  std::vector<TimeSum> sums;
  double least = 0;
};

// No sum is off by more than this share of itself.
constexpr double kSmoothingError = 5e-12;

// In time linear in the number of distinct times.
void smoothTimes(const Timeline& timeline, double bandwidth, const Kernels& kernels,
                 ThreadPool& pool, SmoothedTimes& smoothed);

// Over all pairs of distinct times, for those with the wanted indices.
void smoothTimesDensely(const Timeline& timeline, const std::vector<uint32_t>& wanted,
                        double bandwidth, const Kernels& kernels, ThreadPool& pool,
                        SmoothedTimes& smoothed);

}  // namespace hawkes::cpu
