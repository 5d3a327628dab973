#include "opencl/scorer.h"

#include <optional>

#include "core/compensated_sum.h"
#include "core/intensity.h"

namespace hawkes::opencl {
namespace {

constexpr size_t kRowsPerTask = 1024;

// The share of the tolerance that is kept for the compensator's rounding.
constexpr double kSpareShare = 0.01;

// The share of each intensity that is allowed for working it out from its sums.
constexpr double kHostRounding = 1e-11;

class Totals {
 public:
  explicit Totals(const LogFactors& factors)
      : baseline_(factors.baseline), trigger_(factors.trigger) {}

  // Returns the event's error, relative to its intensity.
  double add(const EventSum& baseline, const EventSum& trigger) {
    const Intensity intensity(baseline_, baseline.value, trigger_, trigger.value);
    logarithms_ += intensity.logarithm();
    if (!intensity.isOnFloor()) {
      slopes_.baseline += intensity.share(baseline_, baseline.value);
      slopes_.bandwidth += intensity.share(baseline_, baseline.byWidth);
      slopes_.trigger += intensity.share(trigger_, trigger.value);
      slopes_.sigmaX += intensity.share(trigger_, trigger.byWidth);
      slopes_.sigmaT += intensity.share(trigger_, trigger.bySigmaT);
    }
    const double error =
        intensity.share(baseline_, baseline.error) + intensity.share(trigger_, trigger.error);
    error_ += error;
    return error;
  }

  void add(const Totals& other) {
    logarithms_ += other.logarithms_.value();
    error_ += other.error_;
    slopes_ += other.slopes_;
  }

  Score score(EventSums sums) const {
    return {logarithms_.value(), error_, slopes_, {}, {}, std::move(sums)};
  }

 private:
  Intensity::Factor baseline_, trigger_;
  CompensatedSum logarithms_;
  double error_ = 0;
  Slopes slopes_;
};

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
  const double perDistance = rateOf(query.sigmaX), perLag = rateOf(query.sigmaT);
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
  Indices targets;
  for (const uint32_t row : rows) targets.push_back(input.events[row]);
  const std::vector<SourceLists> lists = input.findSources(targets);
  const double cutoff = host.cutoff(input.query).exponent();
  std::vector<EventSum> sums(rows.size());
  host.pool.forEach(rows.size(), [&](size_t k, size_t) {
    sums[k] = sumTrigger(host, targets[k], lists[k], input.query, cutoff);
  });
  return sums;
}

// The rows that are `repaired` take their sums from `repairs`. Each row's error is noted.
Score scoreRows(Host& host, const ScoreInput& input, const Indices& repaired,
                const std::vector<EventSum>& repairs, std::vector<double>& errors) {
  std::optional<cpu::Baseline> onHost;
  if (!input.smoothed || !repaired.empty()) onHost = host.baseline(input.query);
  const auto baselineOnHost = [&](uint32_t event) -> EventSum {
    const cpu::TimeSum sum = onHost->at(event, host.timeline.indexOfEvent[event]);
    return {sum.value, 0, sum.slope, 0};
  };

  const size_t recorded = input.query.eventSums ? host.size() : 0;
  EventSums sums{std::vector<double>(recorded), std::vector<double>(recorded)};
  std::vector<Totals> parts(rangeCount(errors.size(), kRowsPerTask), Totals(input.query.factors));
  host.pool.forRanges(errors.size(), kRowsPerTask, [&](size_t begin, size_t end) {
    Totals part(input.query.factors);
    size_t repair = std::lower_bound(repaired.begin(), repaired.end(), begin) - repaired.begin();
    for (size_t row = begin; row < end; row++) {
      const uint32_t event = input.events[row];
      const bool again = repair < repaired.size() && repaired[repair] == row;
      const EventSum baseline =
          again || !input.smoothed ? baselineOnHost(event) : (*input.smoothed)[row];
      const EventSum trigger = again ? repairs[repair++] : input.trigger[row];
      errors[row] = part.add(baseline, trigger);
      if (recorded == 0) continue;
      sums.baseline[event] = baseline.value;
      sums.trigger[event] = trigger.value;
    }
    parts[begin / kRowsPerTask] = part;
  });

  Totals totals(input.query.factors);
  for (const Totals& part : parts) totals.add(part);
  return totals.score(std::move(sums));
}

}  // namespace

Score scoreOnHost(Host& host, const ScoreInput& input) {
  std::vector<double> errors(input.events.size());
  Score score = scoreRows(host, input, {}, {}, errors);
  const Indices repaired = chooseRepairs(errors, host.precision);
  if (!repaired.empty()) {
    score = scoreRows(host, input, repaired, sumAgain(host, input, repaired), errors);
  }
  score.errorBound = errorBound(host.precision, score.errorBound, errors.size());
  return score;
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
