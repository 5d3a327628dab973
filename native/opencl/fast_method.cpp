// The host's side of the sweep. It plans for a band of scales, and keeps the events and the plans
// on the device, so that an evaluation only starts kernels and reads the totals.
#include <tuple>

#include "core/recent_cache.h"
#include "opencl/device_totals.h"
#include "opencl/method.h"
#include "opencl/shard_events.h"
#include "opencl/sweep_plan.h"

namespace hawkes::opencl {
namespace {

// Like kMostGrids, this keeps a launch short.
constexpr size_t kMostBlocksInLaunch = 8192;

constexpr size_t kPatches = 128;  // PATCHES in kernels/grids.cl, with one lane.
constexpr size_t kEventsPerTask = 65536;

template <class Real>
class FastMethod final : public DeviceMethod {
 public:
  FastMethod(Host& host, DeviceQueue& queue, size_t leastForGrid)
      : host_(host),
        queue_(queue),
        limits_{leastForGrid,
                std::min<size_t>(kMostGrids, queue.device().largestAllocation / kGridBytes)},
        prepare_(queue.load("prepareEvents", 64)),
        spread_(queue.load("spreadChunks", kPatches / queue.lanes())),
        scan_(queue.load("scanGrids", std::min<size_t>(64, 256 / queue.lanes()))),
        carry_(queue.load("carryGrid", 64)),
        sum_(queue.load("sumBlocks", kBlock / queue.lanes())),
        totals_(host, queue),
        given_(queue.allocate(host.size() * sizeof(Record))),
        records_(queue.allocate(host.size() * sizeof(Record))),
        grids_(queue.allocate(0)),
        // A posterior can straddle two bands of each scale, but large plans take much memory.
        plans_(host.size() <= 2'000'000 ? 4 : 2) {}

  Totals score(const EventPass& pass) override {
    const Query& query = pass.query;
    if (!hasRows_) {
      totals_.setRows(eventsOfShard(host_.events, host_.workspace.timeline.scoredEvents(),
                                    host_.workspace.ownPart()));
      earlierCounts_ = queue_.upload(host_.earlierCounts);
      hasRows_ = true;
    }
    const Cutoff cutoff = host_.cutoff(pass);
    const SumKey key{query.kernel.sigmaX, query.kernel.sigmaT, cutoff.reach, query.gradient};
    const Sums& sums = sums_.get(key, [&](Sums& fresh) {
      if (!fresh.buffer) fresh.buffer = queue_.allocate(host_.size() * sizeof(Sum));
      sweep(planFor(query, cutoff), query.kernel, query.gradient, fresh.buffer);
    });
    // The slopes by the marks reuse the plan, which must be made for the weights themselves.
    const Plan* const plan = query.needsSources() ? &planFor(query, cutoff) : nullptr;
    const auto sourcesOf = [&](const Indices& targets) {
      return findSources(host_.events, planFor(query, cutoff).levels, targets);
    };
    const auto sumAfresh = [&] {
      if (!spareSums_) spareSums_ = queue_.allocate(host_.size() * sizeof(Sum));
      sentScales_.reset();
      sweep(*plan, query.kernel, false, spareSums_);
      sentScales_.reset();
      return totals_.readAll(query.kernel, spareSums_);
    };
    return totals_.score(pass, sums.buffer, sourcesOf, sumAfresh);
  }

  void forgetLocations() override {
    hasRows_ = false;
    forgetWeights();
  }

  void forgetWeights() override {
    sentScales_.reset();
    plans_.forget();
    sums_.forget();
  }

  void forgetSums() override {
    sums_.forget();
    totals_.forgetBaseline();
  }

 private:
  using Sum = typename DeviceTotals<Real>::Sum;
  using SumKey = std::tuple<double, double, double, bool>;
  static constexpr size_t kGridBytes = kMostChannels * kGridNodes * sizeof(Real);

  struct Record {  // As in kernels/records.cl.
    Wide<Real> at[3];
    Real density, amplitude;
  };

  struct Sums {
    Buffer buffer = noBuffer();
  };

  struct SentLevel {
    int number;
    std::vector<Batch> batches;
    Buffer targets, sources, chunks, runs, blocks;
  };

  struct Plan {
    StoredScales stored;
    std::vector<Level> levels;
    std::vector<SentLevel> sent;
  };

  const Plan& planFor(const Query& query, Cutoff cutoff) {
    const PlanScales scales(query, cutoff);
    return plans_.get(scales, [&](Plan& fresh) {
      fresh = {};  // Frees the oldest plan before the new one takes its memory.
      fresh = send(planSweep<Real>(host_, totals_.rows(), scales, limits_));
    });
  }

  Plan send(SweepPlan<Real> made) {
    std::vector<SentLevel> sent;
    for (size_t k = 0; k < made.levels.size(); k++) {
      const Level& level = made.levels[k];
      Batches<Real>& cut = made.batches[k];
      sent.push_back({level.number, std::move(cut.batches), queue_.upload(level.targets),
                      queue_.upload(level.sources), queue_.upload(cut.chunks),
                      queue_.upload(cut.runs), queue_.upload(cut.blocks)});
    }
    return {made.stored, std::move(made.levels), std::move(sent)};
  }

