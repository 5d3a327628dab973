#include "cohorts/summer.h"

#include <numeric>

#include "core/cutoff.h"

namespace hawkes::cohorts {
namespace {

using tails::Ids;

constexpr double kBandsPerDoubling = 4;
constexpr uint32_t kTargetsPerDenseTile = 256;

// The share of the tolerance for each of the three cutoffs that pass.cpp counts.
constexpr double kShareLeftOut = 0.04;

// Runs of the targets, each with every source. The latest have the most work, so they come first.
Level tileByTime(const Ids& targets, size_t eventCount) {
  Level level{0, {}, targets, Indices(eventCount)};
  std::iota(level.sources.begin(), level.sources.end(), 0);
  for (uint32_t end = asUint(targets.size()), count; end > 0; end -= count) {
    count = std::min(end, kTargetsPerDenseTile);
    level.tiles.push_back({{}, false, {end - count, count}, {0, asUint(eventCount)}});
  }
  return level;
}

}  // namespace

CohortSummer::CohortSummer(Workspace& workspace, const Events& events)
    : SummerBase(workspace, events),
      kernels_(cpu::kernelsFor<Build>(cpu::setOf(workspace.kernels))),
      host_(workspace.pool, workspace.cancellation) {}

std::string CohortSummer::hardware() const {
  return cpu::describe(workspace_.kernels, workspace_.pool.size());
}

tails::Ladder CohortSummer::ladderFor(const tails::Job& job) {
  if (records_.empty()) takeEvents();
  survey(job);
  const bool isSingle = workspace_.settings.precision == Precision::kSingle;
  const auto rung = [&](const Design& design, bool usesGrids, bool isHasty, TileSummer& summer) {
    const Rung own{design, usesGrids, isHasty, summer, host_, kernels_};
    return [this, &job, own] { return makePass(job, *survey_, own); };
  };
  tails::Ladder ladder{rung(isSingle ? kSingleDesign : kDoubleDesign, true, true, firstSummer())};
  ladder.push_back(rung(kDoubleDesign, true, false, host_));
  ladder.push_back(rung(kDoubleDesign, false, false, host_));
  return ladder;
}

void CohortSummer::takeEvents() {
  plans_.forget();
  const Numbers& t = events_.t;
  records_.resize(t.size());
  shortestLag_ = std::max(t.back() - t[0], 1e-300);
  greatestDensity_ = 0;
  for (size_t i = 0; i < t.size(); i++) {
    records_[i] = {events_.x[i], events_.y[i], t[i], density_.empty() ? 1 : density_[i]};
    greatestDensity_ = std::max(greatestDensity_, records_[i].density);
    if (i > 0 && t[i] > t[i - 1]) shortestLag_ = std::min(shortestLag_, t[i] - t[i - 1]);
  }
}

// The cutoffs are for the worst case, in which every event is a source just beyond them.
void CohortSummer::survey(const tails::Job& job) {
  const tails::TriggerQuery& query = job.query;
  const TriggerKernel& kernel = query.kernel;
  const Delay delay(kernel, shortestLag_, std::max(events_.tExtent.length(), shortestLag_));
  double least = INFINITY;
  for (const uint32_t target : *targets_) least = std::min(least, leastIntensity(query, target));
  const double density = query.density.empty()
                             ? static_cast<double>(events_.size())
                             : std::reduce(query.density.begin(), query.density.end());
  const double scales = kernel.hasTwoScales() ? 2 : 1;
  const double logLevel =
      std::log(kShareLeftOut * job.tolerance / scales * least) - std::log(density);

  std::vector<Layer> layers;
  double height = 0;
  const auto addScale = [&](double sigma, double own, bool isNear) {
    const double needed = std::log(own) + delay.logAt(delay.mode()) - logLevel;
    // In halves, so that a plan survives small moves of the parameters.
    const double reach = std::ceil(2 * std::sqrt(2 * std::max(needed, 1.0))) / 2;
    for (const Level& level : levelsFor(sigma, reach)) {
      layers.push_back(
          {level, sigma, std::ldexp(greatestDensity_, -2 * level.number), own, isNear});
    }
    height = std::max(height, own);
  };
  addScale(kernel.sigmaX, 1 - kernel.nearShare, false);
  if (kernel.hasTwoScales()) addScale(kernel.sigmaNear, kernel.nearHeight(), true);

  // Under a power law every distance counts, but not every lag.
  const bool takesAll = layers.empty() || (isDense() && !kernel.isPowerLaw());
  const double share =
      takesAll ? 0 : kShareLeftOut * job.tolerance / static_cast<double>(layers.size());
  const double horizon = takesAll ? INFINITY : delay.horizon(logLevel - std::log(height));
  survey_.emplace(Survey{records_, delay, std::move(layers), share, horizon});
}

const std::vector<Level>& CohortSummer::levelsFor(double sigma, double reach) {
  if (isDense()) {
    return plans_.get({}, [&](auto& levels) { levels = {tileByTime(*targets_, events_.size())}; });
  }
  const double band = std::floor(std::log2(sigma) * kBandsPerDoubling);
  const double least = std::exp2(band / kBandsPerDoubling) / std::sqrt(greatestDensity_);
  return plans_.get({least, reach}, [&](std::vector<Level>& levels) {
    const TileScales scales{tileSide() * least, reach * least * std::exp2(1 / kBandsPerDoubling)};
    levels = {};
    levels =
        tileLevels({events_.x, events_.y, density_, nullptr}, *targets_, scales, workspace_.pool);
    // The largest come first, so that the threads finish together.
    for (Level& level : levels) {
      std::stable_sort(level.tiles.begin(), level.tiles.end(), [](const Tile& a, const Tile& b) {
        return a.sources.count > b.sources.count;
      });
    }
  });
}

std::unique_ptr<Summer> makeSummer(Workspace& workspace, const Events& events) {
  return std::make_unique<CohortSummer>(workspace, events);
}

}  // namespace hawkes::cohorts
