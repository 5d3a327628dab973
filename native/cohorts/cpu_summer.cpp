#include "cohorts/cpu_summer.h"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "cpu/simd/vector.h"

namespace hawkes::cohorts {
namespace {

constexpr bool isSingle(const Design& design) { return design.precision == Precision::kSingle; }

// The exponential's short series, and the rounding of exponents and sums.
constexpr double roundingOf(const Design& design) { return isSingle(design) ? 3e-8 : 2e-12; }

// An allowance for spreading in floats, as a share of what is gathered.
constexpr double kRoundingOfFloatGrids = 2e-7;
// Floats take so many points at a time, so that their roundings do not pile up.
constexpr uint32_t kFloatBatch = 32;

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
  if (!addPairsAsFloats()) addPairs();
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
  if (isSingle(scheme_->design)) {
    spreadFloats(from, period, nodes);
    return grids;
  }
  for (double* own : nodes) std::fill_n(own, nodeCount(), 0);
  spreadOn(nodes.data(), scheme_->kernels.spreadDoubles, from, period, 1);
  return grids;
}

void CpuTileSummer::spreadFloats(Range from, const Period& period,
                                 const std::vector<double*>& grids) {
  const size_t stride = nodeCount() + PairSummer<float>::kPadding;
  floatGrids_.resize(std::max(floatGrids_.size(), grids.size() * stride));
  float* floats[kMostOrder];
  for (size_t k = 0; k < grids.size(); k++) floats[k] = &floatGrids_[k * stride];
  [[maybe_unused]] const cpu::FlushToZero flushToZero;
  for (uint32_t first = from.begin; first < from.end; first += kFloatBatch) {
    const Range batch{first, std::min(from.end, first + kFloatBatch)};
    const double* const weights = tile_->from.weight.data();
    const double unit = *std::max_element(weights + batch.begin, weights + batch.end);
    spreadOn(floats, scheme_->kernels.spreadFloats, batch, period, 1 / unit);
    for (size_t k = 0; k < grids.size(); k++) {
      scheme_->kernels.moveFloats(nodeCount(), floats[k], unit, grids[k], first == from.begin);
    }
  }
}

template <class Real, class Spread>
void CpuTileSummer::spreadOn(Real* const* grids, Spread spreadPoint, Range from,
                             const Period& period, double perUnit) const {
  const Points& points = tile_->from;
  const Design& design = scheme_->design;
  // From here on, a whole term is less than what the windows are allowed to lose.
  const double farSquare = -2 * std::log(design.windowLoss) / (design.spacing * design.spacing);
  for (uint32_t j = from.begin; j < from.end; j++) {
    if (squaredGap(*tile_->lattice, points[j]) > farSquare) continue;
    Period::Weights amounts = period.weightsAt(points.t[j] - period.start);
    for (int k = 0; k < period.nodeCount; k++) amounts[k] *= points.weight[j] * perUnit;
    spreadPoint(*tile_->lattice, points[j], amounts.data(), grids, period.nodeCount);
  }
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
  const Design& design = scheme_->design;
  const double error = design.errorOnGrids() + (isSingle(design) ? kRoundingOfFloatGrids : 0);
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
    tile_->sums[i].error += error * std::fabs(value);
    if (!tile_->wantsMoments) continue;
    Moments& moments = tile_->moments[i];
    moments.fall += interpolate(falls);
    for (int f = 0; f < kFeatures; f++)
      moments.byFeature[f] += interpolate(values + (1 + f) * count);
  }
}

// Returns false, having done nothing, unless floats can hold the tile's places and factors.
bool CpuTileSummer::addPairsAsFloats() {
  constexpr double kFarthest = 0x1p30, kLargestLogFactor = 30, kLongestRatio = 1e30;
  // The most that a term of weight 1 loses or gains by underflow, within those limits.
  constexpr double kVanishing = 0x1p-80;
  const Points &from = tile_->from, &to = tile_->to;
  const Delay& delay = scheme_->delay;
  if (!isSingle(scheme_->design) || tile_->distance.q > 0) return false;
  if (!(std::fabs(delay.logAt(delay.mode())) < kLargestLogFactor)) return false;
  if (!(delay.longest * delay.shape.perLag < kLongestRatio)) return false;

  const double perUnit =
      kPlacesToHalve * std::sqrt(tile_->distance.sharpness * std::numbers::log2e / 2);
  const auto placeOf = [&](const Points& points, size_t k) -> Point {
    // Adding this rounds to a whole number.
    constexpr double kRounder = 0x1.8p52;
    return {(points.x[k] - to.x[0]) * perUnit + kRounder - kRounder,
            (points.y[k] - to.y[0]) * perUnit + kRounder - kRounder, points.narrowness[k]};
  };
  const auto fits = [](const Point& own) {
    return std::fabs(own.x) < kFarthest && std::fabs(own.y) < kFarthest;
  };
  for (size_t i = 0; i < to.size(); i++) {
    if (!fits(placeOf(to, i))) return false;
  }

  const size_t room = from.size() + PairSummer<float>::kPadding;
  for (auto* column : {&x_, &y_}) column->resize(room);
  for (auto* column : {&narrowness_, &weight_}) column->resize(room);
  const auto greater = [](double a, double b) { return std::max(a, b); };
  const double unit = std::reduce(from.weight.begin(), from.weight.end(), 0.0, greater);
  const double perWeight = 1 / unit;
  for (size_t j = 0; j < from.size(); j++) {
    const Point own = placeOf(from, j);
    if (!fits(own)) return false;
    x_[j] = static_cast<int32_t>(own.x);
    y_[j] = static_cast<int32_t>(own.y);
    narrowness_[j] = static_cast<float>(own.narrowness);
    weight_[j] = static_cast<float>(from.weight[j] * perWeight);
  }
  [[maybe_unused]] const cpu::FlushToZero flushToZero;
  floatPairs_.add(
      scheme_->kernels.ofFloats, delay.shape,
      {x_.data(), y_.data(), narrowness_.data(), weight_.data(), from.size()}, unit,
      [&](size_t i) { return placeOf(to, i); }, *tile_, *cancellation_);
  for (size_t i = 0; i < to.size(); i++) {
    tile_->sums[i].error += kVanishing * unit * tile_->pairs[i].size();
  }
  return true;
}

void CpuTileSummer::addPairs() {
  const Points& from = tile_->from;
  doublePairs_.add(
      scheme_->kernels.ofDoubles[!isSingle(scheme_->design)][tile_->distance.q > 0],
      scheme_->delay.shape,
      {from.x.data(), from.y.data(), from.narrowness.data(), from.weight.data(), from.size()}, 1,
      [&](size_t i) { return tile_->to[i]; }, *tile_, *cancellation_);
}

}  // namespace hawkes::cohorts
