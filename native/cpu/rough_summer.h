// Sums that are good to about 1% for each event, at a small part of the cost. One grid covers all
// the events, so nothing is planned, and no error is bounded.
#pragma once

#include <optional>
#include <tuple>

#include "core/event_pass.h"
#include "cpu/rough_task.h"
#include "cpu/tile_job.h"

namespace hawkes::cpu {

class RoughSummer {
 public:
  RoughSummer(Workspace& workspace, const EventTable& table)
      : workspace_(workspace), table_(table) {}

  // Nothing if the lengthscales differ, or if one grid would be too large.
  std::optional<Totals> score(const EventPass& pass);

  void forgetSums() { summedAt_.reset(); }
  void forgetPlaces();
  void forgetTimes();

 private:
  std::optional<RoughTask> layGrid(const TriggerKernel& kernel);
  void findBounds();
  std::vector<int> cutStrips(const RoughTask& whole) const;
  void sweep(const RoughTask& whole, BlockSums& result);
  void sumScored(const RoughTask& whole);
  void shareOut(RoughTask whole, const EventPass& pass, Totals& totals);

  Workspace& workspace_;
  const EventTable& table_;
  Box bounds_;
  Indices scored_;
  Rows rows_;
  Profile profiles_[kStepsPerNode];
  std::vector<HugePageVector<float>> nodesOfStrip_;
  // The scales, whether there are sums of marks, and the marks' coefficients.
  std::optional<std::tuple<double, double, bool, Numbers>> summedAt_;
  BlockSums forwards_, backwards_;
  HugePageVector<double> relativeErrors_, pulls_;
};

}  // namespace hawkes::cpu
