#include "cohorts/summer.h"
#include "opencl/cohort_device.h"
#include "opencl/known_answer.h"
#include "opencl/summers.h"

namespace hawkes::opencl {
namespace {

using cohorts::TileSum;

// The points come ever closer in time, so that the first are summed by pairs and the last on grids.
TileSum makeKnownTile(const cohorts::Design& design) {
  constexpr size_t kPoints = 1500;
  TileSum tile{{}, {}, {1, 0}, INFINITY, 0, {}, false, {}, {}, {}};
  tile.from.resize(kPoints);
  for (size_t i = 0; i < kPoints; i++) {
    const double step = static_cast<double>(i);
    tile.from.x[i] = 1 + std::sin(1.3 * step);
    tile.from.y[i] = 1 + std::cos(2.1 * step);
    tile.from.t[i] = 0.3 * std::floor(std::log(1 + step));
    tile.from.narrowness[i] = tile.from.weight[i] = 1;
  }
  tile.to = tile.from;
  tile.lattice = {0, 0, 1 / design.spacing, design.spacing, 32, 32, design.halfWindow};
  return tile;
}

template <class Real>
class DeviceSummer final : public cohorts::CohortSummer, private cohorts::TileSummer {
 public:
  DeviceSummer(Workspace& workspace, const Events& events, const DeviceChoice& device)
      : CohortSummer(workspace, events),
        queue_(listDevices().at(device.index), workspace.settings.precision, device.source,
               workspace.cancellation),
        device_(queue_, workspace.pool) {
    checkOnce(queue_.device(), device.source, workspace.settings.precision,
              [&] { return tryKnownTile(); });
  }

  std::string hardware() const override { return queue_.device().label(); }

 private:
  TileSummer& firstSummer() override { return *this; }
  double tileSide() const override { return cohorts::kTileSideOnDevice; }

  void sum(const cohorts::Scheme& scheme, size_t count, const Fill& fill,
           const Take& take) override {
    std::vector<TileSum> tiles(count);
    std::vector<TileSum*> filled(count);
    workspace_.pool.forEach(count, [&](size_t k, size_t) {
      if (fill(k, tiles[k])) filled[k] = &tiles[k];
    });
    std::erase(filled, nullptr);
    if (filled.empty()) return;
    device_.sum(scheme, filled);
    workspace_.pool.forEach(filled.size(), [&](size_t k, size_t thread) {
      take(filled[k] - tiles.data(), *filled[k], thread);
    });
  }

  KnownError tryKnownTile() {
    const auto& design =
        std::is_same_v<Real, float> ? cohorts::kSingleDesign : cohorts::kDoubleDesign;
    const cohorts::Delay delay({.hump = {{3.2, 0, -4.2}}}, 0.1, 3);
    const cohorts::LazySmoothness smoothness(delay, design, INFINITY);
    TileSum found = makeKnownTile(design), exact = found;
    TileSum* const tiles[] = {&found};
    device_.sum({design, delay, smoothness, kernels_}, tiles);
    exact.lattice.reset();
    host_.sumOne({cohorts::kDoubleDesign, delay, smoothness, kernels_}, exact, 0);
    KnownError total;
    for (size_t i = 0; i < exact.to.size(); i++) {
      total.error += std::fabs(found.sums[i].value - exact.sums[i].value);
      total.allowed += found.sums[i].error;
    }
    return total;
  }

  DeviceQueue queue_;
  CohortDevice<Real> device_;
};

}  // namespace

std::unique_ptr<Summer> makeCohortSummer(Workspace& workspace, const Events& events,
                                         const DeviceChoice& device) {
  if (workspace.settings.precision == Precision::kSingle) {
    return std::make_unique<DeviceSummer<float>>(workspace, events, device);
  }
  return std::make_unique<DeviceSummer<double>>(workspace, events, device);
}

}  // namespace hawkes::opencl
