#include "tails/summer.h"

#include <algorithm>
#include <numeric>

#include "cpu/instruction_sets.h"
#include "tails/dense_pass.h"
#include "tails/shards.h"
#include "tails/tree_pass.h"

namespace hawkes::tails {
namespace {

// Fewer events than this take no time in double, and their roundings would not average out.
constexpr size_t kLeastEventsForFloats = 256;

constexpr size_t kRowsPerTask = 64 * kRun;

class CpuSummer final : public SummerBase {
 public:
  using SummerBase::SummerBase;

  std::string hardware() const override {
    return cpu::describe(workspace_.kernels, workspace_.pool.size());
  }
};

}  // namespace

void SummerBase::setEvents(const Events& events) {
  events_ = Catalogue(events);
  density_ = events.density;
  targets_.reset();
  forgetEvents();
}

Totals SummerBase::score(const EventPass& pass) {
  if (!targets_) {
    targets_ = takeShard(workspace_.timeline.scoredEvents());
    rows_ = workspace_.rowsOf(*targets_);
  }
  const Ids& targets = *targets_;
  if (targets.empty()) return {};
  describe(pass);
  const Job job = jobFor(events_, query_);
  const TriggerTotals found = sumWithinTolerance(job, targets, ladderFor(job));

  std::vector<cpu::TriggerSum> sums(targets.size());
  Numbers errors(targets.size());
  std::vector<Totals> parts(rangeCount(targets.size(), kRowsPerTask));
  workspace_.pool.forRanges(targets.size(), kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; row++) sums[row] = {found.sums[targets[row]], 0};
    parts[begin / kRowsPerTask] =
        pass.add({targets, rows_, sums.data()}, begin, end, errors.data(), nullptr);
  });
  if (pass.query.needsSources()) {
    parts.resize(std::max(parts.size(), rangeCount(events_.size(), kRowsPerTask)));
    workspace_.pool.forRanges(events_.size(), kRowsPerTask, [&](size_t begin, size_t end) {
      Ids sources(end - begin);
      std::iota(sources.begin(), sources.end(), begin);
      pass.addSources(sources.data(), sources.size(), &found.byWeight[begin],
                      &found.byDensity[begin], parts[begin / kRowsPerTask]);
    });
  }

  Totals totals;
  totals.errorBound = found.errorBound;
  totals.slopes = found.slopes;
  for (const Totals& part : parts) totals += part;
  return totals;
}

void SummerBase::describe(const EventPass& pass) {
  const Ids& targets = *targets_;
  query_.kernel = pass.query.kernel;
  query_.gradient = pass.query.gradient || pass.query.offspring;
  query_.needsSources = pass.query.needsSources();
  query_.weight = workspace_.weights;
  query_.isNarrowed = !workspace_.narrowings.empty();
  query_.density = workspace_.narrowings.empty() ? density_ : workspace_.narrowings;
  for (size_t j = 0; !workspace_.narrowings.empty() && j < density_.size(); j++) {
    query_.density[j] *= density_[j];
  }

  Numbers offsets(targets.size()), floors(targets.size());
  query_.offset.resize(events_.size());
  query_.floor.resize(events_.size());
  workspace_.pool.forRanges(targets.size(), kRowsPerTask, [&](size_t begin, size_t end) {
    pass.findOffsets(rows_, begin, end, offsets.data(), floors.data());
    for (size_t row = begin; row < end; row++) {
      query_.offset[targets[row]] = offsets[row];
      query_.floor[targets[row]] = floors[row];
    }
  });
  query_.leastOffset = Extent::of(offsets).least;
}

Job SummerBase::jobFor(const Catalogue& events, const TriggerQuery& query) {
  return {events,
          query,
          tolerance(workspace_.settings.precision),
          cpu::kernelsFor<Build>(cpu::setOf(workspace_.kernels)),
          workspace_.pool,
          workspace_.cancellation};
}

Ids SummerBase::takeShard(const Ids& targets) const {
  const auto take = [&](const Ids& all, Shard shard) {
    return workspace_.settings.method == Method::kDense ? takeTurns(all, shard)
                                                        : takeRegion(events_, all, shard);
  };
  return take(take(targets, workspace_.shard), workspace_.settings.part);
}

Ladder SummerBase::ladderFor(const Job& job) {
  const bool triesFloats = workspace_.settings.precision == Precision::kSingle &&
                           job.events.size() >= kLeastEventsForFloats &&
                           suitsFloats(job.events, job.query);
  const MakeWorker<float>& floats = std::get<0>(makeWorkers_);
  const MakeWorker<double>& doubles = std::get<1>(makeWorkers_);
  Ladder ladder;
  if (workspace_.settings.method == Method::kDense) {
    if (triesFloats)
      ladder.push_back([&] { return std::make_unique<DensePass<float>>(job, floats); });
    ladder.push_back([&] { return std::make_unique<DensePass<double>>(job, doubles); });
    return ladder;
  }
  if (triesFloats) {
    ladder.push_back([&] { return makeTreePass(job, 1, floats); });
    ladder.push_back([&] { return makeTreePass<float>(job, 1e-2); });
  } else {
    ladder.push_back([&] { return makeTreePass(job, 1, doubles); });
  }
  ladder.push_back([&] { return makeTreePass<double>(job, 1e-3); });
  ladder.push_back([&] { return makeTreePass<double>(job, 0); });
  return ladder;
}

std::unique_ptr<Summer> makeSummer(Workspace& workspace, const Events& events) {
  return std::make_unique<CpuSummer>(workspace, events);
}

}  // namespace hawkes::tails
