#include "opencl/scorer.h"

#include <algorithm>
#include <numeric>

namespace hawkes::opencl {
namespace {

constexpr size_t kRowsPerTask = 4096;

// The share of the tolerance that is kept for the compensator's rounding.
constexpr double kSpareShare = 0.01;

// The share of each intensity that is allowed for working it out from its sums.
constexpr double kHostRounding = 1e-11;

// What any event may be off by, apart from the device's sums.
double allowance(Precision precision) {
  return kHostRounding + cpu::kSmoothingError + kCutoffShare * tolerance(precision);
}

// The fewest rows whose repair brings the rest within the contract, in order.
Indices chooseRepairs(const std::vector<double>& errors, Precision precision) {
  const double meanAllowed = allowedMeanError(precision);
  double excess = -meanAllowed * static_cast<double>(errors.size());
  Indices rows;
  std::vector<std::pair<double, uint32_t>> worst;
  for (uint32_t row = 0; row < errors.size(); row++) {
    if (errors[row] <= kWorstEvent * tolerance(precision)) {
      excess += errors[row];
      if (errors[row] > meanAllowed) worst.emplace_back(errors[row], row);
    } else {
      rows.push_back(row);
    }
  }
  std::make_heap(worst.begin(), worst.end());
  for (; excess > 0 && !worst.empty(); worst.pop_back()) {
    std::pop_heap(worst.begin(), worst.end());
    excess -= worst.back().first;
    rows.push_back(worst.back().second);
  }
  std::sort(rows.begin(), rows.end());
  return rows;
}

EventSum sumTrigger(const Host& host, uint32_t target, const SourceLists& lists, const Query& query,
                    double cutoff) {
  const Events& events = host.events;
  const double perDistance = rateOf(query.kernel.sigmaX), perLag = rateOf(query.kernel.sigmaT);
  CompensatedSum value;
  double squares = 0, lags = 0;
  for (const auto& [begin, end] : lists) {
    // From the latest earlier source, back to the cutoff.
    for (auto next = std::lower_bound(begin, end, host.earlierCounts[target]); next != begin;) {
      const uint32_t source = *--next;
      const double lag = (events.t[target] - events.t[source]) * perLag;
      if (lag > cutoff) break;
      const double dx = (events.x[target] - events.x[source]) * perDistance;
      const double dy = (events.y[target] - events.y[source]) * perDistance;
      const double square = host.density(source) * (dx * dx + dy * dy) / 2;
      if (lag + square > cutoff) continue;
      const double term = host.amplitude(source) * std::exp(-lag - square);
      value += term;
      squares += term * square;
      lags += term * lag;
    }
  }
  return {value.value(), 0, 2 * (squares - value.value()), lags - value.value()};
}

std::vector<EventSum> sumAgain(Host& host, const ScoreInput& input, const Indices& rows) {
  if (rows.empty()) return {};
  Indices targets;
  for (const uint32_t row : rows) targets.push_back(input.events[row]);
  const std::vector<SourceLists> lists = input.findSources(targets);
  const double cutoff = host.cutoff(input.pass).exponent();
  std::vector<EventSum> sums(rows.size());
  host.pool.forEach(rows.size(), [&](size_t k, size_t) {
    sums[k] = sumTrigger(host, targets[k], lists[k], input.pass.query, cutoff);
  });
  return sums;
}

// The sums in the form that the pass takes.
class HostSums {
 public:
  explicit HostSums(const ScoreInput& input) : input_(input), sums_(size()), slopes_(size()) {
    for (size_t row = 0; row < size(); row++) setTrigger(row, input.trigger[row]);
    for (size_t row = 0; input.smoothed && row < size(); row++) {
      const EventSum& sum = (*input.smoothed)[row];
      smoothed_.push_back({sum.value, sum.byWidth});
      smoothedErrors_.push_back(sum.error);
    }
  }

  void repair(size_t row, const EventSum& trigger) {
    setTrigger(row, trigger);
    if (!input_.smoothed) return;
    smoothed_[row] = input_.pass.smoothed->sums[input_.rows.time[row]];
    smoothedErrors_[row] = 0;
  }

