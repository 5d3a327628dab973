#pragma once

#include "cpu/kernels.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

LogIntensityTotals sumLogIntensities(const IntensityColumns& columns, size_t count,
                                     double baselineFactor, double triggerFactor,
                                     double* relativeErrors) {
  constexpr double kFloor = 1e-40;
  Doubles logs{}, byBaseline{}, byBandwidth{}, byTrigger{}, bySigmaX{}, bySigmaT{};

  for (size_t i = 0; i < count; i += kLanes<double>) {
    const Doubles baseline = load(columns.baseline + i);
    const Doubles trigger = load(columns.trigger + i);
    const Doubles intensity = baselineFactor * baseline + triggerFactor * trigger;
    const Doubles floored = intensity > kFloor ? intensity : broadcast(kFloor);
    const Doubles reciprocal = 1 / floored;
    logs += firstLanes(count - i, log(floored), 0);
    store(relativeErrors + i, triggerFactor * load(columns.error + i) * reciprocal);
    if (!columns.byBandwidth) continue;

    // On the floor, no parameter moves the intensity.
    const Doubles share = firstLanes(count - i, intensity > kFloor ? reciprocal : Doubles{}, 0);
    byBaseline += share * baseline;
    byBandwidth += share * load(columns.byBandwidth + i);
    byTrigger += share * trigger;
    bySigmaX += share * load(columns.bySigmaX + i);
    bySigmaT += share * load(columns.bySigmaT + i);
  }

  return {sumOfLanes<double>(logs),
          baselineFactor * sumOfLanes<double>(byBaseline),
          baselineFactor * sumOfLanes<double>(byBandwidth),
          triggerFactor * sumOfLanes<double>(byTrigger),
          triggerFactor * sumOfLanes<double>(bySigmaX),
          triggerFactor * sumOfLanes<double>(bySigmaT)};
}

}  // namespace
}  // namespace hawkes::cpu
