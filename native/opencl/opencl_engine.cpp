#include "opencl/opencl_engine.h"

#include <array>
#include <numeric>

#include "core/compensator.h"
#include "cpu/instruction_sets.h"
#include "opencl/scorer.h"
#include "opencl/summer.h"

namespace hawkes::opencl {
namespace {

// A univariate sampler comes back to its current sums after a rejected move in each of two scales.
constexpr size_t kSumsKept = 3;

// A term with this exponent is zero even in double.
constexpr double kUnderflowExponent = 750;

// Plans are made for rounded scales, so that they outlast small moves and yet depend on no history.
double roundScale(double scale, double stepsPerOctave) {
  return std::exp2(std::round(std::log2(scale) * stepsPerOctave) / stepsPerOctave);
}

// Under `dense` a shard is every K-th event, and its parts take turns within it.
Rows denseRows(size_t eventCount, Shard shard, Shard part) {
  const size_t first = shard.index + size_t{shard.count} * part.index;
  const size_t stride = size_t{shard.count} * part.count;
  return {first, stride, first < eventCount ? rangeCount(eventCount - first, stride) : 0};
}

Problem narrowedTo(Shard part, Problem problem) {
  problem.shard = {problem.shard.index * part.count + part.index, problem.shard.count * part.count};
  return problem;
}

class OpenClEngine final : public Engine {
 public:
  OpenClEngine(Problem problem, const Settings& settings, const Cancellation& cancellation)
      : method_(settings.method),
        precision_(settings.precision),
        device_(listDevices().at(settings.device)),
        kernels_(cpu::chooseKernels(settings.instructionSet)),
        denseRows_(denseRows(problem.t.size(), problem.shard, settings.part)),
        problem_(narrowedTo(settings.part, std::move(problem))),
        totalDensity_(problem_.density.empty()
                          ? static_cast<double>(problem_.t.size())
                          : std::accumulate(problem_.density.begin(), problem_.density.end(), 0.0)),
        timeline_(problem_.t),
        pool_(settings.threads, cancellation),
        compensator_(problem_, timeline_, pool_),
        scorer_(precision_, kernels_, pool_, cancellation),
        summer_(makeSummer(device_, method_, precision_, settings.source, problem_.t.size(), pool_,
                           cancellation)) {}

  std::string hardware() const override {
    return "device " + std::to_string(device_.index) + ": " + device_.name;
  }

  Evaluation evaluate(const Parameters& parameters, Request request) override {
    if (!request.reuseSums) {
      hostBackgrounds_.forget();
      deviceBackgrounds_.forget();
      triggers_.forget();
      compensator_.forget();
    }
    // The error bound needs the same moments as the gradient, which is therefore always there.
    Evaluation evaluation = scorer_.score(sumsAt(parameters), nullptr);
    compensator_.subtractFrom(evaluation, parameters);
    return evaluation;
  }

  Intensities intensities(const Parameters& parameters) override {
    const size_t n = problem_.t.size();
    Intensities result{std::vector<double>(n), std::vector<double>(n)};
    scorer_.score(sumsAt(parameters), &result);
    return result;
  }

  void setLocations(const std::vector<double>& x, const std::vector<double>& y) override {
    trees_.forget();
    schedules_.forget();
    triggers_.forget();
    problem_.x = x;
    problem_.y = y;
  }

 private:
  using TreeKey = std::array<double, 2>;      // sigma_x and sigma_t, rounded
  using SumKey = std::array<double, 3>;       // sigma_x, sigma_t and the cutoff
  using ScheduleKey = std::array<double, 5>;  // A TreeKey, and a SumKey less coarsely rounded

  ScoreInput sumsAt(const Parameters& p) {
    return method_ == Method::kDense ? denseSumsAt(p) : fastSumsAt(p);
  }

