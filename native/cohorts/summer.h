#pragma once

#include "cohorts/pass.h"
#include "core/recent_cache.h"
#include "tails/summer.h"

namespace hawkes::cohorts {

// For any delay, and any distance. Its fast method needs a Gaussian of one or two scales.
class CohortSummer : public tails::SummerBase {
 public:
  CohortSummer(Workspace& workspace, const Events& events);

  std::string hardware() const override;

 protected:
  // The one that takes all the targets. The host sums again those that it gets too rough.
  virtual TileSummer& firstSummer() { return host_; }
  virtual double tileSide() const { return kTileSide; }

  const Kernels& kernels_;
  ThreadedSummer host_;

 private:
  bool isDense() const { return workspace_.settings.method == Method::kDense; }

  tails::Ladder ladderFor(const tails::Job& job) override;
  void forgetEvents() override { records_.clear(); }

  void takeEvents();
  void survey(const tails::Job& job);
  const std::vector<Level>& levelsFor(double sigma, double reach);

  HugePageVector<cpu::Event> records_;
  double shortestLag_, greatestDensity_;
  // By the least lengthscale of a band, and the reach. A posterior may straddle two for each scale.
  RecentCache<std::pair<double, double>, std::vector<Level>> plans_{4};
  std::optional<Survey> survey_;
};

std::unique_ptr<Summer> makeSummer(Workspace& workspace, const Events& events);

}  // namespace hawkes::cohorts
