#pragma once

#include <vector>

#include "core/event_pass.h"
#include "cpu/tile_summer.h"

namespace hawkes::cpu {

// Turns a block's sums into its totals, whose error bound is that of the cut-off windows. Events
// whose intensity is too small for their sum's error are summed again, more exactly. Each thread
// has its own scorer.
class BlockScorer {
 public:
  explicit BlockScorer(TileSummer& summer) : summer_(summer) {}

  Totals score(const Block& block, const BlockSums& sums, const EventPass& pass,
               const TriggerSettings& settings);

  // Frees what is kept from one block to the next.
  void releaseMemory();

 private:
  // The relative errors up to a threshold, and how many are above it.
  struct Errors {
    double total = 0;
    size_t countAbove = 0;
  };

  // Some slots that were summed again, and how.
  struct Repair {
    std::vector<bool> holdsSlot;
    TriggerSettings settings;
  };

  Errors errorsUpTo(double threshold) const;
  void repair(const Block& block, double threshold, const TriggerSettings& settings);
  void addTiles(const Block& block, const Repair& repair);
  void shareOut(const Block& block, const BlockSums& first, const EventPass& pass,
                TriggerSettings settings, Totals& totals);

  TileSummer& summer_;
  BlockSums repaired_;  // A copy, because which events need repair depends on the whole query.
  std::vector<Repair> repairs_;
  HugePageVector<double> relativeErrors_, pulls_;
};

// The mean share of an intensity that cut-off windows may take.
constexpr double cutOffBudget(Precision precision) { return tolerance(precision) / 4; }

}  // namespace hawkes::cpu
