#include <numeric>

#include "opencl/known_answer.h"
#include "opencl/summers.h"
#include "opencl/tails_launcher.h"
#include "tails/dense_pass.h"
#include "tails/shards.h"
#include "tails/summer.h"

namespace hawkes::opencl {
namespace {

using tails::Ids;
using tails::Job;
using tails::Targets;

template <class Real>
class DevicePass final : public tails::FramePass<Real> {
 public:
  DevicePass(const Job& job, TailsLauncher<Real>& launcher)
      : tails::FramePass<Real>(job), launcher_(launcher) {
    for (const uint32_t id : sourceIds_) sources_.push_back({frame_.points[id], orderOf(id)});
  }

 private:
  using tails::FramePass<Real>::frame_;
  using Records = std::vector<typename TailsLauncher<Real>::Record>;

  static Records recordsOf(Targets<Real> targets) {
    Records records;
    for (const tails::Target<Real>& target : targets) {
      records.push_back({target.point, orderOf(target.earlier)});
      records.back().point.amplitude = target.pull;
    }
    return records;
  }

  void sumInFrame(Targets<Real> targets) override {
    const auto sums = launcher_.sumAtTargets(frame_.shape, recordsOf(targets), sources_);
    for (size_t k = 0; k < targets.count; k++) {
      const auto [value, square, lag, byC, byP] = sums[k];
      targets[k].sum = {value, square, lag, byC, byP, 0};
    }
  }

  void shareInFrame(Targets<Real> targets, tails::SourceTally& tally) override {
    const auto found = launcher_.sumAtSources(frame_.shape, sources_, recordsOf(targets));
    tally.add(0, frame_, sourceIds_, [&](tails::SourceSum<Real>* sums, tails::SharedSum& shared) {
      for (size_t k = 0; k < found.size(); k++) {
        sums[k] = {static_cast<Real>(found[k][0]), static_cast<Real>(found[k][1])};
        shared.byQ += found[k][2];
      }
    });
  }

  TailsLauncher<Real>& launcher_;
  const Ids sourceIds_ = tails::sourcesOf(frame_);
  Records sources_;
};

template <class Real>
class DeviceSummer final : public tails::SummerBase {
 public:
  DeviceSummer(Workspace& workspace, const Events& events, const DeviceChoice& device)
      : SummerBase(workspace, events),
        queue_(listDevices().at(device.index), workspace.settings.precision, device.source,
               workspace.cancellation),
        launcher_(queue_) {
    checkOnce(queue_.device(), device.source, workspace.settings.precision,
              [&] { return tryKnownProblem(); });
  }

  std::string hardware() const override { return queue_.device().label(); }

 private:
  Ids takeShard(const Ids& targets) const override {
    return tails::takeTurns(tails::takeTurns(targets, workspace_.shard), workspace_.settings.part);
  }

  // What the device cannot sum within the contract, the host does in double.
  tails::Ladder ladderFor(const Job& job) override {
    tails::Ladder ladder = tails::fastLadder(job, false);
    if (std::is_same_v<Real, double> || triesFloats(job)) {
      ladder.insert(ladder.begin(),
                    [&] { return std::make_unique<DevicePass<Real>>(job, launcher_); });
    }
    return ladder;
  }

  KnownError tryKnownProblem() {
    const Events known = makeKnownEvents(workspace_.settings.precision);
    const Numbers ones(known.t.size(), 1);
    const tails::TriggerQuery query{{4.3, 0.3, 1.1, 1.7, 1.6}, {}, known.density, ones, {}, 1};
    const tails::Catalogue events(known);
    const Job job = jobFor(events, query);
    // The latest events have the most sources.
    Ids targets(tails::kBatch);
    std::iota(targets.begin(), targets.end(), events.size() - targets.size());
    const auto found = DevicePass<Real>(job, launcher_).sum(targets);
    const auto exact = tails::DensePass<double>(job).sum(targets);
    KnownError total;
    for (size_t k = 0; k < targets.size(); k++) {
      total.error += std::fabs(found[k].value - exact[k].value);
      total.allowed += found[k].error;
    }
    return total;
  }

  DeviceQueue queue_;
  TailsLauncher<Real> launcher_;
};

}  // namespace

std::unique_ptr<Summer> makeTailsSummer(Workspace& workspace, const Events& events,
                                        const DeviceChoice& device) {
  if (workspace.settings.precision == Precision::kSingle) {
    return std::make_unique<DeviceSummer<float>>(workspace, events, device);
  }
  return std::make_unique<DeviceSummer<double>>(workspace, events, device);
}

}  // namespace hawkes::opencl