  Totals score(ThreadPool& pool, Numbers& errors, Numbers& pulls) const {
    const SummedRows summed{input_.events,
                            input_.rows,
                            sums_.data(),
                            slopes_.data(),
                            input_.smoothed ? smoothed_.data() : nullptr,
                            smoothedErrors_.data()};
    std::vector<Totals> parts(rangeCount(size(), kRowsPerTask));
    pool.forRanges(size(), kRowsPerTask, [&](size_t begin, size_t end) {
      parts[begin / kRowsPerTask] =
          input_.pass.add(summed, begin, end, errors.data(), pulls.data());
    });
    Totals totals;
    for (const Totals& part : parts) totals += part;
    return totals;
  }

 private:
  size_t size() const { return input_.events.size(); }

  void setTrigger(size_t row, const EventSum& sum) {
    sums_[row] = {sum.value, sum.error};
    slopes_[row] = {sum.byWidth, sum.bySigmaT};
  }

  const ScoreInput& input_;
  std::vector<cpu::TriggerSum> sums_;
  std::vector<cpu::TriggerSlopes> slopes_;
  std::vector<cpu::TimeSum> smoothed_;
  Numbers smoothedErrors_;
};

// T is linear in the weights, so its slope by a mark's coefficient is T again, with each weight
// multiplied by the mark. Scaled to lie between 0 and 1, the mark leaves every error bound true.
void addMarkSlopes(Host& host, const ScoreInput& input, const Indices& repaired,
                   const Numbers& pulls, Slopes& slopes) {
  const Workspace& workspace = host.workspace;
  const Table& marks = workspace.marks;
  Numbers weights(host.size());
  host.weights = weights.data();
  for (size_t k = 0; k < marks.width(); k++) {
    const double least = marks.least(k), range = marks.greatest(k) - least;
    slopes.marks.push_back(least * slopes.trigger);
    if (range == 0) continue;
    for (size_t j = 0; j < weights.size(); j++) {
      weights[j] = workspace.weights[j] * ((marks.at(workspace.given(j), k) - least) / range);
    }
    std::vector<EventSum> sums = input.sumAfresh();
    const std::vector<EventSum> repairs = sumAgain(host, input, repaired);
    for (size_t i = 0; i < repaired.size(); i++) sums[repaired[i]] = repairs[i];
    double total = 0;
    for (size_t row = 0; row < sums.size(); row++) total += pulls[row] * sums[row].value;
    slopes.marks[k] += range * total;
  }
  host.weights = workspace.weights.data();
}

}  // namespace

Totals scoreOnHost(Host& host, const ScoreInput& input) {
  if (input.events.empty()) return {};
  HostSums sums(input);
  Numbers errors(input.events.size()), pulls(errors.size());
  Totals totals = sums.score(host.pool, errors, pulls);
  const Indices repaired = chooseRepairs(errors, host.precision);
  if (!repaired.empty()) {
    const std::vector<EventSum> repairs = sumAgain(host, input, repaired);
    for (size_t k = 0; k < repaired.size(); k++) sums.repair(repaired[k], repairs[k]);
    totals = sums.score(host.pool, errors, pulls);
  }
  const double error = std::accumulate(errors.begin(), errors.end(), 0.0);
  totals.errorBound = errorBound(host.precision, error, errors.size());
  if (input.pass.query.needsSources()) addMarkSlopes(host, input, repaired, pulls, totals.slopes);
  return totals;
}

double allowedMeanError(Precision precision) {
  return (1 - kSpareShare) * tolerance(precision) - allowance(precision);
}

double errorBound(Precision precision, double totalError, size_t eventCount) {
  // An intensity off by a share r has its logarithm off by at most r / (1 − r).
  return totalError / (1 - kWorstEvent * tolerance(precision)) +
         allowance(precision) * static_cast<double>(eventCount);
}

}  // namespace hawkes::opencl
