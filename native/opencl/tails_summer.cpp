#include <numeric>

#include "opencl/known_answer.h"
#include "opencl/summers.h"
#include "opencl/tails_worker.h"
#include "tails/dense_pass.h"
#include "tails/summer.h"

namespace hawkes::opencl {
namespace {

using tails::Ids;
using tails::Job;

template <class Real>
class DeviceSummer final : public tails::SummerBase {
 public:
  DeviceSummer(Workspace& workspace, const Events& events, const DeviceChoice& device)
      : SummerBase(workspace, events),
        queue_(listDevices().at(device.index), workspace.settings.precision, device.source,
               workspace.cancellation),
        launcher_(queue_) {
    std::get<tails::MakeWorker<Real>>(makeWorkers_) = [this](const Job& job, const auto& frame) {
      return std::make_unique<TailsWorker<Real>>(job, frame, launcher_);
    };
    checkOnce(queue_.device(), device.source, workspace.settings.precision,
              [&] { return tryKnownProblem(); });
  }

  std::string hardware() const override { return queue_.device().label(); }

 private:
  KnownError tryKnownProblem() {
    const Events known = makeKnownEvents(workspace_.settings.precision);
    const Numbers ones(known.t.size(), 1);
    const tails::TriggerQuery query{{4.3, 0.3, 1.1, 1.7, 1.6}, {}, known.density, ones, {}, 1};
    const tails::Catalogue events(known);
    const Job job = jobFor(events, query);
    // The latest events have the most sources.
    Ids targets(tails::kBatch);
    std::iota(targets.begin(), targets.end(), events.size() - targets.size());
    const auto found =
        tails::DensePass<Real>(job, std::get<tails::MakeWorker<Real>>(makeWorkers_)).sum(targets);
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
