#include "opencl/device_totals.h"

#include "core/compensated_sum.h"
#include "core/intensity.h"

namespace hawkes::opencl {
namespace {

constexpr size_t kGroupSize = 64;

// Fainter intensities, as shares of the greater factor, would lose their low parts to underflow.
constexpr double kFaintest = 0x1p-50;

// Covers the device's rounding as it works out the errors and adds them up.
constexpr double kErrorMargin = 1.001;

constexpr float kRefused = std::numeric_limits<float>::infinity();

}  // namespace

template <class Real>
DeviceTotals<Real>::DeviceTotals(Host& host, DeviceQueue& queue)
    : host_(host),
      queue_(queue),
      // A core runs work-items in turn, and gains nothing from a tree.
      kernel_(queue.load("addTotals", queue.lanes() > 1 ? 1 : kGroupSize, sizeof(Totals))),
      baselines_(queue.allocate(0)) {}

template <class Real>
void DeviceTotals<Real>::setRows(Indices rows) {
  rows_ = std::move(rows);
  rowBuffer_ = queue_.upload(rows_);
  timeBuffer_ = queue_.upload(host_.timeline.indexOfEvent);
  results_ = queue_.allocate(rangeCount(rows_.size(), kGroupRows) * sizeof(Totals));
}

template <class Real>
auto DeviceTotals<Real>::sendBaseline(const Query& query) -> BaselineKind {
  const auto send = [&](const auto& values) {
    const size_t bytes = values.size() * sizeof values[0];
    sentBandwidth_.reset();
    if (bytes > baselineBytes_) {
      baselines_ = queue_.allocate(bytes);
      baselineBytes_ = bytes;
    }
    queue_.write(baselines_, values.data(), bytes);
  };
  if (query.smoothsTimes()) {
    static_assert(sizeof(cpu::TimeSum) == 2 * sizeof(double));
    if (sentBandwidth_ != query.bandwidth) send(host_.smoothed(query.bandwidth).sums);
    sentBandwidth_ = query.bandwidth;
    return kByTime;
  }
  if (!query.baseline) return kUniform;
  send(*query.baseline);
  return kByEvent;
}

// The device's intensities are in units of exp(logUnit).
template <class Real>
auto DeviceTotals<Real>::addOnDevice(const Query& query, const Buffer& sums,
                                     const Rounding<Real>& rounding, double logUnit)
    -> std::vector<Totals> {
  const auto inUnits = [&](double logarithm) { return std::exp(logarithm - logUnit); };
  const double least = std::clamp(2 * inUnits(std::log(kIntensityFloor)), kFaintest, 0x1p50);
  std::vector<Totals> groups(rangeCount(rows_.size(), kGroupRows));
  const BaselineKind kind = sendBaseline(query);
  queue_.launch(kernel_, groups.size(), sums, rowBuffer_, asUint(rows_.size()), kind, baselines_,
                timeBuffer_, Wide<Real>::of(inUnits(query.factors.baseline)),
                Wide<Real>::of(inUnits(query.factors.trigger + std::log(host_.greatestDensity))),
                static_cast<Real>(least), static_cast<Real>(rounding.vanished()),
                static_cast<Real>(kWorstEvent * tolerance(host_.precision) / kErrorMargin),
                LocalBytes{kernel_.groupSize * sizeof(Totals)}, results_);
  queue_.read(results_, groups.data(), groups.size() * sizeof(Totals));
  return groups;
}

// Refuses groups that are over the allowed mean, the worst first, until the rest together are not.
template <class Real>
void DeviceTotals<Real>::refuseExcess(std::vector<Totals>& groups) const {
  std::vector<std::pair<double, size_t>> over;
  double excess = 0;
  for (size_t group = 0; group < groups.size(); group++) {
    if (!(groups[group].error < kRefused)) continue;
    const double allowed = allowedMeanError(host_.precision) * static_cast<double>(rowsOf(group));
    const double own = kErrorMargin * groups[group].error - allowed;
    excess += own;
    if (own > 0) over.emplace_back(own, group);
  }
  if (excess > 0) std::sort(over.begin(), over.end());
  for (; excess > 0 && !over.empty(); over.pop_back()) {
    excess -= over.back().first;
    groups[over.back().second].error = kRefused;
  }
}

template <class Real>
Score DeviceTotals<Real>::score(const Query& query, const Buffer& sums,
                                const FindSources& findSources) {
  const auto frame = Frame<Real>::forTrigger(host_, query.sigmaX, query.sigmaT);
  const Rounding<Real> rounding(host_, frame);
  const double logUnit =
      std::max(query.factors.baseline, query.factors.trigger + std::log(frame.unit()));
  std::vector<Totals> groups = addOnDevice(query, sums, rounding, logUnit);
  refuseExcess(groups);

  Indices events;
  std::vector<EventSum> triggers;
  std::vector<Sum> stretch;
  const auto leaveToHost = [&](const uint32_t* rows, size_t count) {
    stretch.resize(rows[count - 1] - rows[0] + 1);
    queue_.read(sums, stretch.data(), stretch.size() * sizeof(Sum), rows[0] * sizeof(Sum));
    for (size_t k = 0; k < count; k++) {
      const Sum& sum = stretch[rows[k] - rows[0]];
      events.push_back(rows[k]);
      triggers.push_back(rounding.unscaled(static_cast<double>(sum.value) - sum.excess,
                                           kErrorMargin * sum.error, kLn2 * sum.squares,
                                           kLn2 * sum.lags));
    }
  };

  CompensatedSum logarithms;
  Slopes slopes;
  double error = 0;
  for (size_t group = 0; group < groups.size(); group++) {
    const Totals& own = groups[group];
    // Each event's sums come from the host, which must then give the totals that go with them.
    if (query.eventSums || !(own.error < kRefused)) {
      leaveToHost(&rows_[group * kGroupRows], rowsOf(group));
      continue;
    }
    logarithms += std::log(static_cast<double>(own.high) + own.low) + kLn2 * own.exponent;
    logarithms += logUnit * static_cast<double>(rowsOf(group));
    error += kErrorMargin * own.error;
    slopes += {own.baseline, own.bandwidth, own.trigger, 2 * (kLn2 * own.squares - own.trigger),
               kLn2 * own.lags - own.trigger};
  }

  Score score = scoreOnHost(host_, {query, events, triggers, nullptr, findSources});
  score.logIntensity += logarithms.value();
  score.errorBound += errorBound(host_.precision, error, rows_.size() - events.size());
  score.slopes += slopes;
  return score;
}

template class DeviceTotals<float>;
template class DeviceTotals<double>;

}  // namespace hawkes::opencl
