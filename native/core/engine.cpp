#include "core/engine.h"

#include <algorithm>
#include <cmath>

#include "core/integrals.h"
#include "core/time_order.h"

namespace hawkes {
namespace {

constexpr size_t kEventsPerTask = 64 * kRun;

// Within these, no square or ratio that is taken of a lengthscale or a gain overflows.
constexpr double kLargestLogNarrowing = 230;
constexpr double kLargestLogGainRatio = 600;

bool isTame(const Query& query) {
  const auto areFinite = [](const Numbers& numbers) {
    return std::all_of(numbers.begin(), numbers.end(), [](double x) { return std::isfinite(x); });
  };
  const auto [least, most] = std::minmax_element(query.course.begin(), query.course.end());
  return query.factors.baseline < INFINITY && query.factors.trigger < INFINITY &&
         std::all_of(query.coefficients.begin(), query.coefficients.end(), areFinite) &&
         areFinite(query.course) && areFinite(query.integralCourse) && areFinite(query.marks) &&
         areFinite(query.narrowing) &&
         (query.course.empty() || *most - *least <= kLargestLogGainRatio);
}

// Writes each event's exp(Σ coefficient · mark − unit), and returns the unit: with `isRelative` the
// greatest of those sums, and otherwise zero.
double exponentiateMarks(Workspace& workspace, const Numbers& coefficients, bool isRelative,
                         Numbers& column) {
  const size_t n = workspace.size();
  column.resize(n);
  Numbers greatest(rangeCount(n, kEventsPerTask), -INFINITY);
  workspace.pool.forRanges(n, kEventsPerTask, [&](size_t begin, size_t end) {
    uint32_t spare[kRun];
    for (size_t first = begin; first < end; first += kRun) {
      const cpu::TableRows marks = workspace.marksFrom(first, std::min(kRun, end - first), spare);
      const double own = workspace.kernels.mixRows(marks, coefficients.data(), &column[first]);
      greatest[begin / kEventsPerTask] = std::max(greatest[begin / kEventsPerTask], own);
    }
  });
  const double unit = isRelative ? *std::max_element(greatest.begin(), greatest.end()) : 0;
  workspace.pool.forRanges(n, kEventsPerTask, [&](size_t begin, size_t end) {
    workspace.kernels.exponentiate(&column[begin], end - begin, unit);
  });
  return unit;
}

}  // namespace

Engine::Engine(Problem problem, const Settings& settings, const MakeSummer& makeSummer,
               const Cancellation& cancellation)
    : workspace_(std::move(problem.terms), settings, cancellation),
      hasManyEvents_(problem.events.t.size() > kManyEvents) {
  if (!workspace_.boundary.empty()) edge_.emplace(workspace_);
  summer_ = makeSummer(workspace_, takeEvents(problem.events));
  releaseCopies();
}

void Engine::setEvents(const Events& events) {
  forgetSums();
  summer_->setEvents(takeEvents(events));
  releaseCopies();
}

void Engine::setLocations(const Numbers& givenX, const Numbers& givenY) {
  const Numbers &x = inTimeOrder(givenX, sorted_.x), &y = inTimeOrder(givenY, sorted_.y);
  if (edge_) edge_->setLocations(x, y);
  summer_->setLocations(x, y);
  releaseCopies();
}

// Returns them sorted by time.
const Events& Engine::takeEvents(const Events& given) {
  findTimeOrder(given.t, workspace_.pool, workspace_.order);
  for (const auto column : {&Events::t, &Events::x, &Events::y, &Events::density}) {
    inTimeOrder(given.*column, sorted_.*column);
  }
  const Events& events = workspace_.order.empty() ? given : sorted_;
  workspace_.timeline.assign(events.t, [&](size_t i) { return workspace_.target(i) != kUnscored; });
  if (!workspace_.scoresAll() || workspace_.marks.width() > 0 || edge_) t_ = events.t;
  if (edge_) edge_->setEvents(events);
  return events;
}

const Numbers& Engine::inTimeOrder(const Numbers& given, Numbers& sorted) {
  const Indices& order = workspace_.order;
  if (order.empty()) return given;
  sorted.resize(given.size());
  workspace_.pool.forRanges(given.size(), kEventsPerTask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; i++) sorted[i] = given[order[i]];
  });
  return sorted;
}

void Engine::releaseCopies() {
  if (hasManyEvents_) sorted_ = Events();
}

void Engine::forgetSums() {
  weighedAt_.reset();
  smoothings_.forget();
  smootherMasses_.forget();
  if (edge_) edge_->forgetShares();
  summer_->forgetSums();
}

Score Engine::score(const Query& query) {
  if (!query.reuseSums) forgetSums();
  Score score;
  if (query.intensities) score.background = score.triggered = Numbers(workspace_.size());
  if (query.offspring) score.offspring.resize(workspace_.size());
  if (!isTame(query) || !weighSources(query)) {
    score.logIntensity = NAN;
    return score;
  }

  const cpu::SmoothedTimes* smoothed = nullptr;
  if (query.smoothsTimes()) {
    smoothed = &smoothedAt(query.bandwidth);
    score.smootherMass = smootherMasses_.get(
        query.bandwidth, [&](Mass& mass) { mass = smootherMass(workspace_, query.bandwidth); });
  }
  const Totals totals = summer_->score(EventPass(workspace_, query, smoothed, score));
  score.logIntensity = totals.logIntensity.value();
  score.errorBound = totals.errorBound;
  score.slopes = totals.slopes;
  for (size_t k = 0; k < totals.sources.size(); k++) {
    score.offspring[workspace_.given(totals.sources[k])] += totals.offspring[k];
  }
  if (query.rates.empty() && query.panels.empty()) return score;
  if (edge_) edge_->beRough(query.rough && totals.errorBound == INFINITY);
  const Expected expected = expectedOffspring(workspace_, query, t_, edge_ ? &*edge_ : nullptr);
  score.expected = expected.total;
  score.slopes.add(expected.slopes, -1);
  return score;
}

// Whether their lengthscales are within range.
bool Engine::weighSources(const Query& query) {
  if (query.marks.empty() || weighedAt_ == std::pair(query.marks, query.narrowing)) return true;
  weighedAt_.reset();
  workspace_.narrowings.clear();
  if (!query.narrowing.empty()) {
    const auto [low, high] = workspace_.marks.boundsOfMix(query.narrowing);
    if (std::max(-low, high) > kLargestLogNarrowing) return false;
    exponentiateMarks(workspace_, query.narrowing, false, workspace_.narrowings);
  }
  workspace_.logWeightUnit = exponentiateMarks(workspace_, query.marks, true, workspace_.weights);
  if (!std::isfinite(workspace_.logWeightUnit)) return false;
  weighedAt_ = {query.marks, query.narrowing};
  return true;
}

const cpu::SmoothedTimes& Engine::smoothedAt(double bandwidth) {
  return smoothings_.get(bandwidth, [&](cpu::SmoothedTimes& smoothed) {
    Workspace& own = workspace_;
    if (!summer_->smoothsAllPairs()) {
      return cpu::smoothTimes(own.timeline, bandwidth, own.kernels, own.pool, smoothed);
    }
    Indices wanted;
    for (size_t i = own.shard.index; i < own.size(); i += own.shard.count) {
      if (!own.timeline.isScored(i)) continue;
      const uint32_t time = own.timeline.indexOfEvent[i];
      if (wanted.empty() || wanted.back() != time) wanted.push_back(time);
    }
    cpu::smoothTimesDensely(own.timeline, wanted, bandwidth, own.kernels, own.pool, smoothed);
  });
}

}  // namespace hawkes
