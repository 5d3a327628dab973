// Exponentials and logarithms of vectors.
#pragma once

#include "cpu/simd/vector.h"

namespace hawkes::cpu {
namespace {

constexpr double kLn2 = 0.693147180559945309417;
constexpr double kLog2E = 1.442695040888963407360;

template <class Real>
struct Format;

template <>
struct Format<float> {
  using Bits = Vector<uint32_t>;
  static constexpr int kFractionBits = 23;
  static constexpr float kLeastExponent = -125;
  static constexpr int kExpDegree = 7;  // Relative error 8e-9.
};

template <>
struct Format<double> {
  using Bits = Vector<uint64_t>;
  static constexpr int kFractionBits = 52;
  static constexpr double kLeastExponent = -1021;
  static constexpr int kExpDegree = 12;  // Relative error 3e-16.
};

// The Taylor series of 2^x: (ln 2)^k / k!.
template <class Real, int kDegree>
struct Exp2Series {
  constexpr Exp2Series() {
    double coefficient = 1;
    for (int k = 0; k <= kDegree; k++) {
      terms[k] = static_cast<Real>(coefficient);
      coefficient *= kLn2 / (k + 1);
    }
  }
  Real terms[kDegree + 1] = {};
};

// 2^x for x within ±½.
template <class Real, class Accuracy>
HAWKES_INLINE Vector<Real> exp2OfFraction(Vector<Real> x) {
  constexpr int kDegree = Format<Accuracy>::kExpDegree;
  constexpr Exp2Series<Real, kDegree> kSeries;
  Vector<Real> power = broadcast(kSeries.terms[kDegree]);
#pragma GCC unroll 16
  for (int k = kDegree - 1; k >= 0; k--) power = power * x + kSeries.terms[k];
  return power;
}

// 2^x where that is a normal number, and zero below. `Accuracy` may be less than `Real` can hold.
template <class Real, class Accuracy = Real>
HAWKES_INLINE Vector<Real> exp2(Vector<Real> x) {
  using Bits = typename Format<Real>::Bits;
  constexpr int kFractionBits = Format<Real>::kFractionBits;

  // Adding this rounds x to a whole number, and leaves that number in the lowest bits.
  constexpr Real kRounder = static_cast<Real>(uint64_t{3} << (kFractionBits - 1));
  const Vector<Real> whole = x + kRounder;
  const Vector<Real> fraction = x - (whole - kRounder);
  const Vector<Real> power = exp2OfFraction<Real, Accuracy>(fraction);
  const Bits scaled = (Bits)power + ((Bits)whole << kFractionBits);
  return x < Format<Real>::kLeastExponent ? Vector<Real>{} : (Vector<Real>)scaled;
}

// The same for finite x while FlushToZero holds. AVX-512 does that for floats in fewer steps.
template <class Real>
HAWKES_INLINE Vector<Real> flushedExp2(Vector<Real> x) {
#if defined(__AVX512F__)
  if constexpr (sizeof(Real) == sizeof(float)) {
    const Vector<Real> fraction = _mm512_reduce_ps(x, _MM_FROUND_TO_NEAREST_INT);
    return _mm512_maskz_scalef_ps(0xffff, exp2OfFraction<Real, Real>(fraction), x - fraction);
  }
#endif
  return exp2<Real>(x);
}

// The natural logarithm of positive normal numbers, within 3e-16 of it plus its rounding.
HAWKES_INLINE Doubles log(Doubles x) {
  using Bits = Format<double>::Bits;
  constexpr uint64_t kOne = 0x3ff0000000000000;
  constexpr uint64_t kRootOfHalf = 0x3fe6a09e667f3bcd;
  constexpr uint64_t kTwoTo52 = 0x4330000000000000;

  // x = 2^exponent · m, with m between √½ and √2.
  const Bits biasedExponent = ((Bits)x + (kOne - kRootOfHalf)) >> 52;
  const Doubles m = (Doubles)((Bits)x - (biasedExponent << 52) + kOne);
  const Doubles exponent = (Doubles)(biasedExponent | kTwoTo52) - (0x1p52 + 1023);

  // log m = 2 (s + s³/3 + s⁵/5 + …)
  const Doubles s = (m - 1) / (m + 1);
  Doubles series = broadcast(2.0 / 17);
#pragma GCC unroll 8
  for (int k = 15; k >= 1; k -= 2) series = series * (s * s) + 2.0 / k;
  return exponent * kLn2 + s * series;
}

}  // namespace
}  // namespace hawkes::cpu
