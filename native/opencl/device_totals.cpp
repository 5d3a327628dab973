#include "opencl/device_totals.h"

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
      kernel_(queue.load("addTotals", queue.lanes() > 1 ? 1 : kGroupSize, sizeof(Group))),
      baselines_(queue.allocate(0)) {}

template <class Real>
void DeviceTotals<Real>::setRows(Indices rows) {
  rows_ = std::move(rows);
  ofAllRows_.reset();
  rowBuffer_ = queue_.upload(rows_);
  timeBuffer_ = queue_.upload(host_.workspace.timeline.indexOfEvent);
  results_ = queue_.allocate(rangeCount(rows_.size(), kGroupRows) * sizeof(Group));
}

template <class Real>
void DeviceTotals<Real>::sendSmoothed(const EventPass& pass) {
  static_assert(sizeof(cpu::TimeSum) == 2 * sizeof(double));
  if (!pass.smoothed || sentBandwidth_ == pass.query.bandwidth) return;
  const size_t bytes = pass.smoothed->sums.size() * sizeof(cpu::TimeSum);
  sentBandwidth_.reset();
  if (bytes > baselineBytes_) {
    baselines_ = queue_.allocate(bytes);
    baselineBytes_ = bytes;
  }
  queue_.write(baselines_, pass.smoothed->sums.data(), bytes);
  sentBandwidth_ = pass.query.bandwidth;
}

// The device's intensities are in units of exp(logUnit).
template <class Real>
auto DeviceTotals<Real>::addOnDevice(const EventPass& pass, const Buffer& sums,
                                     const Rounding<Real>& rounding, double logUnit)
    -> std::vector<Group> {
  const auto inUnits = [&](double logarithm) { return std::exp(logarithm - logUnit); };
  const double least = std::clamp(2 * inUnits(std::log(kIntensityFloor)), kFaintest, 0x1p50);
  std::vector<Group> groups(rangeCount(rows_.size(), kGroupRows));
  sendSmoothed(pass);
  queue_.launch(kernel_, groups.size(), sums, rowBuffer_, asUint(rows_.size()),
                int32_t{pass.smoothed != nullptr}, baselines_, timeBuffer_,
                Wide<Real>::of(inUnits(pass.factors.baseline)),
                Wide<Real>::of(inUnits(pass.factors.trigger + std::log(host_.greatestDensity))),
                static_cast<Real>(least), static_cast<Real>(rounding.vanished()),
                static_cast<Real>(kWorstEvent * tolerance(host_.precision) / kErrorMargin),
                LocalBytes{kernel_.groupSize * sizeof(Group)}, results_);
  queue_.read(results_, groups.data(), groups.size() * sizeof(Group));
  return groups;
}

// Refuses groups that are over the allowed mean, the worst first, until the rest together are not.
template <class Real>
void DeviceTotals<Real>::refuseExcess(std::vector<Group>& groups) const {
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
void DeviceTotals<Real>::read(const Buffer& sums, const Rounding<Real>& rounding, size_t first,
                              size_t count, std::vector<EventSum>& triggers) {
  const uint32_t* const rows = &rows_[first];
  std::vector<Sum> stretch(rows[count - 1] - rows[0] + 1);
  queue_.read(sums, stretch.data(), stretch.size() * sizeof(Sum), rows[0] * sizeof(Sum));
  for (size_t k = 0; k < count; k++) {
    const Sum& sum = stretch[rows[k] - rows[0]];
    triggers.push_back(rounding.unscaled(static_cast<double>(sum.value) - sum.excess,
                                         kErrorMargin * sum.error, kLn2 * sum.squares,
                                         kLn2 * sum.lags));
  }
}

template <class Real>
std::vector<EventSum> DeviceTotals<Real>::readAll(const TriggerKernel& kernel, const Buffer& sums) {
  constexpr size_t kRowsAtOnce = 1 << 18;
  const auto frame = Frame<Real>::forTrigger(host_, kernel.sigmaX, kernel.sigmaT);
  std::vector<EventSum> triggers;
  triggers.reserve(rows_.size());
  for (size_t first = 0; first < rows_.size(); first += kRowsAtOnce) {
    read(sums, {host_, frame}, first, std::min(kRowsAtOnce, rows_.size() - first), triggers);
  }
  return triggers;
}

template <class Real>
Totals DeviceTotals<Real>::score(const EventPass& pass, const Buffer& sums,
                                 const FindSources& findSources, const SumAfresh& sumAfresh) {
  const Query& query = pass.query;
  if (query.intensities || query.needsSources() || !query.coefficients.empty() ||
      !query.course.empty()) {
    if (!ofAllRows_) ofAllRows_ = host_.workspace.rowsOf(rows_);
    return scoreOnHost(host_, {pass, rows_, *ofAllRows_, readAll(query.kernel, sums), nullptr,
                               findSources, sumAfresh});
  }

  const auto frame = Frame<Real>::forTrigger(host_, query.kernel.sigmaX, query.kernel.sigmaT);
  const Rounding<Real> rounding(host_, frame);
  const double logUnit =
      std::max(pass.factors.baseline, pass.factors.trigger + std::log(frame.unit()));
  std::vector<Group> groups = addOnDevice(pass, sums, rounding, logUnit);
  refuseExcess(groups);

  Indices refused;
  std::vector<EventSum> triggers;
  Totals totals;
  double error = 0;
  for (size_t group = 0; group < groups.size(); group++) {
    const Group& own = groups[group];
    if (!(own.error < kRefused)) {
      const auto first = rows_.begin() + group * kGroupRows;
      refused.insert(refused.end(), first, first + rowsOf(group));
      read(sums, rounding, group * kGroupRows, rowsOf(group), triggers);
      continue;
    }
    totals.logIntensity += std::log(static_cast<double>(own.high) + own.low) + kLn2 * own.exponent;
    totals.logIntensity += logUnit * static_cast<double>(rowsOf(group));
    error += kErrorMargin * own.error;
    totals.slopes.baseline += own.baseline;
    totals.slopes.bandwidth += own.bandwidth;
    totals.slopes.trigger += own.trigger;
    totals.slopes.sigmaX += 2 * kLn2 * own.squares;
    totals.slopes.sigmaT += kLn2 * own.lags;
  }
  totals.errorBound = errorBound(host_.precision, error, rows_.size() - refused.size());
  totals += scoreOnHost(
      host_, {pass, refused, host_.workspace.rowsOf(refused), triggers, nullptr, findSources, {}});
  return totals;
}

template class DeviceTotals<float>;
template class DeviceTotals<double>;

}  // namespace hawkes::opencl
