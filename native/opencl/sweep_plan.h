// The tiles and batches for a band of scales. A plan outlasts small moves of the parameters, and
// yet depends on no history.
#pragma once

#include <array>

#include "opencl/batches.h"

namespace hawkes::opencl {

// Gathering from a grid costs a block about as much as this many sources do.
constexpr size_t kLeastSourcesForGrid = 192;

// This keeps a launch far shorter than a display's watchdog, and still thousands of groups wide.
constexpr size_t kMostGrids = 4096;

struct Band {
  Band(double scale, double perOctave) {
    const double step = std::floor(std::log2(scale) * perOctave);
    least = std::exp2(step / perOctave);
    most = std::exp2((step + 1) / perOctave);
  }

  double least, most;
};

struct PlanScales {
  PlanScales(const Query& query, Cutoff cutoff)
      : space(query.kernel.sigmaX, 4), time(query.kernel.sigmaT, 1), cutoff(cutoff) {}

  bool operator==(const PlanScales& other) const {
    return space.least == other.space.least && time.least == other.time.least &&
           cutoff.reach == other.cutoff.reach;
  }

  Band space, time;
  Cutoff cutoff;
};

// Positions are stored times a power of two within 2^8 of their scale, which a float can then
// reach.
using StoredScales = std::array<double, 3>;  // By axis.

template <class Real>
struct SweepPlan {
  StoredScales stored;
  std::vector<Level> levels;
  std::vector<Batches<Real>> batches;  // By level.
};

template <class Real>
SweepPlan<Real> planSweep(Host& host, const Indices& targets, const PlanScales& scales,
                          GridLimits limits) {
  const auto finest = Frame<Real>::forTrigger(host, scales.space.least, scales.time.least);
  SweepPlan<Real> plan;
  for (const Axis axis : {kX, kY, kT}) {
    const double halvings = std::clamp(std::log2(finest.scale(axis)), -992.0, 992.0);
    plan.stored[axis] = std::exp2(16 * std::round(halvings / 16));
  }
  const double side = gridCore(host.precision) / finest.scale(kX);
  const double perLengthscale = rateOf(scales.space.most / std::sqrt(host.greatestDensity));
  const Places places{host.events.x, host.events.y, host.events.density, host.weights};
  plan.levels =
      tileLevels(places, targets, {side, scales.cutoff.reach / perLengthscale}, host.pool);

  const BatchSettings<Real> settings{finest, plan.stored[kX], rateOf(scales.time.most),
                                     scales.cutoff.exponent(), limits};
  plan.batches.resize(plan.levels.size());
  host.pool.forEach(plan.levels.size(), [&](size_t k, size_t) {
    plan.batches[k] = cutBatches(host, plan.levels[k], settings);
  });
  return plan;
}

}  // namespace hawkes::opencl
