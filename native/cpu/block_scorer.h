#pragma once

#include <vector>

#include "core/cutoff.h"
#include "cpu/baseline.h"
#include "cpu/tile_summer.h"

namespace hawkes::cpu {

struct BlockScore {
  LogIntensityTotals totals{};
  double cutOffError = 0;  // Bounds what the windows took from the sum of log λ.
};

// Turns a block's sums into its share of Σ log λ. Events whose intensity is too small for their
// sum's error bound are summed again, more exactly. Each thread has its own scorer.
class BlockScorer {
 public:
  BlockScorer(const Kernels& kernels, TileSummer& summer);

  BlockScore score(const Block& block, const BlockSums& sums, const Baseline& baseline,
                   const LogFactors& factors, TriggerSettings settings);

  // The sums behind the last score.
  const BlockSums& scoredSums() const { return *scored_; }

  // Frees what is kept from one block to the next.
  void releaseMemory();

 private:
  // The relative errors up to a threshold, and how many are above it.
  struct Errors {
    double total = 0;
    size_t countAbove = 0;
  };

  LogIntensityTotals sumLogs(const Block& block, const Baseline& baseline,
                             const LogFactors& factors);
  Errors errorsUpTo(double threshold) const;
  void sumAgain(const Block& block, double threshold, const TriggerSettings& settings);

  const Kernels& kernels_;
  TileSummer& summer_;
  const BlockSums* scored_ = nullptr;
  BlockSums repaired_;  // A copy, because which events need repair depends on the whole query.
  HugePageVector<double> relativeErrors_;
  std::vector<double> baseline_, trigger_, error_, byBandwidth_, bySigmaX_, bySigmaT_;
};

// The mean share of an intensity that cut-off windows may take.
constexpr double cutOffBudget(Precision precision) { return tolerance(precision) / 4; }

}  // namespace hawkes::cpu
