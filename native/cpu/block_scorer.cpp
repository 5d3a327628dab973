#include "cpu/block_scorer.h"

namespace hawkes::cpu {

Totals BlockScorer::score(const Block& block, const BlockSums& first, const EventPass& pass,
                          const TriggerSettings& settings) {
  const size_t size = block.eventOfSlot.size();
  const bool needsSources = pass.query.needsSources();
  const double worstAllowed = kWorstEvent * tolerance(settings.precision);
  const double budget = cutOffBudget(settings.precision) * static_cast<double>(size);
  relativeErrors_.resize(size);
  pulls_.resize(needsSources ? size : 0);
  repairs_.clear();

  for (TriggerSettings finer = settings;;) {
    const BlockSums& sums = repairs_.empty() ? first : repaired_;
    const SummedRows summed{block.eventOfSlot, block.rows, sums.sums.data(),
                            settings.gradient ? sums.slopes.data() : nullptr};
    Totals totals =
        pass.add(summed, 0, size, relativeErrors_.data(), needsSources ? pulls_.data() : nullptr);
    const Errors errors = errorsUpTo(worstAllowed);
    if (errors.countAbove == 0 && errors.total <= budget) {
      // An intensity off by a share r has its logarithm off by at most r / (1 − r).
      totals.errorBound = errors.total / (1 - worstAllowed);
      if (needsSources) shareOut(block, first, pass, settings, totals);
      return totals;
    }
    // Repairing the events above the threshold brings the rest within the budget.
    double threshold = worstAllowed;
    while (errorsUpTo(threshold).total > budget) threshold /= 2;

    // The first repair of single precision may use a grid in double. Later ones sum the pairs,
    // which leaves those events no error, so the loop ends.
    finer.gridPrecision = finer.gridPrecision == Precision::kSingle
                              ? std::optional(Precision::kDouble)
                              : std::nullopt;
    if (repairs_.empty()) repaired_ = first;
    repair(block, threshold, finer);
  }
}

void BlockScorer::releaseMemory() {
  repaired_ = {};
  relativeErrors_ = HugePageVector<double>();
  pulls_ = HugePageVector<double>();
}

BlockScorer::Errors BlockScorer::errorsUpTo(double threshold) const {
  Errors errors;
  for (const double error : relativeErrors_) {
    errors.total += error <= threshold ? error : 0;
    errors.countAbove += error > threshold;
  }
  return errors;
}

void BlockScorer::repair(const Block& block, double threshold, const TriggerSettings& settings) {
  repairs_.push_back({std::vector<bool>(relativeErrors_.size()), settings});
  for (size_t slot = 0; slot < relativeErrors_.size(); slot++) {
    if (!(relativeErrors_[slot] > threshold)) continue;
    repairs_.back().holdsSlot[slot] = true;
    repaired_.sums[slot] = {0, 0};
    if (settings.gradient) repaired_.slopes[slot] = {0, 0};
  }
  addTiles(block, repairs_.back());
}

void BlockScorer::addTiles(const Block& block, const Repair& repair) {
  for (const Tile& tile : block.tiles) {
    const Indices targets =
        keepIf(*tile.targets, [&](uint32_t slot) { return repair.holdsSlot[slot]; });
    if (!targets.empty()) summer_.addTile(block, tile, targets, repair.settings, repaired_);
  }
}

// Each target's pull goes back to the sources along the way by which its last sum came.
void BlockScorer::shareOut(const Block& block, const BlockSums& first, const EventPass& pass,
                           TriggerSettings settings, Totals& totals) {
  const Sharing sharing{pulls_.data(),
                        [&](const uint32_t* sources, size_t count, const double* shares) {
                          pass.addSources(sources, count, shares, nullptr, totals);
                        }};
  for (; !repairs_.empty(); repairs_.pop_back()) {
    Repair& repair = repairs_.back();
    repair.settings.sharing = &sharing;
    addTiles(block, repair);
    for (size_t slot = 0; slot < pulls_.size(); slot++) {
      if (repair.holdsSlot[slot]) pulls_[slot] = 0;
    }
  }
  if (!first.ofMark.empty())
    return pass.addMarkSums(pulls_, first.sums.data(), first.ofMark, totals);
  settings.sharing = &sharing;
  summer_.addSlice(block, Box::wholePlane(), settings, repaired_);
}

}  // namespace hawkes::cpu