  ScoreInput denseSumsAt(const Parameters& p) {
    const BlockTree& tree = trees_.get(
        {}, [&](BlockTree& fresh) { buildInTimeOrder(problem_, timeline_, pool_, fresh); });
    const RowSums& background = deviceBackgrounds_.get(p.tauT, [&](RowSums& fresh) {
      summer_->sumWholeBackground(tree, denseRows_, p.tauT, fresh);
    });
    const RowSums& trigger = triggers_.get({p.sigmaX, p.sigmaT, 0}, [&](RowSums& fresh) {
      summer_->sumWholeTrigger(tree, denseRows_, p, fresh);
    });
    return scoreInput(p, tree, trigger, &background, kUnderflowExponent);
  }

  ScoreInput fastSumsAt(const Parameters& p) {
    const double cutoff = Cutoff(LogFactors(p, problem_.area), hostBackgroundAt(p.tauT).least,
                                 totalDensity_, precision_)
                              .exponent();
    const TreeKey treeKey{roundScale(p.sigmaX, 1), roundScale(p.sigmaT, 1)};
    const BlockTree& tree = trees_.get(treeKey, [&](BlockTree& fresh) {
      buildCompact(problem_, timeline_, treeKey[0], treeKey[1], pool_, fresh);
    });
    const RowSums& trigger = triggers_.get({p.sigmaX, p.sigmaT, cutoff}, [&](RowSums& fresh) {
      summer_->sumNearTrigger(tree, scheduleAt(p, cutoff, treeKey, tree), p, cutoff, fresh);
    });
    return scoreInput(p, tree, trigger, nullptr, cutoff);
  }

  const Schedule& scheduleAt(const Parameters& p, double cutoff, TreeKey treeKey,
                             const BlockTree& tree) {
    const double sigmaX = roundScale(p.sigmaX, 4);
    const double sigmaT = roundScale(p.sigmaT, 4);
    return schedules_.get({treeKey[0], treeKey[1], sigmaX, sigmaT, cutoff}, [&](Schedule& fresh) {
      const Nearness isNear{rateOf(sigmaX), rateOf(sigmaT), cutoff};
      fresh = scheduleNearPairs(tree, isNear, problem_.shard, pool_);
    });
  }

  ScoreInput scoreInput(const Parameters& p, const BlockTree& tree, const RowSums& trigger,
                        const RowSums* deviceBackground, double cutoff) {
    return {tree,
            trigger,
            deviceBackground,
            [this, tauT = p.tauT]() -> const cpu::Background& { return hostBackgroundAt(tauT); },
            LogFactors(p, problem_.area),
            {rateOf(p.sigmaX), rateOf(p.sigmaT), cutoff}};
  }

  const cpu::Background& hostBackgroundAt(double tauT) {
    return hostBackgrounds_.get(tauT, [&](cpu::Background& fresh) {
      cpu::sumBackground(timeline_, tauT, kernels_, pool_, fresh);
    });
  }

  const Method method_;
  const Precision precision_;
  const Device& device_;
  const cpu::Kernels& kernels_;
  const Rows denseRows_;
  Problem problem_;
  const double totalDensity_;
  const Timeline timeline_;
  ThreadPool pool_;
  Compensator compensator_;
  Scorer scorer_;
  const std::unique_ptr<Summer> summer_;
  RecentCache<TreeKey, BlockTree> trees_{2};  // Two, for a posterior that straddles two bands.
  RecentCache<ScheduleKey, Schedule> schedules_{8};
  RecentCache<double, cpu::Background> hostBackgrounds_{kSumsKept};
  RecentCache<double, RowSums> deviceBackgrounds_{kSumsKept};
  RecentCache<SumKey, RowSums> triggers_{kSumsKept};
};

}  // namespace

std::unique_ptr<Engine> makeEngine(Problem problem, const Settings& settings,
                                   const Cancellation& cancellation) {
  return std::make_unique<OpenClEngine>(std::move(problem), settings, cancellation);
}

}  // namespace hawkes::opencl
