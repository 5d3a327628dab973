// A batch of tiles on a device: their points, and the tasks of kernels/cohorts.cl. Tasks are put
// off until the grids run out, and only then are released grids used again, so few depend on
// others.
#pragma once

#include <numeric>

#include "cohorts/tile_sum.h"
#include "opencl/device_queue.h"
#include "opencl/frame.h"

namespace hawkes::opencl {

template <class Real>
class CohortDevice final : private cohorts::Grids {
 public:
  CohortDevice(DeviceQueue& queue, ThreadPool& pool)
      : queue_(queue),
        pool_(pool),
        spread_(queue.load("spreadCohorts", 64 / queue.lanes())),
        mix_(queue.load("mixGrids", 64 / queue.lanes())),
        gather_(queue.load("gatherPoints", 64 / queue.lanes())),
        pairs_(queue.load("sumPairs", 64 / queue.lanes())) {}

  void sum(const cohorts::Scheme& scheme, std::span<cohorts::TileSum* const> tiles) {
    scheme_ = &scheme;
    sendPoints(tiles);
    startOver();
    for (const Placed& placed : placed_) {
      own_ = &placed;
      cohorts::schedule(scheme, *placed.tile, *this);
    }
    flush();
    addPairs();
  }

 private:
  static constexpr bool kIsSingle = std::is_same_v<Real, float>;
  static constexpr const cohorts::Design& kDesign =
      kIsSingle ? cohorts::kSingleDesign : cohorts::kDoubleDesign;
  // Of every grid: enough for the widest tile, in whole vectors.
  static constexpr uint32_t kSide =
      (static_cast<int>(cohorts::kTileSideOnDevice / kDesign.spacing) + 2 * kDesign.halfWindow +
       16) /
      16 * 16;
  static constexpr uint32_t kNodes = kSide * kSide;
  static constexpr uint32_t kGridCount = cohorts::kMostLiveGrids * 3 / 2;
  static constexpr size_t kMostCoefficients = size_t{1} << 22;

  // Allowances: for the rounding on grids and of places, as shares, and for a term that underflows.
  static constexpr double kGridRounding = kIsSingle ? 3e-7 : 2e-12;
  static constexpr double kPlacing = kIsSingle ? 0x1p-47 : 0x1p-51;
  static constexpr double kVanishing = kIsSingle ? 0x1p-76 : 0x1p-896;

  // These three are as in kernels/cohorts.cl.
  enum Field { kPlaces = 0, kNarrowness = 6, kWeight, kFields };
  enum Result {
    kValue,
    kError,
    kFall,
    kByQ,
    kByFeature,
    kResults = kByFeature + cohorts::kFeatures
  };
  struct Task {
    uint32_t target, first, count, coefficients, stride;
  };

  // Where a tile's points are among the batch's. Their weights are in a unit of its own.
  struct Placed {
    cohorts::TileSum* tile;
    uint32_t firstFrom, firstTo;
    double unit;
  };

  // Tasks that each sum one point, and whose point that is.
  struct PointTasks {
    std::vector<Task> tasks;
    std::vector<const Placed*> owners;
  };

  void sendPoints(std::span<cohorts::TileSum* const> tiles) {
    placed_.clear();
    pointCount_ = 0;
    for (cohorts::TileSum* tile : tiles) {
      placed_.push_back({tile, pointCount_, pointCount_ + asUint(tile->from.size()), 0});
      pointCount_ += asUint(tile->from.size() + tile->to.size());
    }
    pointCount_ += 16;  // The last vector may be read whole.
    packed_.assign(size_t{kFields} * pointCount_, 0);
    pool_.forEach(placed_.size(), [&](size_t k, size_t) {
      Placed& own = placed_[k];
      own.unit = std::ranges::max(own.tile->from.weight);
      pack(own, own.tile->from, own.firstFrom);
      pack(own, own.tile->to, own.firstTo);
    });
    points_ = queue_.upload(packed_);
  }

  void pack(const Placed& placed, const cohorts::Points& points, size_t first) {
    const cohorts::TileSum& tile = *placed.tile;
    const double perUnit = std::sqrt(tile.distance.sharpness) / kDesign.spacing;
    const double left = tile.lattice ? tile.lattice->left : tile.to.x[0];
    const double bottom = tile.lattice ? tile.lattice->bottom : tile.to.y[0];
    const auto at = [&](size_t field, size_t k) -> Real& {
      return packed_[field * pointCount_ + first + k];
    };
    for (size_t k = 0; k < points.size(); k++) {
      const double places[] = {(points.x[k] - left) * perUnit + kDesign.halfWindow,
                               (points.y[k] - bottom) * perUnit + kDesign.halfWindow,
                               (points.t[k] - tile.to.t[0]) * scheme_->delay.shape.perLag};
      for (const Axis axis : {kX, kY, kT}) {
        const auto [high, low] = Wide<Real>::of(places[axis]);
        at(kPlaces + 2 * axis, k) = high;
        at(kPlaces + 2 * axis + 1, k) = low;
      }
      at(kNarrowness, k) = static_cast<Real>(points.narrowness[k]);
      at(kWeight, k) = static_cast<Real>(points.weight[k] / placed.unit);
    }
  }

