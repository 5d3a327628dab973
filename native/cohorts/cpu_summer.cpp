#include "cohorts/cpu_summer.h"

#include <algorithm>
#include <numeric>

namespace hawkes::cohorts {
namespace {

// The exponential's short series, and the rounding of exponents and sums.
constexpr double roundingOf(const Design& design) {
  return design.precision == Precision::kSingle ? 1e-8 : 2e-12;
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
  for (uint32_t j = from.begin; j < from.end; j++) {
    Period::Weights amounts = period.weightsAt(points.t[j] - period.start);
    for (int k = 0; k < period.nodeCount; k++) amounts[k] *= points.weight[j];
    scheme_->kernels.spread(*tile_->lattice, points[j], amounts.data(), nodes.data(),
                            period.nodeCount);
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

void CpuTileSummer::addPairs() {
  constexpr size_t kPointsBetweenChecks = 256;
  TileSum& tile = *tile_;
  const Points &from = tile.from, &to = tile.to;
  const Kernels& kernels = scheme_->kernels;
  const bool isDouble = scheme_->design.precision == Precision::kDouble;
  const bool isPowerLaw = tile.distance.q > 0;

  const size_t room = std::max(logFactors_.size(), from.size() + cpu::kPadding);
  logFactors_.resize(room);
  Lags lags{logFactors_.data(), {}};
  for (int f = 0; tile.wantsMoments && f < kFeatures; f++) {
    features_[f].resize(room);
    lags.feature[f] = features_[f].data();
  }

  for (size_t i = 0; i < to.size(); i++) {
    if (i % kPointsBetweenChecks == 0) cancellation_->throwIfRequested();
    const auto [begin, end] = tile.pairs[i];
    if (begin == end) continue;
    if (i == 0 || to.t[i] != to.t[i - 1] || begin != tile.pairs[i - 1].begin) {
      kernels.weighLags(scheme_->delay.shape, to.t[i], &from.t[begin], end - begin, lags);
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
