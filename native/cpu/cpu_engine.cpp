#include "cpu/cpu_engine.h"

#include <cmath>
#include <deque>
#include <tuple>

#include "core/compensated_sum.h"
#include "core/compensator.h"
#include "cpu/block_scorer.h"
#include "cpu/instruction_sets.h"

namespace hawkes::cpu {
namespace {

// A univariate sampler comes back to its current sums after a rejected move in each of two scales.
constexpr size_t kSumsKept = 3;

// The share of each intensity that is allowed for rounding.
constexpr double roundingAllowance(Precision precision) {
  return precision == Precision::kSingle ? 3.5e-7 : 1e-11;
}

class CpuEngine final : public Engine {
 public:
  CpuEngine(const Problem& problem, const Settings& settings, const Cancellation& cancellation)
      : settings_(settings),
        kernels_(chooseKernels(settings.instructionSet)),
        area_(problem.area),
        shard_(problem.shard),
        table_(problem),
        timeline_(problem.t),
        pool_(settings.threads, cancellation),
        compensator_(problem, timeline_, pool_) {
    for (size_t thread = 0; thread < pool_.size(); thread++) {
      workers_.emplace_back(table_, kernels_, cancellation);
    }
    if (isDense()) densePlan_ = planAllPairs(timeline_, shard_);
  }

  std::string hardware() const override {
    return std::string(kernels_.name) + ", " + std::to_string(pool_.size()) +
           (pool_.size() == 1 ? " thread" : " threads");
  }

  Evaluation evaluate(const Parameters& parameters, Request request) override {
    if (!request.reuseSums) {
      backgrounds_.forget();
      triggers_.forget();
      compensator_.forget();
    }
    Evaluation evaluation;
    CompensatedSum logIntensity;
    for (const BlockResult& block : scoreBlocks(parameters, request.gradient, nullptr)) {
      const LogIntensityTotals& totals = block.score.totals;
      logIntensity += totals.logIntensity;
      evaluation.errorBound += block.score.cutOffError + block.events * errorOfEachEvent();
      evaluation.gradient.mu0 += totals.byMu0;
      evaluation.gradient.tauT += totals.byTauT;
      evaluation.gradient.xi0 += totals.byXi0;
      evaluation.gradient.sigmaX += totals.bySigmaX;
      evaluation.gradient.sigmaT += totals.bySigmaT;
    }
    evaluation.loglik = logIntensity.value();
    compensator_.subtractFrom(evaluation, parameters);
    return evaluation;
  }

  Intensities intensities(const Parameters& parameters) override {
    Intensities result{std::vector<double>(table_.size()), std::vector<double>(table_.size())};
    scoreBlocks(parameters, false, &result);
    return result;
  }

  void setLocations(const std::vector<double>& x, const std::vector<double>& y) override {
    plans_.forget();
    triggers_.forget();
    pool_.forRanges(table_.size(), 65536, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) {
        table_.events[i].x = x[i];
        table_.events[i].y = y[i];
      }
    });
  }

 private:
  struct Worker {
    Worker(const EventTable& table, const Kernels& kernels, const Cancellation& cancellation)
        : summer(table, kernels, cancellation), scorer(kernels, summer) {}
    TileSummer summer;
    BlockScorer scorer;
  };

  struct BlockResult {
    BlockScore score;
    double events;
  };

  using TriggerKey = std::tuple<double, double, double, bool>;

  bool isDense() const { return settings_.method == Method::kDense; }

  double errorOfEachEvent() const {
    const Precision precision = settings_.precision;
    const double common = roundingAllowance(precision) + kBackgroundError;
    if (isDense()) return common;
    const GridDesign& grid = precision == Precision::kSingle ? kSingleGrid : kDoubleGrid;
    return common + grid.aliasing + kCutoffShare * tolerance(precision);
  }

