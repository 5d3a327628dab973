// Takes a query's events to the tiles of each layer, and the tiles' sums back to the events.
#include "cohorts/pass.h"

#include <algorithm>
#include <numeric>

#include "core/cutoff.h"

namespace hawkes::cohorts {
namespace {

using tails::Estimate;
using tails::Ids;

constexpr uint32_t kNoPlace = UINT32_MAX;

// Events lie far apart in memory, so they are fetched this far ahead of their use.
constexpr size_t kAhead = 16;

// Tiles go in batches of about this many sources, which bounds the memory of their results.
constexpr size_t kSourcesInBatch = size_t{1} << 21;

// In tolerances, for each target of a tile: a third of what the contract allows a slope.
constexpr double kMostErrorOfShares = 30;

// A hasty tile may leave out so many times the survey's share, for distance and again for lags.
constexpr double kHaste = 6;
// Its typical intensity is at most this many times the least, so that the least still passes.
constexpr double kMostTypical = 50;
// About this share of a tile's sources lie just beyond a cutoff. A wrong guess costs only time.
constexpr double kShareAtCutoff = 0.008;

double squaredGap(const Rectangle& bounds, const cpu::Event& event) {
  const double across = event.x - std::min(std::max(event.x, bounds.low[kX]), bounds.high[kX]);
  const double up = event.y - std::min(std::max(event.y, bounds.low[kY]), bounds.high[kY]);
  return across * across + up * up;
}

// At least exp(−exponent), and less than 1.3 times that, from a table.
double roughFall(double exponent) {
  constexpr int kPerUnit = 4, kSteps = 100 * kPerUnit;
  static const auto falls = [] {
    std::array<double, kSteps + 1> all;
    for (int k = 0; k <= kSteps; k++) all[k] = std::exp(-static_cast<double>(k) / kPerUnit);
    return all;
  }();
  return falls[static_cast<int>(std::min<double>(kSteps, kPerUnit * exponent))];
}

// The sum of some terms, and its moments.
struct Terms {
  void add(double factor, const Terms& part) {
    value += factor * part.value;
    addScaled(moments, factor, part.moments);
  }

  double value = 0;
  Moments moments{};
};

// A tile's sources, and their parts of the targets' intensities.
struct Shares {
  Indices sources;
  Numbers offspring, falls;
  Terms total{};
};

// Side by side, since each look-up misses the cache.
struct Target {
  double leastIntensity;
  uint32_t place;  // Among the targets of a pass.
};

struct Picked {
  bool isKept;
  double weight, narrowness;
};

class CohortPass final : public tails::Pass {
 public:
  CohortPass(const tails::Job& job, const Survey& survey, Rung rung)
      : job_(job),
        survey_(survey),
        rung_(rung),
        smoothness_(survey.delay, rung.design, survey.horizon),
        scheme_{rung.design, survey.delay, smoothness_, rung.kernels} {}

  std::vector<Estimate> sum(const Ids& targets) override {
    targetOf_.assign(job_.events.size(), {0, kNoPlace});
    for (uint32_t k = 0; k < targets.size(); k++) {
      targetOf_[targets[k]] = {leastIntensity(job_.query, targets[k]), k};
    }
    std::vector<Estimate> estimates;
    estimates.reserve(targets.size());
    adviseHugePages(estimates.data(), targets.size() * sizeof(Estimate));
    estimates.resize(targets.size());
    // Grids give the slopes at their targets only if the sources are all alike in narrowness.
    const tails::TriggerQuery& query = job_.query;
    if (query.gradient && !query.needsSources && query.density.empty() &&
        targets.size() <= kSourcesInBatch) {
      ofTargets_.resize(survey_.layers.size());
      for (auto& own : ofTargets_) own.resize(targets.size());
    }
    forEachBatch([&](const Layer& layer, std::span<const Tile> tiles) {
      const auto fill = [&](size_t k, TileSum& tile) { return layOut(layer, tiles[k], {}, tile); };
      rung_.summer.sum(scheme_, tiles.size(), fill, [&](size_t, TileSum& tile, size_t) {
        Indices& places = tile.to.ids;
        for (uint32_t& own : places) own = targetOf_[own].place;
        for (size_t i = 0; i < places.size(); i++) {
          if (i + kAhead < places.size()) __builtin_prefetch(&estimates[places[i + kAhead]]);
          estimates[places[i]].value += tile.sums[i].value;
          estimates[places[i]].error += tile.sums[i].error + tile.leftOut;
          if (!tile.wantsMoments) continue;
          ofTargets_[&layer - survey_.layers.data()][places[i]] = {tile.sums[i].value,
                                                                   tile.moments[i]};
        }
      });
    });
    // Pairs are left out for their distances, for the horizon, and for the tiles' own horizons.
    const double leftOut = 3 * survey_.shareLeftOut * static_cast<double>(survey_.layers.size());
    for (size_t k = 0; k < targets.size(); k++) {
      estimates[k].error += leftOut * std::min(leastIntensity(job_.query, targets[k]),
                                               job_.query.offset[targets[k]] + estimates[k].value);
    }
    return estimates;
  }

