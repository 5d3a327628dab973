#include "opencl/summer.h"

#include "opencl/device_events.h"
#include "opencl/rounding.h"

namespace hawkes::opencl {
namespace {

constexpr size_t kRowsPerTask = 16384;
constexpr size_t kDenseGroupSize = 256;

// Covers the rounding of the kernel's tests of boxes.
constexpr double kCutoffMargin = 1.0001;

// No double survives 2 to the minus this.
constexpr double kLargestCutoff = 1100;

uint32_t asUint(size_t value) { return static_cast<uint32_t>(value); }

template <class Real>
class DeviceSummer final : public Summer {
 public:
  DeviceSummer(const Device& device, Method method, Precision precision, const std::string& source,
               size_t eventCount, ThreadPool& pool, const Cancellation& cancellation)
      : pool_(pool),
        queue_(device, precision, source, cancellation),
        kernel_(method == Method::kDense ? loadAllPairs()
                                         : queue_.load("sumNearPairs", kBlock / queue_.lanes())),
        events_(queue_, eventCount, pool),
        results_(events_.span() * kBlock * kSums),
        resultBuffer_(queue_.allocate(results_.size() * sizeof(Real))) {}

  void sumNearTrigger(const BlockTree& tree, const Schedule& schedule, const Query& query,
                      double cutoff, RowSums& out) override {
    const Nearness isNear{rateOf(query.sigmaX), rateOf(query.sigmaT), cutoff};
    const auto bounds = [&](const Segment& s) { return tree.node(s.firstBlock, events_.span()); };
    const auto frame = Frame<Real>::forTrigger(tree, query.sigmaX, query.sigmaT);
    sumRows(tree, frame, schedule.rows, out, [&](const Pass& pass) {
      if (!isNear(bounds(pass.targets), bounds(pass.sources))) return;
      upload(pass, tree, frame);
      launchNearPairs(pass, schedule, std::min(kCutoffMargin * cutoff / kLn2, kLargestCutoff));
    });
  }

  void sumWholeTrigger(const BlockTree& tree, Rows rows, const Query& query,
                       RowSums& out) override {
    sumAllPairs(tree, Frame<Real>::forTrigger(tree, query.sigmaX, query.sigmaT), rows, out);
  }

  void smoothTimes(const BlockTree& tree, Rows rows, double bandwidth, RowSums& out) override {
    sumAllPairs(tree, Frame<Real>::forSmoothing(tree, bandwidth), rows, out);
  }

 private:
  using Segment = typename DeviceEvents<Real>::Segment;
  static constexpr size_t kSums = DeviceEvents<Real>::kSums;

  // The rows that lie in one segment, against the sources of another.
  struct Pass {
    Segment &targets, &sources;
    size_t firstRow, endRow;
  };

  // A core runs work-items in turn, so several would each stride through the whole of memory.
  Kernel loadAllPairs() {
    return queue_.load("sumAllPairs", queue_.lanes() > 1 ? 1 : kDenseGroupSize,
                       kSums * sizeof(Real));
  }

  // About how many pairs one launch may have, and still end well before a display's watchdog. A
  // pair costs about 30 operations, so a compute unit of 10 GFLOPS needs 0.4 s. Double precision is
  // far slower on most GPUs that drive a display.
  double pairsPerLaunch() const {
    return static_cast<double>(queue_.device().computeUnits) *
           (Frame<Real>::kIsSingle ? 0x1p27 : 0x1p24);
  }
  size_t mostGroupsPerLaunch() const { return 256 * queue_.device().computeUnits; }

  // `run` adds a pass's terms to `totals_`.
  template <class Run>
  void sumRows(const BlockTree& tree, const Frame<Real>& frame, Rows rows, RowSums& out, Run run) {
    events_.invalidate();
    totals_.assign(rows.count, {});
    for (Segment& targets : events_.segments()) {
      const size_t firstRow = rows.from(targets.firstBlock * kBlock);
      const size_t endRow = rows.from((targets.firstBlock + targets.blockCount) * kBlock);
      if (firstRow == endRow) continue;
      for (Segment& sources : events_.segments()) run(Pass{targets, sources, firstRow, endRow});
    }

    const Rounding<Real> rounding(tree, frame);
    out.rows = rows;
    out.sums.resize(rows.count);
    pool_.forRanges(rows.count, kRowsPerTask, [&](size_t begin, size_t end) {
      for (size_t row = begin; row < end; row++) {
        out.sums[row] = rounding.finish(rows.slot(row), totals_[row]);
      }
    });
  }

