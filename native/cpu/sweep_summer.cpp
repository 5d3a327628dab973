#include "cpu/sweep_summer.h"

#include <atomic>
#include <cmath>
#include <deque>
#include <mutex>
#include <tuple>
#include <utility>

#include "core/freed_memory.h"
#include "core/recent_cache.h"
#include "cpu/block_scorer.h"
#include "cpu/grid_shape.h"
#include "cpu/instruction_sets.h"
#include "cpu/rough_summer.h"

namespace hawkes::cpu {
namespace {

// The share of each intensity that is allowed for rounding.
constexpr double roundingAllowance(Precision precision) {
  return precision == Precision::kSingle ? 3.5e-7 : 1e-11;
}

class SweepSummer final : public Summer {
 public:
  SweepSummer(Workspace& workspace, const Events& events) : workspace_(workspace) {
    if (!workspace.scoresAll()) table_.timeline = &workspace.timeline;
    setEvents(events);
    for (size_t thread = 0; thread < pool_.size(); thread++)
      workers_.emplace_back(table_, workspace);
  }

  std::string hardware() const override { return describe(workspace_.kernels, pool_.size()); }
  bool smoothsAllPairs() const override { return isDense(); }

  void forgetSums() override {
    triggers_.forget();
    rough_.forgetSums();
  }

  Totals score(const EventPass& pass) override {
    table_.weights = workspace_.weights.empty() ? nullptr : workspace_.weights.data();
    if (pass.query.rough && workspace_.shard.count == 1 && !isDense() && !hasManyEvents()) {
      if (std::optional<Totals> totals = rough_.score(pass)) return std::move(*totals);
    }
    Totals totals;
    for (const Totals& block : scoreBlocks(pass)) totals += block;
    return totals;
  }

  void setLocations(const Numbers& x, const Numbers& y) override {
    plans_.forget();
    triggers_.forget();
    rough_.forgetPlaces();
    pool_.forRanges(table_.size(), 65536, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) {
        table_.events[i].x = x[i];
        table_.events[i].y = y[i];
      }
    });
  }

  void setEvents(const Events& events) override {
    plans_.forget();
    triggers_.forget();
    rough_.forgetTimes();
    table_.assign(events);
    if (!isDense()) return;
    densePlan_ = planAllPairs(table_, workspace_.shard);
    findRows(densePlan_);
  }

 private:
  struct Worker {
    Worker(const EventTable& table, const Workspace& workspace)
        : summer(table, workspace.kernels, workspace.cancellation), scorer(summer) {}
    TileSummer summer;
    BlockScorer scorer;
  };

  // The scales, the cutoff, whether there are slopes and sums of marks, and the marks'
  // coefficients.
  using TriggerKey = std::tuple<double, double, double, bool, bool, Numbers>;

  bool isDense() const { return settings_.method == Method::kDense; }
  bool hasManyEvents() const { return workspace_.size() > kManyEvents; }

  double errorOfEachEvent() const {
    const Precision precision = settings_.precision;
    const double common = roundingAllowance(precision) + kSmoothingError;
    if (isDense()) return common;
    return common + gridDesign(precision).aliasing + kCutoffShare * tolerance(precision);
  }