  void share(const Ids&, const Numbers& pulls, tails::TriggerTotals& totals) override {
    for (size_t layer = 0; layer < ofTargets_.size(); layer++) {
      Terms terms;
      for (size_t k = 0; k < pulls.size(); k++) terms.add(pulls[k], ofTargets_[layer][k]);
      addSlopes(survey_.layers[layer], terms, totals.slopes);
    }
    if (!ofTargets_.empty()) return;
    forEachBatch([&](const Layer& layer, std::span<const Tile> tiles) {
      std::vector<Shares> shares(tiles.size());
      const auto fill = [&](size_t k, TileSum& tile) {
        return layOut(layer, tiles[k], pulls, tile);
      };
      rung_.summer.sum(scheme_, tiles.size(), fill, [&](size_t k, TileSum& tile, size_t thread) {
        if (isTooRough(tile)) {
          tile.lattice.reset();
          rung_.host.sumOne({kDoubleDesign, survey_.delay, smoothness_, rung_.kernels}, tile,
                            thread);
        }
        shares[k] = sharesOf(tile);
      });
      for (const Shares& own : shares) add(layer, own, totals);
    });
  }

 private:
  template <class Work>
  void forEachBatch(Work work) const {
    for (const Layer& layer : survey_.layers) {
      const std::span<const Tile> tiles = layer.level.tiles;
      for (size_t first = 0, end = 0; first < tiles.size(); first = end) {
        size_t sources = 0;
        while (end < tiles.size() &&
               (sources < kSourcesInBatch || end - first < job_.pool.size())) {
          sources += tiles[end++].sources.count;
        }
        work(layer, tiles.subspan(first, end - first));
      }
    }
  }

  // With `pulls`, it is for the backward pass. Returns whether there is anything to sum.
  bool layOut(const Layer& layer, const Tile& tile, std::span<const double> pulls,
              TileSum& sum) const {
    const bool isBackward = !pulls.empty();
    Points &targets = isBackward ? sum.from : sum.to, &sources = isBackward ? sum.to : sum.from;
    double least = INFINITY, reciprocals = 0, count = 0;
    const std::span<const uint32_t> ids{&layer.level.targets[tile.targets.first],
                                        tile.targets.count};
    size_t ahead = kAhead;
    pick(ids, targets, [&](uint32_t id, const cpu::Event&) -> Picked {
      if (ahead < ids.size()) __builtin_prefetch(&targetOf_[ids[ahead++]]);
      const auto [intensity, place] = targetOf_[id];
      if (place == kNoPlace) return {};
      least = std::min(least, intensity);
      reciprocals += 1 / intensity;
      count++;
      return {true, isBackward ? pulls[place] : 1, 1};
    });
    if (targets.size() == 0) return false;

    const auto *first = &layer.level.sources[tile.sources.first], *end = first + tile.sources.count;
    end = std::lower_bound(first, end, job_.events.earlier[targets.ids.back()]);
    first = std::partition_point(first, end, [&](uint32_t id) {
      return targets.t[0] - job_.events.t[id] > survey_.horizon;
    });
    const tails::TriggerQuery& query = job_.query;
    const double perDensity = 1 / layer.density;
    const double perLengthscale = rateOf(layer.sigma / std::sqrt(layer.density));
    sum.distance = {std::min(perLengthscale * perLengthscale, 1e300), query.kernel.q};

    // The plan reaches as far as the worst case needs. A hasty tile drops its faint sources, and
    // counts what they might have added.
    const bool isHasty = rung_.isHasty && tile.fitsGrid;
    const double typical = std::min(count / reciprocals, kMostTypical * least);
    const double allowed = survey_.shareLeftOut * (isHasty ? kHaste * typical : least);
    const double peak = std::exp(survey_.delay.logAt(survey_.delay.mode()));
    const double faint = isHasty ? allowed / (peak * kShareAtCutoff * tile.sources.count) : 0;
    const double sharpness = isHasty ? sum.distance.sharpness / 2 : 0;
    // By whether they are kept. A branch on that would often be mispredicted.
    double totals[2] = {};
    pick({first, end}, sources, [&](uint32_t id, const cpu::Event& event) -> Picked {
      const double density = query.isNarrowed ? query.density[id] : event.density;
      const double narrowness = density * perDensity;
      const double weight = layer.height * density * (query.weight.empty() ? 1 : query.weight[id]);
      const double most =
          weight * roughFall(sharpness * narrowness * squaredGap(tile.bounds, event));
      const bool isKept = (most >= faint) | (id == *first);  // No tile is left empty.
      totals[isKept] += most;
      return {isKept, weight, narrowness};
    });
    const auto [dropped, kept] = totals;
    if (sources.size() == 0) return false;
    sum.leftOut = isHasty ? peak * dropped + allowed : 0;
    sum.horizon = survey_.delay.horizon(std::log(allowed) - std::log(kept));
    sum.horizon = std::min(sum.horizon, survey_.horizon);
    sum.lattice.reset();
    if (rung_.usesGrids && tile.fitsGrid) sum.lattice = latticeOver(tile.bounds, perLengthscale);
    sum.wantsMoments = isBackward || !ofTargets_.empty();
    if (isBackward) {
      reverseTime(targets);
      reverseTime(sources);
    }
    return true;
  }

