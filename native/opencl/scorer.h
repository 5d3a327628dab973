#pragma once

#include <functional>
#include <vector>

#include "core/factors.h"
#include "cpu/background.h"
#include "opencl/block_tree.h"
#include "opencl/event_sum.h"

namespace hawkes::opencl {

struct ScoreInput {
  const BlockTree& tree;
  const RowSums& trigger;
  const RowSums* deviceBackground;  // Null if the host's is to be used.
  std::function<const cpu::Background&()> hostBackground;
  LogFactors factors;
  Nearness isNear;
};

// Turns the sums into Σ log λ, its gradient and its error bound, in double. If the device's errors
// would break the contract, the events with the worst are summed again on the host.
class Scorer {
 public:
  Scorer(Precision precision, const cpu::Kernels& kernels, ThreadPool& pool,
         const Cancellation& cancellation)
      : precision_(precision), kernels_(kernels), pool_(pool), cancellation_(cancellation) {}

  // Also fills in the intensities of its rows, if they are wanted.
  Evaluation score(const ScoreInput& input, Intensities* intensities);

 private:
  Evaluation scoreRows(const ScoreInput& input, bool repair, Intensities* intensities);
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
