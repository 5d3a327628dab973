#include "cohorts/cpu_summer.h"

#include <algorithm>
#include <numeric>

namespace hawkes::cohorts {
namespace {

// The exponential's short series, and the rounding of exponents and sums.
constexpr double roundingOf(const Design& design) {
  return design.precision == Precision::kSingle ? 3e-8 : 2e-12;
}

// In nodes, times the point's narrowness: to the part of the grid where the targets may lie.
double squaredGap(const Lattice& lattice, const Point& point) {
  const auto gap = [&](double offset, int nodes) {
    const double position = offset * lattice.nodesPerUnit;
    return std::max({0.0, -position, position - (nodes - 2 * lattice.halfWindow)});
  };
  const double across = gap(point.x - lattice.left, lattice.columns);
  const double up = gap(point.y - lattice.bottom, lattice.rows);
  return point.narrowness * (across * across + up * up);
}

}  // namespace

void CpuTileSummer::sum(const Scheme& scheme, TileSum& tile, const Cancellation& cancellation) {
  scheme_ = &scheme;
  tile_ = &tile;
  cancellation_ = &cancellation;
  free_.resize(grids_.size());
  std::iota(free_.rbegin(), free_.rend(), 0);
  schedule(scheme, tile, *this);
  addPairs();
  for (Sum& sum : tile.sums) sum.error += roundingOf(scheme.design) * std::fabs(sum.value);
}

bool CpuTileSummer::hasRoom() const { return grids_.size() - free_.size() < kMostLiveGrids; }

// The last to be released come first, since they are the likeliest to be in the cache.
Indices CpuTileSummer::take(int count) {
  Indices taken(count);
  for (uint32_t& grid : taken) {
    if (free_.empty()) {
      free_.push_back(static_cast<uint32_t>(grids_.size()));
      grids_.emplace_back();
    }
    grid = free_.back();
    free_.pop_back();
    if (8 * grids_[grid].size() < nodeCount()) grids_[grid].resize(nodeCount() / 8);
  }
  return taken;
}

std::vector<double*> CpuTileSummer::nodesOf(List grids) {
  std::vector<double*> nodes(grids.size());
  for (size_t k = 0; k < grids.size(); k++) nodes[k] = grids_[grids[k]].data()->nodes;
  return nodes;
}

Indices CpuTileSummer::spread(Range from, const Period& period) {
  const Indices grids = take(period.nodeCount);
  const std::vector<double*> nodes = nodesOf(grids);
  for (double* own : nodes) std::fill_n(own, nodeCount(), 0);
  const Points& points = tile_->from;
  const Design& design = scheme_->design;
  const auto spreadPoint = scheme_->kernels.spread[design.precision == Precision::kDouble];
  // From here on, a whole term is less than what the windows are allowed to lose.
  const double farSquare = -2 * std::log(design.windowLoss) / (design.spacing * design.spacing);
  for (uint32_t j = from.begin; j < from.end; j++) {
    if (squaredGap(*tile_->lattice, points[j]) > farSquare) continue;
    Period::Weights amounts = period.weightsAt(points.t[j] - period.start);
    for (int k = 0; k < period.nodeCount; k++) amounts[k] *= points.weight[j];
    spreadPoint(*tile_->lattice, points[j], amounts.data(), nodes.data(), period.nodeCount);
  }
  return grids;
}

Indices CpuTileSummer::mix(List inputs, const Numbers& coefficients, int count) {
  cancellation_->throwIfRequested();
  const Indices grids = take(count);
  scheme_->kernels.mix(nodeCount(), nodesOf(inputs).data(), inputs.size(), coefficients.data(),
                       nodesOf(grids).data(), count);
  return grids;
}

void CpuTileSummer::gather(Range to, const Period& period, List grids) {
  const std::vector<double*> nodes = nodesOf(grids);
  const Lattice& lattice = *tile_->lattice;
  const int count = period.nodeCount;
  for (uint32_t i = to.begin; i < to.end; i++) {
    const Period::Weights weights = period.weightsAt(tile_->to.t[i] - period.start);
    const auto interpolate = [&](const double* atNodes) {
      return std::inner_product(atNodes, atNodes + count, weights.begin(), 0.0);
    };
    double values[(1 + kFeatures) * kMostOrder], falls[(1 + kFeatures) * kMostOrder];
    scheme_->kernels.gather(lattice, tile_->to[i], nodes.data(), static_cast<int>(nodes.size()),
                            values, tile_->wantsMoments ? falls : nullptr);
    const double value = interpolate(values);
    tile_->sums[i].value += value;
    tile_->sums[i].error += scheme_->design.errorOnGrids() * std::fabs(value);
    if (!tile_->wantsMoments) continue;
    Moments& moments = tile_->moments[i];
    moments.fall += interpolate(falls);
    for (int f = 0; f < kFeatures; f++)
      moments.byFeature[f] += interpolate(values + (1 + f) * count);
  }
}

Lags CpuTileSummer::LagColumns::withRoomFor(size_t count, bool hasFeatures) {
  const auto grown = [&](Numbers& column) {
    column.resize(std::max(column.size(), count + cpu::kPadding));
    return column.data();
  };
  Lags lags{grown(logFactors), {}};
  for (int f = 0; hasFeatures && f < kFeatures; f++) lags.feature[f] = grown(features[f]);
  return lags;
}

void CpuTileSummer::findTimes() {
  const Points& from = tile_->from;
  times_.resize(from.size() + cpu::kPadding);
  timeOf_.resize(from.size());
  for (uint32_t j = 0, time = 0; j < from.size(); j++) {
    time += j > 0 && from.t[j] != from.t[j - 1];
    times_[timeOf_[j] = time] = from.t[j];
  }
}

// Where many points share their times, each time is weighed once.
void CpuTileSummer::weighLags(double now, Range from, const Lags& lags) {
  const auto weigh = scheme_->kernels.weighLags;
  const uint32_t* const timeOf = &timeOf_[from.begin];
  const uint32_t first = timeOf[0], count = from.size(), times = timeOf[count - 1] + 1 - first;
  if (3 * times > 2 * count) {
    return weigh(scheme_->delay.shape, now, &tile_->from.t[from.begin], count, lags);
  }
  const Lags distinct = ofTimes_.withRoomFor(times, tile_->wantsMoments);
  weigh(scheme_->delay.shape, now, &times_[first], times, distinct);
  const auto repeat = [&](const double* ofTime, double* ofPoint) {
#pragma GCC unroll 4
    for (uint32_t j = 0; j < count; j++) ofPoint[j] = ofTime[timeOf[j] - first];
  };
  repeat(distinct.logFactor, lags.logFactor);
  std::fill_n(lags.logFactor + count, cpu::kPadding, kLogOfNothing);
  for (int f = 0; tile_->wantsMoments && f < kFeatures; f++) {
    repeat(distinct.feature[f], lags.feature[f]);
  }
}

void CpuTileSummer::addPairs() {
  constexpr size_t kPointsBetweenChecks = 256;
  TileSum& tile = *tile_;
  const Points &from = tile.from, &to = tile.to;
  const Kernels& kernels = scheme_->kernels;
  const bool isDouble = scheme_->design.precision == Precision::kDouble;
  const bool isPowerLaw = tile.distance.q > 0;

  const Lags lags = ofPoints_.withRoomFor(from.size(), tile.wantsMoments);
  findTimes();

  for (size_t i = 0; i < to.size(); i++) {
    if (i % kPointsBetweenChecks == 0) cancellation_->throwIfRequested();
    const auto [begin, end] = tile.pairs[i];
    if (begin == end) continue;
    if (i == 0 || to.t[i] != to.t[i - 1] || begin != tile.pairs[i - 1].begin) {
      weighLags(to.t[i], tile.pairs[i], lags);
    }
    const Columns others{&from.x[begin], &from.y[begin], &from.narrowness[begin],
                         &from.weight[begin], end - begin};
    tile.sums[i].value +=
        tile.wantsMoments
            ? kernels.sumPairsWithMoments[isDouble][isPowerLaw](tile.distance, to[i], others, lags,
                                                                tile.moments[i])
            : kernels.sumPairs[isDouble][isPowerLaw](tile.distance, to[i], others, lags);
  }
}

}  // namespace hawkes::cohorts