  void upload(const Pass& pass, const BlockTree& tree, const Frame<Real>& frame) {
    events_.upload(pass.targets, tree, frame);
    events_.upload(pass.sources, tree, frame);
  }

  void sumAllPairs(const BlockTree& tree, const Frame<Real>& frame, Rows rows, RowSums& out) {
    sumRows(tree, frame, rows, out, [&](const Pass& pass) {
      upload(pass, tree, frame);
      launchAllPairs(pass, rows, frame.isSmoothing());
    });
  }

  void launchAllPairs(const Pass& pass, Rows rows, bool isSmoothing) {
    const double pairsOfRow = static_cast<double>(pass.sources.blockCount * kBlock);
    const size_t longest = std::min({static_cast<size_t>(pairsPerLaunch() / pairsOfRow),
                                     mostGroupsPerLaunch(), results_.size() / kSums});

    for (size_t first = pass.firstRow; first < pass.endRow; first += longest) {
      const size_t count = std::min(longest, pass.endRow - first);
      queue_.launch(kernel_, count, pass.targets.events, pass.sources.events,
                    asUint(pass.sources.blockCount),
                    asUint(rows.slot(first) - pass.targets.firstBlock * kBlock),
                    asUint(rows.stride), int32_t{isSmoothing},
                    LocalBytes{kernel_.groupSize * kSums * sizeof(Real)}, resultBuffer_);
      queue_.read(resultBuffer_, results_.data(), count * kSums * sizeof(Real));
      for (size_t k = 0; k < count; k++) totals_[first + k].add(&results_[k * kSums], 1);
    }
  }

  void launchNearPairs(const Pass& pass, const Schedule& schedule, double binaryCutoff) {
    const size_t itemsOfBlock = kBlock / queue_.lanes();

    for (size_t first = pass.firstRow, count = 0; first < pass.endRow; first += count) {
      const size_t slot = schedule.rows.slot(first);
      count = std::min(blocksInLaunch(schedule, slot / kBlock) * kBlock, pass.endRow - first);
      const size_t blocks = rangeCount(count, kBlock);
      queue_.launch(kernel_, blocks * itemsOfBlock / kernel_.groupSize, pass.targets.events,
                    pass.targets.boxes, asUint(slot - pass.targets.firstBlock * kBlock),
                    pass.sources.events, pass.sources.boxes, asUint(pass.sources.blockCount),
                    asUint(events_.span()), static_cast<Real>(binaryCutoff), resultBuffer_);
      queue_.read(resultBuffer_, results_.data(), blocks * kBlock * kSums * sizeof(Real));
      for (size_t k = 0; k < count; k++) {
        totals_[first + k].add(&results_[k / kBlock * kSums * kBlock + k % kBlock], kBlock);
      }
    }
  }

  // As many as the watchdog allows, but at least one for each compute unit.
  size_t blocksInLaunch(const Schedule& schedule, size_t firstBlock) const {
    const auto first = schedule.pairsBefore.begin() + firstBlock;
    const auto end = std::upper_bound(first, schedule.pairsBefore.end(), *first + pairsPerLaunch());
    return std::clamp<size_t>(end - first, queue_.device().computeUnits, mostGroupsPerLaunch());
  }

  ThreadPool& pool_;
  DeviceQueue queue_;
  Kernel kernel_;
  DeviceEvents<Real> events_;
  std::vector<Real> results_;
  Buffer resultBuffer_;
  std::vector<DeviceSum> totals_;
};

}  // namespace

std::unique_ptr<Summer> makeSummer(const Device& device, Method method, Precision precision,
                                   const std::string& source, size_t eventCount, ThreadPool& pool,
                                   const Cancellation& cancellation) {
  if (precision == Precision::kSingle) {
    return std::make_unique<DeviceSummer<float>>(device, method, precision, source, eventCount,
                                                 pool, cancellation);
  }
  return std::make_unique<DeviceSummer<double>>(device, method, precision, source, eventCount, pool,
                                                cancellation);
}

}  // namespace hawkes::opencl
