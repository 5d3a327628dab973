#include "cpu/rough_summer.h"

#include <cmath>

namespace hawkes::cpu {
namespace {

// In sigma_x, at the top of a band. Closer nodes would alias less, and cut more off each Gaussian.
constexpr double kLeastSpacing = 0.79;
// The nodes stay where they are within a band of sigma_x, so there the sums are smooth in it.
constexpr double kBandsPerDoubling = 8;

// Beyond these, the grid's memory or its clearing would cost more than the exact sums do.
constexpr double kMostNodesPerEvent = 12;
constexpr double kMostClearedPerEvent = 100;
constexpr double kMostNodesAcross = 1 << 20;
// Within this, a place in steps is exact enough.
constexpr double kMostSteps = 1e12;

// Every strip reads all the events, so more would gain little.
constexpr size_t kMostStrips = 8;
constexpr size_t kSampledForStrips = 1024;
constexpr size_t kEventsPerTask = 64 * kRun;

}  // namespace

void RoughSummer::forgetPlaces() {
  forgetSums();
  bounds_ = {};
}

void RoughSummer::forgetTimes() {
  forgetPlaces();
  scored_.clear();
}

std::optional<Totals> RoughSummer::score(const EventPass& pass) {
  const Query& query = pass.query;
  const std::optional<RoughTask> whole = layGrid(query.kernel);
  if (!whole) return std::nullopt;
  if (scored_.empty()) {
    scored_ = workspace_.timeline.scoredEvents();
    rows_ = workspace_.rowsOf(scored_);
  }
  const std::tuple key{query.kernel.sigmaX, query.kernel.sigmaT, pass.sumsEachMark(), query.marks};
  if (summedAt_ != key) {
    forgetSums();
    forwards_.ofMark.clear();
    for (size_t mark = 0; pass.sumsEachMark() && mark < query.marks.size(); mark++) {
      const Numbers weights = pass.weightsTimesMark(mark);
      RoughTask marked = *whole;
      marked.weights = weights.data();
      sumScored(marked);
      forwards_.ofMark.push_back(forwards_.values());
    }
    sumScored(*whole);
    summedAt_ = key;
  }

  const size_t count = scored_.size();
  const SummedRows summed{scored_, rows_, forwards_.sums.data(), forwards_.slopes.data()};
  relativeErrors_.resize(count);
  pulls_.resize(query.needsSources() ? count : 0);
  std::vector<Totals> parts(rangeCount(count, kEventsPerTask));
  workspace_.pool.forRanges(count, kEventsPerTask, [&](size_t begin, size_t end) {
    double* const pulls = query.needsSources() ? pulls_.data() : nullptr;
    parts[begin / kEventsPerTask] = pass.add(summed, begin, end, relativeErrors_.data(), pulls);
  });
  Totals totals;
  for (const Totals& part : parts) totals += part;
  if (!forwards_.ofMark.empty()) {
    pass.addMarkSums(pulls_, forwards_.sums.data(), forwards_.ofMark, totals);
  } else if (query.needsSources()) {
    shareOut(*whole, pass, totals);
  }
  totals.errorBound = kInfinity;
  return totals;
}

std::optional<RoughTask> RoughSummer::layGrid(const TriggerKernel& kernel) {
  const Level level = table_.levels[0];
  if (table_.levels.size() > 1 || level.leastDensity != 1 || level.isMixed()) return std::nullopt;
  if (bounds_.isEmpty()) findBounds();
  const double band = std::ceil(std::log2(kernel.sigmaX) * kBandsPerDoubling);
  const double spacing = kLeastSpacing * std::exp2(band / kBandsPerDoubling);

  RoughTask task{};
  task.stepsPerUnit = kStepsPerNode / spacing;
  double nodes[2];
  for (int axis = 0; axis < 2; axis++) {
    // Whole nodes from zero, so that an event keeps its nodes when others are redrawn.
    task.firstSteps[axis] = kStepsPerNode * (std::floor(bounds_.low[axis] / spacing) - 1);
    nodes[axis] = std::ceil(bounds_.length(axis) / spacing) + kRoughWindow + 3;
    if (!(std::fabs(task.firstSteps[axis]) < kMostSteps && nodes[axis] < kMostNodesAcross))
      return std::nullopt;
  }
  task.perLag = rateOf(kernel.sigmaT);
  const double duration = table_.events.back().t - table_.events.front().t;
  const double epochs = 1 + duration * task.perLag / kEpochLength;
  const double nodesPerEvent = nodes[0] * nodes[1] / static_cast<double>(table_.size());
  if (nodesPerEvent > std::min(kMostNodesPerEvent, kMostClearedPerEvent / epochs))
    return std::nullopt;

  task.events = table_.events.data();
  task.count = table_.size();
  task.weights = table_.weights;
  task.squaredSpacing = std::pow(spacing / kernel.sigmaX, 2);
  task.profiles = profiles_;
  task.summed = {0, static_cast<int>(nodes[0]) - kRoughWindow + 1};
  task.rowCount = static_cast<int>(nodes[1]);
  for (int step = 0; step < kStepsPerNode; step++) {
    const double fromFirstNode = kRoughWindow / 2 - 1 + (step + 0.5) / kStepsPerNode;
    for (int k = 0; k < kFloatsPerRow; k++) {
      const double squared = std::pow(k / kFloatsPerNode - fromFirstNode, 2);
      const double weight = std::exp(-task.squaredSpacing * squared);
      profiles_[step].weights[k] = static_cast<float>(weight);
      profiles_[step].moments[k] = static_cast<float>(weight * squared);
    }
  }
  return task;
}

void RoughSummer::findBounds() {
  std::vector<Box> parts(rangeCount(table_.size(), kEventsPerTask));
  workspace_.pool.forRanges(table_.size(), kEventsPerTask, [&](size_t begin, size_t end) {
    Box own;
    for (size_t i = begin; i < end; i++) own.include({table_.events[i].x, table_.events[i].y});
    parts[begin / kEventsPerTask] = own;
  });
  for (const Box& part : parts) {
    bounds_.include(part.low);
    bounds_.include(part.high);
  }
}

// The columns between strips of about as many events, and those at the two ends.
std::vector<int> RoughSummer::cutStrips(const RoughTask& whole) const {
  std::vector<int> columns;
  for (size_t k = 0; k < kSampledForStrips; k++) {
    const double x = table_.events[k * table_.size() / kSampledForStrips].x;
    columns.push_back(static_cast<int>(x * whole.stepsPerUnit - whole.firstSteps[0]) /
                      kStepsPerNode);
  }
  std::sort(columns.begin(), columns.end());
  const size_t strips = std::min(kMostStrips, workspace_.pool.size());
  std::vector<int> cuts{whole.summed.begin};
  for (size_t k = 1; k < strips; k++) cuts.push_back(columns[k * columns.size() / strips]);
  cuts.push_back(whole.summed.end);
  return cuts;
}

// A node gets the same additions in the same order in any strip, so the cuts change no sum.
void RoughSummer::sweep(const RoughTask& whole, BlockSums& result) {
  result.sums.resize(table_.size());
  result.slopes.resize(table_.size());
  const std::vector<int> cuts = cutStrips(whole);
  nodesOfStrip_.resize(cuts.size() - 1);
  workspace_.pool.forEach(nodesOfStrip_.size(), [&](size_t strip, size_t) {
    RoughTask task = whole;
    task.summed = {cuts[strip], cuts[strip + 1]};
    task.stored = {task.summed.begin - kRoughWindow, task.summed.end + 2 * kRoughWindow};
    HugePageVector<float>& nodes = nodesOfStrip_[strip];
    const size_t columns = task.stored.end - task.stored.begin;
    nodes.assign(kFloatsPerNode * columns * task.rowCount, 0);
    task.nodes = nodes.data();
    task.sums = result.sums.data();
    task.slopes = result.slopes.data();
    workspace_.kernels.sweepRoughly(task);
  });
}

// Leaves the sums of the scored events at the start of `forwards_`.
void RoughSummer::sumScored(const RoughTask& whole) {
  sweep(whole, forwards_);
  for (size_t row = 0; !workspace_.scoresAll() && row < scored_.size(); row++) {
    forwards_.sums[row] = forwards_.sums[scored_[row]];
    forwards_.slopes[row] = forwards_.slopes[scored_[row]];
  }
}

// A source's share of the targets' pulls is the same sweep backwards, with those as the weights.
void RoughSummer::shareOut(RoughTask whole, const EventPass& pass, Totals& totals) {
  // A float must hold any of them times the growth of an epoch.
  const double unit = std::max(*std::max_element(pulls_.begin(), pulls_.end()), 1e-300);
  Numbers pullOfEvent(table_.size());
  for (size_t row = 0; row < scored_.size(); row++) pullOfEvent[scored_[row]] = pulls_[row] / unit;
  whole.weights = pullOfEvent.data();
  whole.isBackwards = true;
  sweep(whole, backwards_);

  uint32_t sources[kRun];
  double shares[kRun];
  for (size_t first = 0; first < table_.size(); first += kRun) {
    const size_t count = std::min(kRun, table_.size() - first);
    for (size_t i = 0; i < count; i++) {
      const size_t source = sources[i] = static_cast<uint32_t>(first + i);
      shares[i] =
          unit * backwards_.sums[source].value * (table_.weights ? table_.weights[source] : 1);
    }
    pass.addSources(sources, count, shares, nullptr, totals);
  }
}

}  // namespace hawkes::cpu
