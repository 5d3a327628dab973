#pragma once

#include <optional>

#include "opencl/device_queue.h"
#include "opencl/rounding.h"

namespace hawkes::opencl {

// The host's side of kernels/totals.cl.
template <class Real>
class DeviceTotals {
 public:
  using FindSources = decltype(ScoreInput::findSources);

  struct Sum {  // EventSum in kernels/records.cl.
    Real value, excess, error, squares, lags;
  };

  DeviceTotals(Host& host, DeviceQueue& queue);

  // The events that are scored, in time order. To be called after any change of the host's events.
  void setRows(Indices rows);
  const Indices& rows() const { return rows_; }

  void forgetBaseline() { sentBandwidth_.reset(); }

  // Scores a buffer with each event's Sum. Rows that the device cannot vouch for go to the host.
  Score score(const Query& query, const Buffer& sums, const FindSources& findSources);

 private:
  static constexpr size_t kGroupRows = 1024;
  enum BaselineKind : int32_t { kUniform, kByEvent, kByTime };

  struct Totals {
    Real high, low, exponent;
    Real error, baseline, bandwidth, trigger, squares, lags;  // Sums of shares of the intensities.
  };

  BaselineKind sendBaseline(const Query& query);
  std::vector<Totals> addOnDevice(const Query& query, const Buffer& sums,
                                  const Rounding<Real>& rounding, double logUnit);
  void refuseExcess(std::vector<Totals>& groups) const;
  size_t rowsOf(size_t group) const {
    return std::min(kGroupRows, rows_.size() - group * kGroupRows);
  }

  Host& host_;
  DeviceQueue& queue_;
  const Kernel kernel_;
  Indices rows_;
  Buffer rowBuffer_ = noBuffer(), timeBuffer_ = noBuffer(), results_ = noBuffer();
  Buffer baselines_;
  size_t baselineBytes_ = 0;
  std::optional<double> sentBandwidth_;
};

}  // namespace hawkes::opencl
