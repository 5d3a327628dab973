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
  using SumAfresh = decltype(ScoreInput::sumAfresh);

  struct Sum {  // EventSum in kernels/records.cl.
    Real value, excess, error, squares, lags;
  };

  DeviceTotals(Host& host, DeviceQueue& queue);

  // The events that are scored, in time order. To be called after any change of the host's events.
  void setRows(Indices rows);
  const Indices& rows() const { return rows_; }

  void forgetBaseline() { sentBandwidth_.reset(); }

  // These take a buffer with each event's Sum. The device adds up a plain or smoothed baseline
  // under a level gain. All else goes to the host, as do the rows that the device cannot vouch for.
  Totals score(const EventPass& pass, const Buffer& sums, const FindSources& findSources,
               const SumAfresh& sumAfresh);
  std::vector<EventSum> readAll(const TriggerKernel& kernel, const Buffer& sums);

 private:
  static constexpr size_t kGroupRows = 1024;

  struct Group {  // Totals in kernels/totals.cl.
    Real high, low, exponent;
    Real error, baseline, bandwidth, trigger, squares, lags;  // Sums of shares of the intensities.
  };

  void sendSmoothed(const EventPass& pass);
  std::vector<Group> addOnDevice(const EventPass& pass, const Buffer& sums,
                                 const Rounding<Real>& rounding, double logUnit);
  void refuseExcess(std::vector<Group>& groups) const;
  void read(const Buffer& sums, const Rounding<Real>& rounding, size_t first, size_t count,
            std::vector<EventSum>& triggers);
  size_t rowsOf(size_t group) const {
    return std::min(kGroupRows, rows_.size() - group * kGroupRows);
  }

  Host& host_;
  DeviceQueue& queue_;
  const Kernel kernel_;
  Indices rows_;
  std::optional<Rows> ofAllRows_;
  Buffer rowBuffer_ = noBuffer(), timeBuffer_ = noBuffer(), results_ = noBuffer();
  Buffer baselines_;
  size_t baselineBytes_ = 0;
  std::optional<double> sentBandwidth_;
};

}  // namespace hawkes::opencl
