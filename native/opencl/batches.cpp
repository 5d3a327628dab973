#include "opencl/batches.h"

namespace hawkes::opencl {
namespace {

// These bound the work of one work-group.
constexpr size_t kLongestChunk = 512;
constexpr size_t kMostSourcesWithinBlock = 1024;

// A grid costs about as much to store and scan as this many sources cost a block.
constexpr size_t kShortestChunk = 48;

template <class Real>
class Cutter {
 public:
  Cutter(const Host& host, const Level& level, const BatchSettings<Real>& settings)
      : host_(host), level_(level), settings_(settings) {}

  Batches<Real> cut() {
    for (const Tile& tile : level_.tiles) {
      const uint32_t* targets = &level_.targets[tile.targets.first];
      for (size_t done = 0; done < tile.targets.count;) {
        done += addBlock(tile, targets + done, std::min(kBlock, tile.targets.count - done));
      }
      endChain();
    }
    endBatch();
    // A block without a grid still reads its batch's first chunk, even if the batch has none.
    out_.chunks.emplace_back();
    return std::move(out_);
  }

 private:
  using Place = const uint32_t*;  // In a list of events.

  // Takes as many of the targets as it should, and returns their number.
  size_t addBlock(const Tile& tile, Place targets, size_t count) {
    const Place begin = &level_.sources[tile.sources.first], end = begin + tile.sources.count;
    const Place earlierEnd = std::lower_bound(begin, end, host_.earlierCounts[*targets]);
    const Place recent = std::partition_point(begin, earlierEnd, [&](uint32_t source) {
      return lag(source, *targets) > settings_.cutoff;
    });
    if (static_cast<size_t>(end - earlierEnd) > kMostSourcesWithinBlock) {
      const auto isSoon = [&](uint32_t target) {
        return host_.earlierCounts[target] <= earlierEnd[kMostSourcesWithinBlock];
      };
      count = std::partition_point(targets, targets + count, isSoon) - targets;
    }
    const Place last = std::lower_bound(earlierEnd, end, host_.earlierCounts[targets[count - 1]]);

    Block<Real> block{spanOf(level_.targets, targets, targets + count),
                      spanOf(level_.sources, recent, last), kNoGrid, kNoGrid, 0};
    if (static_cast<size_t>(earlierEnd - recent) >= settings_.limits.leastSources &&
        canHaveGrid(tile, *targets)) {
      spreadUpTo(tile, recent, earlierEnd);
      const uint32_t place = chainLength_ - 1;
      block.sources = spanOf(level_.sources, spreadEnd_, last);
      block.grid = gridCount() - 1;
      if (place >= kRunLength && chainLength_ % kRunLength != 0) {
        block.earlierGrid = block.grid - place % kRunLength - 1;
      }
      block.heldAmplitude = static_cast<Real>(settings_.finest.density(held_));
    }
    if (block.grid != kNoGrid || block.sources.count > 0) out_.blocks.push_back(block);
    return count;
  }

  // Farther from the origin, a Real cannot place a grid in space or in time.
  bool canHaveGrid(const Tile& tile, uint32_t target) const {
    constexpr double kFarthest = Frame<Real>::kIsSingle ? 0x1p20 : 0x1p48;
    const auto isNear = [&](Axis axis, double at, int level) {
      return std::fabs(settings_.finest.position(axis, at)) < std::ldexp(kFarthest, level);
    };
    return tile.fitsGrid && settings_.limits.mostGrids >= 2 * kRunLength &&
           isNear(kX, tile.bounds.centre(kX), level_.number) &&
           isNear(kY, tile.bounds.centre(kY), level_.number) &&
           isNear(kT, host_.events.t[target], 0);
  }

  // Leaves a chain that has all the recent sources before `end`, or all but a few.
  void spreadUpTo(const Tile& tile, Place recent, Place end) {
    if (chainLength_ == 0 || spreadEnd_ < recent) {
      endChain();
      spreadEnd_ = recent;
      held_ = 0;
    } else if (static_cast<size_t>(end - spreadEnd_) < kShortestChunk) {
      return;
    }
    while (spreadEnd_ < end) {
      addChunk(tile, std::min<size_t>(kLongestChunk, end - spreadEnd_));
    }
  }

