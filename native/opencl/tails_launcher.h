#pragma once

#include <mutex>
#include <vector>

#include "opencl/device_queue.h"
#include "opencl/frame.h"
#include "tails/kernels.h"

namespace hawkes::opencl {

// As in kernels/tails.cl and tail-grids.cl.
constexpr size_t kTile = tails::kBatch, kRowsAtOnce = 16;
struct TailsTask {
  uint32_t own, passing, tiles, grid, rates, output;
};

// Work for a device. The tasks say where they are in the inputs and the outputs.
template <class Real>
struct TailsLoad {
  std::vector<TailsTask> atTargets, atSources, ontoGrids, fromGrids;
  std::vector<Real> inputs;
  size_t outputs = 0, factors = 0;  // How many numbers the kernels write,
  size_t pairs = 0;                 // and their cost.
};

// Runs the loads of several threads, one at a time.
template <class Real>
class TailsLauncher {
 public:
  explicit TailsLauncher(DeviceQueue& queue) : queue_(queue) {}

  // The numbers that one buffer may hold.
  size_t mostNumbers() const {
    return std::min<uint64_t>(queue_.device().largestAllocation, 1 << 24) / sizeof(Real);
  }

  // A pair with two powers counts as three of the Gaussian's.
  size_t mostPairs() const { return pairsPerLaunch<Real>(queue_.device()) / 3; }

  // A spread row has a sum for each point, and then a vector of errors.
  size_t rowLength(size_t points) const { return points + queue_.lanes(); }

  void run(const TailsLoad<Real>& load, const tails::Shape<Real>& shape, size_t points,
           std::vector<Real>& outputs) {
    const std::lock_guard lock(mutex_);
    const size_t inputBytes = load.inputs.size() * sizeof(Real);
    queue_.write(reserve(inputs_, inputBytes), load.inputs.data(), inputBytes);
    reserve(outputs_, load.outputs * sizeof(Real));
    reserve(factors_, load.factors * sizeof(Real));
    const auto launch = [&](const Kernel& kernel, const std::vector<TailsTask>& tasks,
                            size_t width) {
      if (tasks.empty()) return;
      const size_t items = tasks.size() * width / queue_.lanes();
      const Buffer list = queue_.upload(tasks);
      queue_.launch(kernel, rangeCount(items, kernel.groupSize), list, asUint(items),
                    inputs_.buffer, shape, asUint(points), factors_.buffer, outputs_.buffer);
      queue_.finish();
    };
    launch(sumAtTargets_, load.atTargets, kTile);
    launch(sumAtSources_, load.atSources, kTile);
    launch(decaySources_, load.ontoGrids, kTile);
    launch(spreadSources_, load.ontoGrids, rowLength(points));
    launch(gatherShares_, load.fromGrids, kTile);
    if (outputs.size() < load.outputs) outputs.resize(load.outputs);
    queue_.read(outputs_.buffer, outputs.data(), load.outputs * sizeof(Real));
  }

 private:
  struct Space {
    Buffer buffer = noBuffer();
    size_t bytes = 0;
  };

  const Buffer& reserve(Space& space, size_t bytes) {
    if (space.buffer && bytes <= space.bytes) return space.buffer;
    space.buffer.reset();
    space.bytes = std::max(bytes, std::min(2 * bytes, mostNumbers() * sizeof(Real)));
    space.buffer = queue_.allocate(space.bytes);
    return space.buffer;
  }

  Kernel load(const char* name) { return queue_.load(name, queue_.lanes() > 1 ? 4 : 64); }

  DeviceQueue& queue_;
  const Kernel sumAtTargets_ = load("sumAtTargets"), sumAtSources_ = load("sumAtSources"),
               decaySources_ = load("decaySources"), spreadSources_ = load("spreadSources"),
               gatherShares_ = load("gatherShares");
  std::mutex mutex_;
  Space inputs_, outputs_, factors_;
};

}  // namespace hawkes::opencl
