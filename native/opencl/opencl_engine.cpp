#include "opencl/opencl_engine.h"

#include <array>
#include <numeric>

#include "core/window_mass.h"
#include "cpu/instruction_sets.h"
#include "opencl/known_answer.h"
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

double totalDensityOf(const Events& events) {
  if (events.density.empty()) return static_cast<double>(events.t.size());
  return std::accumulate(events.density.begin(), events.density.end(), 0.0);
}

class OpenClEngine final : public Engine {
 public:
  OpenClEngine(Problem problem, const Settings& settings, const Cancellation& cancellation)
      : method_(settings.method),
        precision_(settings.precision),
        device_(listDevices().at(settings.device)),
        kernels_(cpu::chooseKernels(settings.instructionSet)),
        denseRows_(denseRows(problem.events.t.size(), problem.shard, settings.part)),
        problem_(narrowedTo(settings.part, std::move(problem))),
        totalDensity_(totalDensityOf(problem_.events)),
        timeline_(problem_.events),
        pool_(settings.threads, cancellation),
        windowMass_(problem_, timeline_, pool_),
        scorer_(precision_, kernels_, pool_, cancellation),
        summer_(makeSummer(device_, method_, precision_, settings.source, problem_.events.t.size(),
                           pool_, cancellation)) {}

  std::string hardware() const override {
    return "device " + std::to_string(device_.index) + ": " + device_.name;
  }

  Score score(const Query& query) override {
    if (!query.reuseSums) forgetSums();
    // The error bound needs the same moments as the gradient, which is therefore always there.
    Score score = scorer_.score(method_ == Method::kDense ? denseSumsAt(query) : fastSumsAt(query));
    windowMass_.addTo(score, query);
    return score;
  }

  void setLocations(const std::vector<double>& x, const std::vector<double>& y) override {
    trees_.forget();
    schedules_.forget();
    triggers_.forget();
    problem_.events.x = x;
    problem_.events.y = y;
  }

  void setEvents(const Events& events) override {
    trees_.forget();
    schedules_.forget();
    forgetSums();
    problem_.events = events;
    totalDensity_ = totalDensityOf(events);
    timeline_ = Timeline(events);
  }

 private:
  using TreeKey = std::array<double, 2>;      // sigma_x and sigma_t, rounded
  using SumKey = std::array<double, 3>;       // sigma_x, sigma_t and the cutoff
  using ScheduleKey = std::array<double, 5>;  // A TreeKey, and a SumKey less coarsely rounded

  void forgetSums() {
    hostSmoothings_.forget();
    deviceSmoothings_.forget();
    triggers_.forget();
    windowMass_.forget();
  }

  ScoreInput denseSumsAt(const Query& query) {
    const BlockTree& tree = trees_.get(
        {}, [&](BlockTree& fresh) { buildInTimeOrder(problem_.events, timeline_, pool_, fresh); });
    const RowSums* smoothed = nullptr;
    if (query.smoothsTimes()) {
      smoothed = &deviceSmoothings_.get(query.bandwidth, [&](RowSums& fresh) {
        summer_->smoothTimes(tree, denseRows_, query.bandwidth, fresh);
      });
    }
    const RowSums& trigger = triggers_.get({query.sigmaX, query.sigmaT, 0}, [&](RowSums& fresh) {
      summer_->sumWholeTrigger(tree, denseRows_, query, fresh);
    });
    return scoreInput(query, tree, trigger, smoothed, kUnderflowExponent);
  }

  ScoreInput fastSumsAt(const Query& query) {
    const double cutoff =
        Cutoff(query.factors, hostBaselineOf(query).least(), totalDensity_, precision_).exponent();
    const TreeKey treeKey{roundScale(query.sigmaX, 1), roundScale(query.sigmaT, 1)};
    const BlockTree& tree = trees_.get(treeKey, [&](BlockTree& fresh) {
      buildCompact(problem_.events, timeline_, treeKey[0], treeKey[1], pool_, fresh);
    });
    const RowSums& trigger =
        triggers_.get({query.sigmaX, query.sigmaT, cutoff}, [&](RowSums& fresh) {
          summer_->sumNearTrigger(tree, scheduleAt(query, cutoff, treeKey, tree), query, cutoff,
                                  fresh);
        });
    return scoreInput(query, tree, trigger, nullptr, cutoff);
  }

  const Schedule& scheduleAt(const Query& query, double cutoff, TreeKey treeKey,
                             const BlockTree& tree) {
    const double sigmaX = roundScale(query.sigmaX, 4);
    const double sigmaT = roundScale(query.sigmaT, 4);
    return schedules_.get({treeKey[0], treeKey[1], sigmaX, sigmaT, cutoff}, [&](Schedule& fresh) {
      const Nearness isNear{rateOf(sigmaX), rateOf(sigmaT), cutoff};
      fresh = scheduleNearPairs(tree, isNear, problem_.shard, pool_);
    });
  }

  ScoreInput scoreInput(const Query& query, const BlockTree& tree, const RowSums& trigger,
                        const RowSums* smoothedOnDevice, double cutoff) {
    const Nearness isNear{rateOf(query.sigmaX), rateOf(query.sigmaT), cutoff};
    return {tree,  trigger, smoothedOnDevice, [this, &query] { return hostBaselineOf(query); },
            query, isNear};
  }

  cpu::Baseline hostBaselineOf(const Query& query) {
    if (!query.smoothsTimes()) return cpu::Baseline(query.baseline);
    return cpu::Baseline(hostSmoothings_.get(query.bandwidth, [&](cpu::SmoothedTimes& fresh) {
      cpu::smoothTimes(timeline_, query.bandwidth, kernels_, pool_, fresh);
    }));
  }

  const Method method_;
  const Precision precision_;
  const Device& device_;
  const cpu::Kernels& kernels_;
  const Rows denseRows_;
  Problem problem_;
  double totalDensity_;
  Timeline timeline_;
  ThreadPool pool_;
  WindowMass windowMass_;
  Scorer scorer_;
  const std::unique_ptr<Summer> summer_;
  RecentCache<TreeKey, BlockTree> trees_{2};  // Two, for a posterior that straddles two bands.
  RecentCache<ScheduleKey, Schedule> schedules_{8};
  RecentCache<double, cpu::SmoothedTimes> hostSmoothings_{kSumsKept};
  RecentCache<double, RowSums> deviceSmoothings_{kSumsKept};
  RecentCache<SumKey, RowSums> triggers_{kSumsKept};
};

}  // namespace

std::unique_ptr<Engine> makeEngine(Problem problem, const Settings& settings,
                                   const Cancellation& cancellation) {
  Settings whole = settings;
  whole.part = {};
  whole.threads = 1;
  checkKnownAnswer(listDevices().at(settings.device), settings.method, settings.precision,
                   [&](Problem known) {
                     return std::make_unique<OpenClEngine>(std::move(known), whole, cancellation);
                   });
  return std::make_unique<OpenClEngine>(std::move(problem), settings, cancellation);
}

}  // namespace hawkes::opencl