  void sendEvents(const Frame<Real>& frame, StoredScales scales) {
    if (sentScales_ == scales) return;
    // So far out that it is still beyond the edge when the device has scaled it.
    constexpr double kFarthest = 0x1p10 * Frame<Real>::kEdge;
    std::vector<Record> records(host_.size());
    host_.pool.forRanges(host_.size(), kEventsPerTask, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) {
        for (const Axis axis : {kX, kY, kT}) {
          const double position = (host_.column(axis)[i] - frame.origin(axis)) * scales[axis];
          records[i].at[axis] = Wide<Real>::of(std::clamp(position, -kFarthest, kFarthest));
        }
        records[i].density = static_cast<Real>(frame.density(host_.density(i)));
        records[i].amplitude = static_cast<Real>(frame.density(host_.amplitude(i)));
      }
    });
    sentScales_.reset();
    queue_.write(given_, records.data(), records.size() * sizeof(Record));
    sentScales_ = scales;
  }

  void sweep(const Plan& plan, const TriggerKernel& kernel, bool gradient, const Buffer& sums) {
    const auto frame = Frame<Real>::forTrigger(host_, kernel.sigmaX, kernel.sigmaT);
    const Rounding<Real> rounding(host_, frame);
    const auto perDistance = Wide<Real>::of(frame.scale(kX) / plan.stored[kX]);
    const auto perLag = Wide<Real>::of(frame.scale(kT) / plan.stored[kT]);
    const bool isMixed = host_.leastDensity < host_.greatestDensity;
    const uint32_t channels = !gradient ? 1 : isMixed ? 3 : 2;
    sendEvents(frame, plan.stored);
    makeRoomForGrids(plan, channels);

    queue_.launch(prepare_, rangeCount(host_.size(), prepare_.groupSize), given_,
                  asUint(host_.size()), perDistance, perLag, records_, sums);
    for (const SentLevel& level : plan.sent) {
      const Real perUnit = std::ldexp(Real{1}, -level.number);
      uint32_t lastGrid = 0;
      for (const Batch& batch : level.batches) {
        if (batch.continues) {
          queue_.launch(carry_, channels * kGridNodes / carry_.groupSize, lastGrid, channels,
                        grids_);
        }
        lastGrid = batch.chunks.count - 1;
        fillGrids(level, batch, channels, perDistance.high, perUnit);
        for (size_t done = 0; done < batch.blocks.count; done += kMostBlocksInLaunch) {
          const size_t count = std::min(kMostBlocksInLaunch, batch.blocks.count - done);
          queue_.launch(sum_, groupsFor(sum_, count * kBlock), records_, earlierCounts_,
                        level.targets, level.sources, level.blocks,
                        asUint(batch.blocks.first + done), level.chunks, batch.chunks.first, grids_,
                        channels, perDistance.high, perUnit, static_cast<Real>(rounding.ofTerm()),
                        static_cast<Real>(rounding.ofSquare()),
                        static_cast<Real>(rounding.ofDensity()), sums);
        }
      }
    }
    queue_.finish();  // Sums are kept only if they were all made.
  }

  void fillGrids(const SentLevel& level, const Batch& batch, uint32_t channels, Real perDistance,
                 Real perUnit) {
    const uint32_t firstGrid = batch.continues;
    const size_t planes = (batch.chunks.count - firstGrid) * channels;
    queue_.launch(spread_, groupsFor(spread_, planes * kPatches), records_, level.sources,
                  level.chunks, batch.chunks.first, firstGrid, channels, perDistance, perUnit,
                  grids_);
    for (const Span runs : {batch.runs, batch.runEnds}) {
      queue_.launch(scan_, groupsFor(scan_, runs.count * kGridNodes), records_, level.chunks,
                    batch.chunks.first, level.runs, runs.first, channels, grids_);
    }
  }

  void makeRoomForGrids(const Plan& plan, uint32_t channels) {
    size_t bytes = 0;
    for (const SentLevel& level : plan.sent) {
      for (const Batch& batch : level.batches) {
        bytes = std::max(bytes, batch.chunks.count * channels * kGridNodes * sizeof(Real));
      }
    }
    if (bytes <= gridBytes_) return;
    grids_ = queue_.allocate(bytes);
    gridBytes_ = bytes;
  }

  size_t groupsFor(const Kernel& kernel, size_t lanes) const {
    return lanes / queue_.lanes() / kernel.groupSize;
  }

  Host& host_;
  DeviceQueue& queue_;
  const GridLimits limits_;
  const Kernel prepare_, spread_, scan_, carry_, sum_;
  DeviceTotals<Real> totals_;
  Buffer given_, records_, grids_, earlierCounts_ = noBuffer(), spareSums_ = noBuffer();
  size_t gridBytes_ = 0;
  bool hasRows_ = false;
  std::optional<StoredScales> sentScales_;
  RecentCache<PlanScales, Plan> plans_;
  RecentCache<SumKey, Sums> sums_{kSumsKept};
};

}  // namespace

std::unique_ptr<DeviceMethod> makeFastMethod(Host& host, DeviceQueue& queue, size_t leastForGrid) {
  if (host.precision == Precision::kSingle) {
    return std::make_unique<FastMethod<float>>(host, queue, leastForGrid);
  }
  return std::make_unique<FastMethod<double>>(host, queue, leastForGrid);
}

}  // namespace hawkes::opencl