  std::vector<BlockResult> scoreBlocks(const Parameters& p, bool gradient,
                                       Intensities* intensities) {
    const Background& background = backgroundAt(p.tauT);
    const LogFactors factors(p, area_);
    const Cutoff cutoff(factors, background.least, table_.totalDensity, settings_.precision);
    const Plan& plan = isDense() ? densePlan_ : nearPlan(PlanScale(p.sigmaX, cutoff));
    const TriggerSettings settings{p.sigmaX,
                                   p.sigmaT,
                                   isDense() ? kInfinity : cutoff.exponent(),
                                   settings_.precision,
                                   settings_.precision,
                                   gradient};

    std::vector<BlockResult> results(plan.size());
    const auto score = [&](size_t index, const BlockSums& sums, BlockScorer& scorer) {
      const Block& block = plan[index];
      results[index] = {scorer.score(block, sums, background, factors, settings),
                        static_cast<double>(block.eventOfSlot.size())};
      if (intensities) record(block, scorer.scoredSums(), background, factors, *intensities);
    };

    // Fresh sums are scored at once, while they are in cache.
    bool scored = false;
    const TriggerKey key{p.sigmaX, p.sigmaT, settings.cutoff, gradient};
    const std::vector<BlockSums>& sums = triggers_.get(key, [&](std::vector<BlockSums>& fresh) {
      fresh.resize(plan.size());
      pool_.forEach(plan.size(), [&](size_t index, size_t thread) {
        sumBlock(plan[index], settings, workers_[thread].summer, fresh[index]);
        score(index, fresh[index], workers_[thread].scorer);
      });
      scored = true;
    });
    if (!scored) {
      pool_.forEach(plan.size(), [&](size_t index, size_t thread) {
        score(index, sums[index], workers_[thread].scorer);
      });
    }
    return results;
  }

  static void sumBlock(const Block& block, const TriggerSettings& settings, TileSummer& summer,
                       BlockSums& totals) {
    totals.sums.assign(block.eventOfSlot.size(), {0, 0});
    totals.slopes.assign(settings.gradient ? block.eventOfSlot.size() : 0, {0, 0});
    for (const Tile& tile : block.tiles) summer.add(block, tile, tile.targets, settings, totals);
  }

  static void record(const Block& block, const BlockSums& sums, const Background& background,
                     const LogFactors& factors, Intensities& intensities) {
    for (size_t slot = 0; slot < block.eventOfSlot.size(); slot++) {
      const uint32_t event = block.eventOfSlot[slot];
      const double backgroundSum = background.sums[block.timeOfSlot[slot]].value;
      intensities.background[event] = std::exp(factors.background + std::log(backgroundSum));
      intensities.triggered[event] = std::exp(factors.trigger + std::log(sums.sums[slot].value));
    }
  }

  const Background& backgroundAt(double tauT) {
    return backgrounds_.get(tauT, [&](Background& background) {
      if (!isDense()) return sumBackground(timeline_, tauT, kernels_, pool_, background);
      Indices wanted;
      for (size_t event = shard_.index; event < table_.size(); event += shard_.count) {
        const uint32_t time = timeline_.indexOfEvent[event];
        if (wanted.empty() || wanted.back() != time) wanted.push_back(time);
      }
      sumBackgroundDensely(timeline_, wanted, tauT, kernels_, pool_, background);
    });
  }

  const Plan& nearPlan(PlanScale scale) {
    return plans_.get(scale, [&](Plan& plan) {
      plan.clear();
      plan = planNearPairs(table_, timeline_, shard_, scale, pool_);
    });
  }

  const Settings settings_;
  const Kernels& kernels_;
  const double area_;
  const Shard shard_;
  EventTable table_;
  const Timeline timeline_;
  ThreadPool pool_;
  Compensator compensator_;
  std::deque<Worker> workers_;
  Plan densePlan_;
  RecentCache<PlanScale, Plan> plans_{2};  // Two, for a posterior that straddles two bands.
  RecentCache<double, Background> backgrounds_{kSumsKept};
  RecentCache<TriggerKey, std::vector<BlockSums>> triggers_{kSumsKept};
};

}  // namespace

std::unique_ptr<Engine> makeEngine(Problem problem, const Settings& settings,
                                   const Cancellation& cancellation) {
  return std::make_unique<CpuEngine>(problem, settings, cancellation);
}

}  // namespace hawkes::cpu
