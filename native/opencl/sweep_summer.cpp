#include "opencl/known_answer.h"
#include "opencl/method.h"
#include "opencl/summers.h"
#include "opencl/sweep_plan.h"

namespace hawkes::opencl {
namespace {

class SweepSummer final : public Summer {
 public:
  SweepSummer(Workspace& workspace, const Events& events, const DeviceChoice& device,
              size_t leastForGrid)
      : host_(workspace, events),
        queue_(listDevices().at(device.index), host_.precision, device.source,
               workspace.cancellation),
        method_(workspace.settings.method == Method::kDense
                    ? makeDenseMethod(host_, queue_)
                    : makeFastMethod(host_, queue_, leastForGrid)) {}

  std::string hardware() const override { return queue_.device().label(); }

  Totals score(const EventPass& pass) override {
    if (pass.query.offspring) throw std::logic_error("A device's sweep gives no offspring.");
    if (pass.query.marks != marks_) method_->forgetWeights();
    marks_ = pass.query.marks;
    host_.weights = marks_.empty() ? nullptr : host_.workspace.weights.data();
    return method_->score(pass);
  }

  void setLocations(const Numbers& x, const Numbers& y) override {
    method_->forgetLocations();
    host_.setLocations(x, y);
  }

  void setEvents(const Events& events) override {
    method_->forgetLocations();
    host_.setEvents(events);
  }

  void forgetSums() override { method_->forgetSums(); }

 private:
  Host host_;
  DeviceQueue queue_;
  const std::unique_ptr<DeviceMethod> method_;
  Numbers marks_;
};

}  // namespace

std::unique_ptr<Summer> makeSweepSummer(Workspace& workspace, const Events& events,
                                        const DeviceChoice& device) {
  const MakeSummer forKnown = [&](Workspace& own, const Events& known) {
    const size_t leastForGrid = 1;  // So that even this small problem tries the grids.
    return std::make_unique<SweepSummer>(own, known, device, leastForGrid);
  };
  checkOnce(listDevices().at(device.index), device.source, workspace.settings.precision,
            [&] { return tryKnownProblem(workspace.settings, forKnown, workspace.cancellation); });
  return std::make_unique<SweepSummer>(workspace, events, device, kLeastSourcesForGrid);
}

}  // namespace hawkes::opencl