  std::vector<Totals> scoreBlocks(const EventPass& pass) {
    const Query& query = pass.query;
    const Cutoff cutoff(pass.factors, pass.leastBaseline, table_.totalDensity, settings_.precision);
    const Plan& plan = isDense() ? densePlan_ : nearPlan(PlanScale(query.kernel.sigmaX, cutoff));
    const TriggerSettings settings{
        query.kernel.sigmaX, query.kernel.sigmaT, isDense() ? kInfinity : cutoff.exponent(),
        settings_.precision, settings_.precision, query.gradient};

    std::vector<Totals> results(plan.blocks.size());
    const auto score = [&](size_t index, const BlockSums& sums, BlockScorer& scorer) {
      const Block& block = plan.blocks[index];
      results[index] = scorer.score(block, sums, pass, settings);
      results[index].errorBound += static_cast<double>(block.rows.size()) * errorOfEachEvent();
    };

    if (hasManyEvents()) {
      std::vector<BlockSums> sums;
      sumBlocks(plan, settings, sums, [&](size_t index, size_t thread) {
        score(index, sums[index], workers_[thread].scorer);
        sums[index] = {};
        workers_[thread].scorer.releaseMemory();
      });
      returnFreedMemory();
      return results;
    }

    // Fresh sums are scored at once, while they are in cache.
    bool scored = false;
    const TriggerKey key{query.kernel.sigmaX, query.kernel.sigmaT, settings.cutoff,
                         query.gradient,      pass.sumsEachMark(), query.marks};
    const std::vector<BlockSums>& sums = triggers_.get(key, [&](std::vector<BlockSums>& fresh) {
      sumMarks(plan, settings, pass, fresh);
      sumBlocks(plan, settings, fresh, [&](size_t index, size_t thread) {
        score(index, fresh[index], workers_[thread].scorer);
      });
      scored = true;
    });
    if (!scored) {
      pool_.forEach(plan.blocks.size(), [&](size_t index, size_t thread) {
        score(index, sums[index], workers_[thread].scorer);
      });
    }
    return results;
  }

  void sumMarks(const Plan& plan, TriggerSettings settings, const EventPass& pass,
                std::vector<BlockSums>& sums) {
    for (BlockSums& own : sums) own.ofMark.clear();
    if (!pass.sumsEachMark()) return;
    settings.gradient = false;
    const double* const ownWeights = table_.weights;
    for (size_t mark = 0; mark < pass.query.marks.size(); mark++) {
      const Numbers weights = pass.weightsTimesMark(mark);
      table_.weights = weights.data();
      sumBlocks(plan, settings, sums,
                [&](size_t index, size_t) { sums[index].ofMark.push_back(sums[index].values()); });
    }
    table_.weights = ownWeights;
  }

  // The thread that finishes a block's last slice calls `whenSummed` for that block.
  void sumBlocks(const Plan& plan, const TriggerSettings& settings, std::vector<BlockSums>& sums,
                 const ThreadPool::Task& whenSummed) {
    struct Progress {
      std::mutex mutex;
      bool isZeroed = false;
      std::atomic<size_t> slicesLeft{0};
    };
    std::vector<Progress> progress(plan.blocks.size());
    for (const Slice& slice : plan.slices) progress[slice.block].slicesLeft++;
    sums.resize(plan.blocks.size());

    pool_.forEach(plan.slices.size(), [&](size_t index, size_t thread) {
      const Slice& slice = plan.slices[index];
      const Block& block = plan.blocks[slice.block];
      BlockSums& totals = sums[slice.block];
      Progress& own = progress[slice.block];
      if (std::lock_guard lock(own.mutex); !std::exchange(own.isZeroed, true)) {
        totals.zero(block.eventOfSlot.size(), settings.gradient);
      }
      workers_[thread].summer.addSlice(block, slice.box, settings, totals);
      if (--own.slicesLeft == 0) whenSummed(slice.block, thread);
    });
  }

  void findRows(Plan& plan) {
    pool_.forEach(plan.blocks.size(), [&](size_t index, size_t) {
      plan.blocks[index].rows = workspace_.rowsOf(plan.blocks[index].eventOfSlot);
    });
  }

  const Plan& nearPlan(PlanScale scale) {
    return plans_.get(scale, [&](Plan& plan) {
      plan = {};
      plan = planNearPairs(table_, workspace_.shard, scale, pool_);
      findRows(plan);
    });
  }

  Workspace& workspace_;
  const Settings& settings_ = workspace_.settings;
  ThreadPool& pool_ = workspace_.pool;
  EventTable table_;
  RoughSummer rough_{workspace_, table_};
  std::deque<Worker> workers_;
  Plan densePlan_;
  // Two, for a posterior that straddles two bands.
  RecentCache<PlanScale, Plan> plans_{hasManyEvents() ? 1u : 2u};
  RecentCache<TriggerKey, std::vector<BlockSums>> triggers_{kSumsKept};
};

}  // namespace

std::unique_ptr<Summer> makeSweepSummer(Workspace& workspace, const Events& events) {
  return std::make_unique<SweepSummer>(workspace, events);
}

}  // namespace hawkes::cpu
