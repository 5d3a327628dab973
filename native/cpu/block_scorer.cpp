#include "cpu/block_scorer.h"

#include <algorithm>
#include <cmath>

#include "core/compensated_sum.h"
#include "core/intensity.h"

namespace hawkes::cpu {
namespace {

constexpr size_t kEventsPerRun = 512;

// The kernel's job for factors that overflow: slow, since it works in logarithms throughout.
LogIntensityTotals sumHugeLogIntensities(const IntensityColumns& columns, size_t count,
                                         const LogFactors& factors, double* relativeErrors) {
  const Intensity::Factor baseline(factors.baseline), trigger(factors.trigger);
  LogIntensityTotals totals{};
  for (size_t i = 0; i < count; i++) {
    const Intensity intensity(baseline, columns.baseline[i], trigger, columns.trigger[i]);
    totals.logIntensity += intensity.logarithm();
    relativeErrors[i] = intensity.share(trigger, columns.error[i]);
    if (!columns.byBandwidth || intensity.isOnFloor()) continue;
    totals.byBaseline += intensity.share(baseline, columns.baseline[i]);
    totals.byBandwidth += intensity.share(baseline, columns.byBandwidth[i]);
    totals.byTrigger += intensity.share(trigger, columns.trigger[i]);
    totals.bySigmaX += intensity.share(trigger, columns.bySigmaX[i]);
    totals.bySigmaT += intensity.share(trigger, columns.bySigmaT[i]);
  }
  return totals;
}

}  // namespace

BlockScorer::BlockScorer(const Kernels& kernels, TileSummer& summer)
    : kernels_(kernels), summer_(summer) {
  for (auto* column : {&baseline_, &trigger_, &error_, &byBandwidth_, &bySigmaX_, &bySigmaT_}) {
    column->resize(kEventsPerRun + kPadding);
  }
}

BlockScore BlockScorer::score(const Block& block, const BlockSums& sums, const Baseline& baseline,
                              const LogFactors& factors, TriggerSettings settings) {
  const Precision precision = settings.precision;
  scored_ = &sums;
  for (;;) {
    const LogIntensityTotals totals = sumLogs(block, baseline, factors);
    const double worstAllowed = kWorstEvent * tolerance(precision);
    const double budget = cutOffBudget(precision) * static_cast<double>(relativeErrors_.size());
    const Errors errors = errorsUpTo(worstAllowed);
    if (errors.countAbove == 0 && errors.total <= budget) {
      // An intensity off by a share r has its logarithm off by at most r / (1 − r).
      return {totals, errors.total / (1 - worstAllowed)};
    }
    // Repairing the events above the threshold brings the rest within the budget.
    double threshold = worstAllowed;
    while (errorsUpTo(threshold).total > budget) threshold /= 2;

    // The first repair of single precision may use a grid in double. Later ones sum the pairs,
    // which leaves those events no error, so the loop ends.
    settings.gridPrecision = settings.gridPrecision == Precision::kSingle
                                 ? std::optional(Precision::kDouble)
                                 : std::nullopt;
    sumAgain(block, threshold, settings);
  }
}

void BlockScorer::releaseMemory() {
  scored_ = nullptr;
  repaired_ = {};
  relativeErrors_ = HugePageVector<double>();
}

LogIntensityTotals BlockScorer::sumLogs(const Block& block, const Baseline& baseline,
                                        const LogFactors& factors) {
  const size_t size = block.eventOfSlot.size();
  const bool gradient = !scored_->slopes.empty();
  const bool huge = std::max(factors.baseline, factors.trigger) > kLargestLogFactor;
  const IntensityColumns columns{baseline_.data(), trigger_.data(),
                                 error_.data(),    gradient ? byBandwidth_.data() : nullptr,
                                 bySigmaX_.data(), bySigmaT_.data()};
  relativeErrors_.resize(size + kPadding);

  LogIntensityTotals totals{};
  CompensatedSum logIntensity;
  for (size_t first = 0; first < size; first += kEventsPerRun) {
    const size_t count = std::min(kEventsPerRun, size - first);
    for (size_t i = 0; i < count; i++) {
      const TimeSum own = baseline.at(block.eventOfSlot[first + i], block.timeOfSlot[first + i]);
      baseline_[i] = own.value;
      byBandwidth_[i] = own.slope;
      trigger_[i] = scored_->sums[first + i].value;
      error_[i] = scored_->sums[first + i].error;
    }
    for (size_t i = 0; gradient && i < count; i++) {
      bySigmaX_[i] = scored_->slopes[first + i].bySigmaX;
      bySigmaT_[i] = scored_->slopes[first + i].bySigmaT;
    }
    const LogIntensityTotals run =
        huge ? sumHugeLogIntensities(columns, count, factors, &relativeErrors_[first])
             : kernels_.sumLogIntensities(columns, count, std::exp(factors.baseline),
                                          std::exp(factors.trigger), &relativeErrors_[first]);
    logIntensity += run.logIntensity;
    totals.byBaseline += run.byBaseline;
    totals.byBandwidth += run.byBandwidth;
    totals.byTrigger += run.byTrigger;
    totals.bySigmaX += run.bySigmaX;
    totals.bySigmaT += run.bySigmaT;
  }
  totals.logIntensity = logIntensity.value();
  relativeErrors_.resize(size);
  return totals;
}

BlockScorer::Errors BlockScorer::errorsUpTo(double threshold) const {
  Errors errors;
  for (const double error : relativeErrors_) {
    errors.total += error <= threshold ? error : 0;
    errors.countAbove += error > threshold;
  }
  return errors;
}

void BlockScorer::sumAgain(const Block& block, double threshold, const TriggerSettings& settings) {
  if (scored_ != &repaired_) repaired_ = *scored_;
  scored_ = &repaired_;
  for (size_t slot = 0; slot < relativeErrors_.size(); slot++) {
    if (relativeErrors_[slot] > threshold) {
      repaired_.sums[slot] = {0, 0};
      if (settings.gradient) repaired_.slopes[slot] = {0, 0};
    }
  }
  Indices targets;
  for (const Tile& tile : block.tiles) {
    targets.clear();
    for (const uint32_t slot : *tile.targets) {
      if (relativeErrors_[slot] > threshold) targets.push_back(slot);
    }
    if (!targets.empty()) summer_.addTile(block, tile, targets, settings, repaired_);
  }
}

}  // namespace hawkes::cpu