  void addChunk(const Tile& tile, size_t count) {
    if (chainLength_ % kRunLength == 0 && gridCount() + kRunLength > settings_.limits.mostGrids) {
      const bool continues = chainLength_ > 0;
      endChain();
      endBatch();
      batch_.continues = continues;
      if (continues) out_.chunks.push_back(out_.chunks.back());
      chainLength_ = continues;
    }
    const Place begin = spreadEnd_, end = begin + count;
    if (chainLength_ > 0) held_ *= std::exp(-lag(begin[-1], end[-1]));
    held_ += amplitudeOf(begin, end);
    const auto centre = [&](Axis axis) {
      const double offset = tile.bounds.centre(axis) - settings_.finest.origin(axis);
      return static_cast<Real>(offset * settings_.storedScale);
    };
    out_.chunks.push_back({spanOf(level_.sources, begin, end), end[-1], 0, centre(kX), centre(kY)});
    chainLength_++;
    spreadEnd_ = end;
  }

  double amplitudeOf(Place begin, Place end) const {
    if (!host_.weights) {
      // At most four times too much, and it spares a read of each source.
      return static_cast<double>(end - begin) *
             std::ldexp(host_.greatestDensity, -2 * level_.number);
    }
    double total = 0;
    for (Place source = begin; source < end; source++) total += host_.amplitude(*source);
    return total;
  }

  void endChain() {
    const uint32_t first = gridCount() - chainLength_;
    for (uint32_t done = 0; done + 1 < chainLength_; done += kRunLength) {
      out_.runs.push_back({first + done, std::min(kRunLength, chainLength_ - done), 1});
    }
    if (chainLength_ >= 2 * kRunLength) {
      runEnds_.push_back({first + kRunLength - 1, chainLength_ / kRunLength, kRunLength});
    }
    chainLength_ = 0;
  }

  void endBatch() {
    batch_.chunks.count = gridCount();
    batch_.blocks.count = asUint(out_.blocks.size()) - batch_.blocks.first;
    batch_.runs.count = asUint(out_.runs.size()) - batch_.runs.first;
    batch_.runEnds = {asUint(out_.runs.size()), asUint(runEnds_.size())};
    out_.runs.insert(out_.runs.end(), runEnds_.begin(), runEnds_.end());
    runEnds_.clear();
    out_.batches.push_back(batch_);
    batch_ = {};
    batch_.chunks.first = asUint(out_.chunks.size());
    batch_.runs.first = asUint(out_.runs.size());
    batch_.blocks.first = asUint(out_.blocks.size());
  }

  uint32_t gridCount() const { return asUint(out_.chunks.size()) - batch_.chunks.first; }

  // The least that it can be, in sigma_t.
  double lag(uint32_t source, uint32_t target) const {
    return (host_.events.t[target] - host_.events.t[source]) * settings_.leastPerLag;
  }

  static Span spanOf(const Indices& list, Place begin, Place end) {
    return {asUint(begin - list.data()), asUint(end - begin)};
  }

  const Host& host_;
  const Level& level_;
  const BatchSettings<Real>& settings_;
  Batches<Real> out_;
  Batch batch_{};
  std::vector<Run> runEnds_;

  // The chain is the last chunks of the batch: those of one tile, with no source left out between.
  uint32_t chainLength_ = 0;
  Place spreadEnd_ = nullptr;
  double held_ = 0;
};

}  // namespace

template <class Real>
Batches<Real> cutBatches(const Host& host, const Level& level,
                         const BatchSettings<Real>& settings) {
  return Cutter<Real>(host, level, settings).cut();
}

template Batches<float> cutBatches(const Host&, const Level&, const BatchSettings<float>&);
template Batches<double> cutBatches(const Host&, const Level&, const BatchSettings<double>&);

}  // namespace hawkes::opencl
