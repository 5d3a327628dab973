#pragma once

#include "cpu/kernels.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

LogIntensityTotals sumLogIntensities(const IntensityColumns& columns, size_t count,
                                     double backgroundFactor, double triggerFactor,
                                     double* relativeErrors) {
  constexpr double kFloor = 1e-40;
  Doubles logs{}, byMu0{}, byTauT{}, byXi0{}, bySigmaX{}, bySigmaT{};

  for (size_t i = 0; i < count; i += kLanes<double>) {
    const Doubles background = load(columns.background + i);
    const Doubles trigger = load(columns.trigger + i);
    const Doubles intensity = backgroundFactor * background + triggerFactor * trigger;
    const Doubles floored = intensity > kFloor ? intensity : broadcast(kFloor);
    const Doubles reciprocal = 1 / floored;
    logs += firstLanes(count - i, log(floored), 0);
    store(relativeErrors + i, triggerFactor * load(columns.error + i) * reciprocal);
    if (!columns.byTauT) continue;

    // On the floor, no parameter moves the intensity.
    const Doubles share = firstLanes(count - i, intensity > kFloor ? reciprocal : Doubles{}, 0);
    byMu0 += share * background;
    byTauT += share * load(columns.byTauT + i);
    byXi0 += share * trigger;
    bySigmaX += share * load(columns.bySigmaX + i);
    bySigmaT += share * load(columns.bySigmaT + i);
  }

  return {sumOfLanes<double>(logs),
          backgroundFactor * sumOfLanes<double>(byMu0),
          backgroundFactor * sumOfLanes<double>(byTauT),
          triggerFactor * sumOfLanes<double>(byXi0),
          triggerFactor * sumOfLanes<double>(bySigmaX),
          triggerFactor * sumOfLanes<double>(bySigmaT)};
}

}  // namespace
}  // namespace hawkes::cpu