  // Whatever an interrupted batch has left.
  void startOver() {
    forgetTasks();
    free_.resize(kGridCount);
    std::iota(free_.rbegin(), free_.rend(), 0);
    released_.clear();
  }

  bool hasRoom() const override {
    return kGridCount - free_.size() - released_.size() < cohorts::kMostLiveGrids;
  }

  void release(List grids) override {
    released_.insert(released_.end(), grids.begin(), grids.end());
  }

  Indices take(size_t count) {
    if (free_.size() < count || coefficients_.size() > kMostCoefficients) flush();
    const Indices taken(free_.end() - count, free_.end());
    free_.resize(free_.size() - count);
    return taken;
  }

  uint32_t list(List grids) {
    listed_.insert(listed_.end(), grids.begin(), grids.end());
    return asUint(listed_.size() - grids.size());
  }

  // Lists a point's weights for the period's nodes, with its own part of the convolution's factor.
  void addWeights(const cohorts::Points& points, uint32_t k, const cohorts::Period& period,
                  double factor) {
    const auto weights = period.weightsAt(points.t[k] - period.start);
    factor *= kDesign.spacing * std::sqrt(2 / kPi) / (2 - points.narrowness[k]);
    for (int node = 0; node < period.nodeCount; node++) {
      coefficients_.push_back(static_cast<Real>(factor * weights[node]));
    }
  }

  Indices spread(cohorts::Range from, const cohorts::Period& period) override {
    const Indices grids = take(period.nodeCount);
    spreads_.push_back({list(grids), own_->firstFrom + from.begin, from.size(),
                        asUint(coefficients_.size()), asUint(grids.size())});
    const cohorts::Points& points = own_->tile->from;
    for (uint32_t j = from.begin; j < from.end; j++) {
      addWeights(points, j, period, points.weight[j] / own_->unit);
    }
    return grids;
  }

  Indices mix(List inputs, const Numbers& coefficients, int count) override {
    const Indices grids = take(count);
    uint32_t round = 0;
    for (const uint32_t grid : inputs) round = std::max(round, readyAt_[grid]);
    if (mixes_.size() <= round) mixes_.resize(round + 1);
    const uint32_t first = list(inputs);
    for (uint32_t k = 0; k < grids.size(); k++) {
      mixes_[round].push_back({grids[k], first, asUint(inputs.size()),
                               asUint(coefficients_.size()) + k, asUint(count)});
      readyAt_[grids[k]] = round + 1;
    }
    for (const double own : coefficients) coefficients_.push_back(static_cast<Real>(own));
    return grids;
  }

  void gather(cohorts::Range to, const cohorts::Period& period, List grids) override {
    const uint32_t first = list(grids);
    for (uint32_t i = to.begin; i < to.end; i++) {
      gathers_.tasks.push_back({own_->firstTo + i, first, asUint(grids.size()),
                                asUint(coefficients_.size()), asUint(period.nodeCount)});
      gathers_.owners.push_back(own_);
      addWeights(own_->tile->to, i, period, 1);
    }
  }

  void flush() {
    if (!spreads_.empty() || !mixes_.empty() || !gathers_.tasks.empty()) runOnGrids();
    forgetTasks();
    free_.insert(free_.end(), released_.begin(), released_.end());
    released_.clear();
  }

  void forgetTasks() {
    spreads_.clear();
    mixes_.clear();
    gathers_ = {};
    listed_.clear();
    coefficients_.clear();
    readyAt_.assign(kGridCount, 0);
  }

  void runOnGrids() {
    if (!grids_) grids_ = queue_.allocate(size_t{kGridCount} * kNodes * sizeof(Real));
    std::vector<Task> tasks = spreads_;
    for (const auto& round : mixes_) tasks.insert(tasks.end(), round.begin(), round.end());
    const Buffer onGrids = queue_.upload(tasks), ofPoints = queue_.upload(gathers_.tasks);
    const Buffer listed = queue_.upload(listed_), coefficients = queue_.upload(coefficients_);
    const auto perSquare = static_cast<Real>(kDesign.spacing * kDesign.spacing / kLn2);
    const auto groupsFor = [&](const Kernel& kernel, size_t count) {
      return count * kNodes / queue_.lanes() / kernel.groupSize;
    };

    inLaunches(spreads_, kNodes, [&](uint32_t first, uint32_t end) {
      queue_.launch(spread_, groupsFor(spread_, end - first), points_, pointCount_, onGrids, first,
                    listed, coefficients, kSide, perSquare, grids_);
    });
    uint32_t first = asUint(spreads_.size());
    for (const auto& round : mixes_) {
      queue_.launch(mix_, groupsFor(mix_, round.size()), onGrids, first, listed, coefficients,
                    kSide, grids_);
      first += asUint(round.size());
    }
    const size_t count = gathers_.tasks.size();
    const Buffer results = queue_.allocate(count * kResults * sizeof(Real));
    queue_.launch(gather_, rangeCount(count, gather_.groupSize), points_, pointCount_, ofPoints,
                  asUint(count), listed, coefficients, kSide, perSquare, grids_, results);
    addResults(gathers_, results, true);
  }

