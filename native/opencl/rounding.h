// Turns a device's sums over pairs into an event's sum and a bound on its error. The bound is the
// worst case, to first order, of the arithmetic in kernels/terms.cl, whose counts of roundings are
// below.
#pragma once

#include "opencl/frame.h"
#include "opencl/scorer.h"

namespace hawkes::opencl {

// A device's results for one event, added up over segments of sources. In a Frame's units.
struct DeviceSum {
  template <class Real>
  void add(const Real* results) {
    value += static_cast<double>(results[0]) - results[1];
    exponents += results[2];
    lags += results[3];
  }

  double value = 0, exponents = 0, lags = 0;
};

template <class Real>
class Rounding {
 public:
  Rounding(const Host& host, const Frame<Real>& frame) : host_(host), frame_(frame) {
    const double leastDensity = frame.density(host.leastDensity);
    // The amplitude is rounded, and so is its product with the power of two.
    if (leastDensity < 1 || host.weights) ofTerm_ += 2;
    if (leastDensity < 1) ofDensity_ = 1;
    ofSquare_ += ofDensity_;
    // Sources this sparse reach beyond the range in which high parts subtract exactly.
    if (leastDensity * Units::kExactRange * Units::kExactRange < 256) ofSquare_ += 2;
  }

  // The roundings of a term, of the part of its exponent that is in space, and of a density alone.
  double ofTerm() const { return ofTerm_; }
  double ofSquare() const { return ofSquare_; }
  double ofDensity() const { return ofDensity_; }

  // The most that a sum loses to terms too small for the device.
  double vanished() const { return kVanishingTerm * static_cast<double>(host_.size()); }

  EventSum finish(size_t event, const DeviceSum& sum) const {
    // Sums of terms times the two parts of their exponents, now to the base e.
    const double lags = kLn2 * sum.lags;
    const double squares = kLn2 * sum.exponents - lags;
    const double arithmetic =
        kRoundoff * (ofTerm_ * sum.value + ofSquare_ * std::fabs(squares) + kOfLag * lags);

    // A shift of d in a difference r moves r² by 2rd, which is at most (1 + r²) d.
    const double shift = blur(kX, event) + blur(kY, event) + blur(kT, event);
    const double placing = shift > kLargestBlur ? std::numeric_limits<double>::infinity()
                                                : shift * (sum.value + std::fabs(squares));
    return unscaled(sum.value, arithmetic + placing, squares, lags);
  }

  // Takes sums in the frame's units, with exponents to the base e.
  EventSum unscaled(double value, double error, double squares, double lags) const {
    const double unit = frame_.unit();
    const double dimensions = frame_.isSmoothing() ? 1 : 2;
    return {unit * value, unit * (error + vanished()), unit * (2 * squares - dimensions * value),
            unit * (lags - value)};
  }

 private:
  using Units = Frame<Real>;

  // In double the host's scaling rounds as much as the device, and exp2 may be 3 ulp off.
  static constexpr double kRoundoff = Units::kIsSingle ? 0x1p-24 : 8 * 0x1p-53;

  // The most that a term can be which a kernel drops, flushes to zero or takes from the edge.
  static constexpr double kVanishingTerm = Units::kIsSingle ? 0x1p-76 : 0x1p-896;

  // Beyond this, errors of the second order count.
  static constexpr double kLargestBlur = 1e-4;

  // The difference, and its sum with the square.
  static constexpr double kOfLag = 2;

  // The error in a difference of positions that comes from two low parts and their subtraction.
  double blur(Axis axis, size_t event) const {
    const double position = std::fabs(frame_.position(axis, host_.column(axis)[event]));
    return 5 * kRoundoff * (Units::kGrain / 2 + kRoundoff * position);
  }

  const Host& host_;
  const Units& frame_;
  double ofTerm_ = 1.25 + 2 + 2;  // The power of two, a sum of four terms, and Kahan's sum.
  double ofDensity_ = 0;
  double ofSquare_ = 2 + 2 + 1;  // A difference squared, dx² + dy², and the sum with the lag.
};

}  // namespace hawkes::opencl
