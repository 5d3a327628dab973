// The host's side of kernels/dense.cl.
#include <array>
#include <numeric>

#include "core/recent_cache.h"
#include "opencl/device_events.h"
#include "opencl/method.h"
#include "opencl/rounding.h"

namespace hawkes::opencl {
namespace {

constexpr size_t kRowsPerTask = 16384;
constexpr size_t kGroupSize = 256;
constexpr size_t kSums = 4;  // The values that the kernel returns for each target.

template <class Real>
class DenseMethod final : public DeviceMethod {
 public:
  // A shard is every K-th event, and its parts take turns within it.
  DenseMethod(Host& host, DeviceQueue& queue)
      : host_(host),
        queue_(queue),
        // A core runs work-items in turn, so several would each stride through the whole of memory.
        kernel_(queue.load("sumAllPairs", queue.lanes() > 1 ? 1 : kGroupSize, kSumBytes)),
        events_(host, queue),
        stride_(host.workspace.ownPart().count),
        mostGroups_(std::min(256 * queue.device().computeUnits, host.size())),
        resultBuffer_(queue.allocate(mostGroups_ * kSumBytes)) {
    const Shard shard = host.workspace.shard, part = host.workspace.settings.part;
    const size_t first = shard.index + size_t{shard.count} * part.index;
    for (size_t event = first; event < host.size(); event += stride_) {
      rows_.push_back(asUint(event));
    }
  }

  Totals score(const EventPass& pass) override {
    const Query& query = pass.query;
    const Sums* smoothed = nullptr;
    // The device would count the events that are not scored too.
    if (query.smoothsTimes() && host_.workspace.scoresAll()) {
      smoothed = &smoothings_.get(query.bandwidth, [&](Sums& fresh) {
        sumAllPairs(Frame<Real>::forSmoothing(host_, query.bandwidth), fresh);
      });
    }
    const auto frame = Frame<Real>::forTrigger(host_, query.kernel.sigmaX, query.kernel.sigmaT);
    const Sums& trigger = triggers_.get({query.kernel.sigmaX, query.kernel.sigmaT},
                                        [&](Sums& fresh) { sumAllPairs(frame, fresh); });
    const auto sumAfresh = [&] {
      Sums fresh;
      sumAllPairs(frame, fresh);
      return fresh;
    };

    Indices all;
    const auto findSources = [&](const Indices& targets) {
      all.resize(host_.size());
      std::iota(all.begin(), all.end(), 0);
      return std::vector(targets.size(), SourceLists{{all.data(), all.data() + all.size()}});
    };
    // The error bound needs the same moments as the gradient, which is therefore always there.
    const Indices targets = ofTargets(rows_);
    return scoreOnHost(host_, {pass, targets, host_.workspace.rowsOf(targets), trigger, smoothed,
                               findSources, sumAfresh});
  }

  void forgetLocations() override { triggers_.forget(); }
  void forgetWeights() override { triggers_.forget(); }

  void forgetSums() override {
    triggers_.forget();
    smoothings_.forget();
  }

 private:
  using Segment = typename DeviceEvents<Real>::Segment;
  using Sums = std::vector<EventSum>;
  static constexpr size_t kSumBytes = kSums * sizeof(Real);

  // The kernel strides through the events, so it sums at those that are not scored too.
  template <class Item>
  std::vector<Item> ofTargets(const std::vector<Item>& byRow) const {
    std::vector<Item> kept;
    for (size_t row = 0; row < rows_.size(); row++) {
      if (host_.workspace.timeline.isScored(rows_[row])) kept.push_back(byRow[row]);
    }
    return kept;
  }

  void sumAllPairs(const Frame<Real>& frame, Sums& out) {
    events_.invalidate();
    totals_.assign(rows_.size(), {});
    for (Segment& targets : events_.segments()) {
      for (Segment& sources : events_.segments()) addPairs(targets, sources, frame);
    }
    const Rounding<Real> rounding(host_, frame);
    out.resize(rows_.size());
    host_.pool.forRanges(rows_.size(), kRowsPerTask, [&](size_t begin, size_t end) {
      for (size_t row = begin; row < end; row++) {
        out[row] = rounding.finish(rows_[row], totals_[row]);
      }
    });
    out = ofTargets(out);
  }

  void addPairs(Segment& targets, Segment& sources, const Frame<Real>& frame) {
    const auto rowFrom = [&](size_t block) -> size_t {
      return std::lower_bound(rows_.begin(), rows_.end(), block * kBlock) - rows_.begin();
    };
    const size_t end = rowFrom(targets.firstBlock + targets.blockCount);
    const size_t longest = std::min(
        pairsPerLaunch<Real>(queue_.device()) / (sources.blockCount * kBlock), mostGroups_);
    std::vector<Real> results(longest * kSums);

    for (size_t first = rowFrom(targets.firstBlock); first < end; first += longest) {
      const size_t count = std::min(longest, end - first);
      events_.upload(targets, frame);
      events_.upload(sources, frame);
      queue_.launch(kernel_, count, targets.events, sources.events, asUint(sources.blockCount),
                    asUint(rows_[first] - targets.firstBlock * kBlock), asUint(stride_),
                    int32_t{frame.isSmoothing()}, LocalBytes{kernel_.groupSize * kSumBytes},
                    resultBuffer_);
      queue_.read(resultBuffer_, results.data(), count * kSumBytes);
      for (size_t k = 0; k < count; k++) totals_[first + k].add(&results[k * kSums]);
    }
  }

  Host& host_;
  DeviceQueue& queue_;
  const Kernel kernel_;
  DeviceEvents<Real> events_;
  const size_t stride_, mostGroups_;
  const Buffer resultBuffer_;
  Indices rows_;
  std::vector<DeviceSum> totals_;
  RecentCache<double, Sums> smoothings_{kSumsKept};
  RecentCache<std::array<double, 2>, Sums> triggers_{kSumsKept};
};

}  // namespace

std::unique_ptr<DeviceMethod> makeDenseMethod(Host& host, DeviceQueue& queue) {
  if (host.precision == Precision::kSingle) {
    return std::make_unique<DenseMethod<float>>(host, queue);
  }
  return std::make_unique<DenseMethod<double>>(host, queue);
}

}  // namespace hawkes::opencl
