#pragma once

#include <functional>
#include <vector>

#include "core/cutoff.h"
#include "cpu/baseline.h"
#include "opencl/block_tree.h"
#include "opencl/event_sum.h"

namespace hawkes::opencl {

struct ScoreInput {
  const BlockTree& tree;
  const RowSums& trigger;
  const RowSums* smoothedOnDevice;  // Null if the host's baseline is to be used.
  std::function<cpu::Baseline()> hostBaseline;
  const Query& query;
  Nearness isNear;
};

// Turns the sums into Σ log λ, its gradient and its error bound, in double. If the device's errors
// would break the contract, the events with the worst are summed again on the host.
class Scorer {
 public:
  Scorer(Precision precision, const cpu::Kernels& kernels, ThreadPool& pool,
         const Cancellation& cancellation)
      : precision_(precision), kernels_(kernels), pool_(pool), cancellation_(cancellation) {}

  Score score(const ScoreInput& input);

 private:
  Score scoreRows(const ScoreInput& input, bool repair);
  bool chooseRepairs();
  EventSum sumTriggerOnHost(const BlockTree& tree, size_t slot, const Nearness& isNear) const;
  double allowance() const;

  const Precision precision_;
  const cpu::Kernels& kernels_;
  ThreadPool& pool_;
  const Cancellation& cancellation_;
  std::vector<double> errors_;  // Of each row, relative to its intensity. Infinite to be repaired.
};

}  // namespace hawkes::opencl