  // `weigh` gives what is picked of an event. One of no weight is left out too.
  template <class Weigh>
  void pick(std::span<const uint32_t> ids, Points& points, Weigh weigh) const {
    points.resize(ids.size());
    size_t count = 0;
    for (size_t k = 0; k < ids.size(); k++) {
      if (k + kAhead < ids.size()) __builtin_prefetch(&survey_.events[ids[k + kAhead]]);
      const cpu::Event& event = survey_.events[ids[k]];
      points.ids[count] = ids[k];
      points.x[count] = event.x;
      points.y[count] = event.y;
      points.t[count] = event.t;
      const Picked picked = weigh(ids[k], event);
      points.weight[count] = picked.weight;
      points.narrowness[count] = picked.narrowness;
      count += picked.isKept & (picked.weight > 0);
    }
    points.resize(count);
  }

  static void reverseTime(Points& points) {
    std::reverse(points.ids.begin(), points.ids.end());
    for (Numbers* column : {&points.x, &points.y, &points.t, &points.narrowness, &points.weight}) {
      std::reverse(column->begin(), column->begin() + points.size());
    }
    for (double& time : points.t) time = -time;
  }

  Lattice latticeOver(const Rectangle& bounds, double perLengthscale) const {
    const Design& design = rung_.design;
    const double nodesPerUnit = perLengthscale / design.spacing;
    const auto nodesAlong = [&](int axis) {
      const int nodes =
          static_cast<int>(bounds.length(axis) * nodesPerUnit) + 2 * design.halfWindow + 1;
      return (nodes + kSideMultiple - 1) / kSideMultiple * kSideMultiple;
    };
    return Lattice{bounds.low[kX], bounds.low[kY], nodesPerUnit,     design.spacing,
                   nodesAlong(kX), nodesAlong(kY), design.halfWindow};
  }

  // The forward pass may have summed by pairs what went on grids here. An isolated target's pull is
  // then large enough to magnify their errors.
  bool isTooRough(const TileSum& tile) const {
    double error = 0;
    for (size_t j = 0; j < tile.to.size(); j++) error += tile.to.weight[j] * tile.sums[j].error;
    return !(error <= kMostErrorOfShares * job_.tolerance * static_cast<double>(tile.from.size()));
  }

  static Shares sharesOf(const TileSum& tile) {
    Shares shares{tile.to.ids, Numbers(tile.to.size()), Numbers(tile.to.size())};
    for (size_t j = 0; j < tile.to.size(); j++) {
      const double weight = tile.to.weight[j];
      shares.offspring[j] = weight * tile.sums[j].value;
      shares.falls[j] = weight * tile.moments[j].fall;
      shares.total.add(weight, {tile.sums[j].value, tile.moments[j]});
    }
    return shares;
  }

  void add(const Layer& layer, const Shares& shares, tails::TriggerTotals& totals) const {
    for (size_t j = 0; j < shares.sources.size(); j++) {
      totals.byWeight[shares.sources[j]] += shares.offspring[j];
      if (!job_.query.isNarrowed) continue;
      totals.byDensity[shares.sources[j]] += shares.offspring[j] - shares.falls[j];
    }
    addSlopes(layer, shares.total, totals.slopes);
  }

  void addSlopes(const Layer& layer, const Terms& total, Slopes& slopes) const {
    const auto& [offspring, moments] = total;
    survey_.delay.addSlopes(moments.byFeature, slopes);
    slopes.q += moments.byQ;
    // The near scale's height is nearShare · (sigmaX / sigmaNear)², and the far one's 1 −
    // nearShare.
    const double nearShare = job_.query.kernel.nearShare;
    slopes.sigmaX += 2 * (layer.isNear ? offspring : moments.fall);
    if (layer.isNear) slopes.sigmaNear += 2 * (moments.fall - offspring);
    slopes.nearShare += layer.isNear ? offspring : -offspring * nearShare / (1 - nearShare);
  }

  const tails::Job job_;
  const Survey& survey_;
  const Rung rung_;
  const LazySmoothness smoothness_;
  const Scheme scheme_;
  HugePageVector<Target> targetOf_;  // By event.
  // By layer and place. Where these are kept, the gradient needs no pass backwards.
  std::vector<std::vector<Terms>> ofTargets_;
};

}  // namespace

std::unique_ptr<tails::Pass> makePass(const tails::Job& job, const Survey& survey, Rung rung) {
  return std::make_unique<CohortPass>(job, survey, rung);
}

}  // namespace hawkes::cohorts
