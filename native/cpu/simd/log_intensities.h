#pragma once

#include "cpu/kernels.h"
#include "cpu/simd/elementary.h"

namespace hawkes::cpu {
namespace {

LogIntensityTotals sumLogIntensities(const IntensityColumns& given, size_t count,
                                     double baselineFactor, double triggerFactor) {
  constexpr double kFloor = 1e-40;
  const IntensityColumns columns = given;  // A copy, which no store can alias.
  Doubles logs{}, byBaseline{}, byBandwidth{}, byTrigger{}, bySigmaX{}, bySigmaT{};

  for (size_t i = 0; i < count; i += kLanes<double>) {
    const Doubles gain = triggerFactor * load(columns.gain + i);
    const Doubles background = baselineFactor * load(columns.baseline + i);
    const Doubles triggered = gain * load(columns.trigger + i);
    const Doubles intensity = background + triggered;
    const Doubles floored = intensity > kFloor ? intensity : broadcast(kFloor);
    const Doubles reciprocal = 1 / floored;
    logs += firstLanes(count - i, log(floored), 0);
    const Doubles error =
        gain * load(columns.error + i) + baselineFactor * load(columns.baselineError + i);
    store(columns.relativeErrors + i, error * reciprocal);

    // On the floor, no parameter moves the intensity.
    const Doubles share = firstLanes(count - i, intensity > kFloor ? reciprocal : Doubles{}, 0);
    const Doubles pull = share * gain;
    store(columns.pulls + i, pull);
    store(columns.baselineShares + i, share * background);
    store(columns.triggerShares + i, share * triggered);
    byBaseline += share * background;
    byTrigger += share * triggered;
    byBandwidth += share * baselineFactor * load(columns.byBandwidth + i);
    bySigmaX += pull * load(columns.bySigmaX + i);
    bySigmaT += pull * load(columns.bySigmaT + i);
  }

  return {sumOfLanes<double>(logs),        sumOfLanes<double>(byBaseline),
          sumOfLanes<double>(byBandwidth), sumOfLanes<double>(byTrigger),
          sumOfLanes<double>(bySigmaX),    sumOfLanes<double>(bySigmaT)};
}

}  // namespace
}  // namespace hawkes::cpu