  void addPairs() {
    PointTasks own;
    for (const Placed& placed : placed_) {
      for (uint32_t i = 0; i < placed.tile->to.size(); i++) {
        const cohorts::Range range = placed.tile->pairs[i];
        if (range.size() == 0) continue;
        own.tasks.push_back(
            {placed.firstTo + i, placed.firstFrom + range.begin, range.size(), 0, 0});
        own.owners.push_back(&placed);
      }
    }
    if (own.tasks.empty()) return;
    const Buffer tasks = queue_.upload(own.tasks);
    const Buffer results = queue_.allocate(own.tasks.size() * kResults * sizeof(Real));
    const cohorts::DelayShape& shape = scheme_->delay.shape;
    inLaunches(own.tasks, 4, [&](uint32_t first, uint32_t end) {
      queue_.launch(pairs_, rangeCount(end - first, pairs_.groupSize), points_, pointCount_, tasks,
                    first, end, Real(shape.shift), Real(shape.byLog + shape.byLag),
                    Real(shape.bySquare), Real(shape.byLag),
                    Real(kDesign.spacing * kDesign.spacing), Real(placed_[0].tile->distance.q),
                    results);
    });
    addResults(own, results, false);
  }

  // Each point that a task reads costs so many of the plainest pairs.
  template <class Launch>
  void inLaunches(const std::vector<Task>& tasks, size_t cost, Launch launch) const {
    for (uint32_t first = 0, end = 0; first < tasks.size(); first = end) {
      for (size_t work = 0; end < tasks.size() && work < pairsPerLaunch<Real>(queue_.device());) {
        work += cost * tasks[end++].count;
      }
      launch(first, end);
    }
  }

  void addResults(const PointTasks& done, const Buffer& buffer, bool isOfGrids) {
    std::vector<Real> results(done.tasks.size() * kResults);
    queue_.finish();
    queue_.read(buffer, results.data(), results.size() * sizeof(Real));
    for (size_t k = 0; k < done.tasks.size(); k++) {
      const auto& [tile, firstFrom, firstTo, unit] = *done.owners[k];
      const uint32_t point = done.tasks[k].target, i = point - firstTo;
      const Real* const own = &results[k * kResults];
      const double value = unit * own[kValue];
      // No Gaussian that counts falls by more than 20 factors of e over a spacing.
      const double placing =
          kPlacing * (20 + tile->distance.q) *
          (std::fabs(packed_[point]) + std::fabs(packed_[2 * size_t{pointCount_} + point]));
      const double share = placing + (isOfGrids ? kDesign.errorOnGrids() + kGridRounding : 0);
      tile->sums[i].value += value;
      tile->sums[i].error += unit * (own[kError] + kVanishing * tile->from.size()) +
                             (placing < 1e-4 ? share * std::fabs(value) : INFINITY);
      if (!tile->wantsMoments) continue;
      cohorts::Moments& moments = tile->moments[i];
      const double ratio = isOfGrids ? 2 / (2 - tile->to.narrowness[i]) : 1;
      moments.fall += (1 - ratio) * value + ratio * unit * own[kFall];
      moments.byQ += unit * own[kByQ];
      for (int f = 0; f < cohorts::kFeatures; f++)
        moments.byFeature[f] += unit * own[kByFeature + f];
    }
  }

  DeviceQueue& queue_;
  ThreadPool& pool_;
  const Kernel spread_, mix_, gather_, pairs_;
  const cohorts::Scheme* scheme_;

  std::vector<Placed> placed_;
  const Placed* own_;  // The tile that is being scheduled.
  uint32_t pointCount_;
  std::vector<Real> packed_;
  Buffer points_ = noBuffer(), grids_ = noBuffer();

  Indices free_, released_;
  Indices readyAt_;  // By grid: the first round of mixing that may read it.
  std::vector<Task> spreads_;
  std::vector<std::vector<Task>> mixes_;  // By round.
  PointTasks gathers_;
  Indices listed_;
  std::vector<Real> coefficients_;
};

}  // namespace hawkes::opencl
