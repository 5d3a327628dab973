// Powers of vectors, by way of logarithms to base 2.
#pragma once

#include "cpu/simd/elementary.h"
#include "tails/kernels.h"

namespace hawkes::tails {
namespace {

using namespace cpu;
using Floats = Vector<float>;

template <class Real>
constexpr bool kIsFloat = sizeof(Real) == sizeof(float);

template <class Values>
HAWKES_INLINE Values lesser(Values a, Values b) {
  return a < b ? a : b;
}

template <class Values>
HAWKES_INLINE Values greater(Values a, Values b) {
  return a > b ? a : b;
}

// Extreme parameters overflow doubles, and 0 · ∞ would spoil a sum. They never reach floats.
template <class Real>
HAWKES_INLINE Vector<Real> keptFinite(Vector<Real> values) {
  if constexpr (kIsFloat<Real>) {
    return values;
  } else {
    return lesser(values, broadcast(1e300));
  }
}

// A power is one long chain of steps that each wait for the last. So each step is taken for several
// vectors side by side, which keeps the processor busy meanwhile.
template <int kWays, class Coefficient, int kCount>
HAWKES_INLINE void polynomial(const Coefficient (&coefficients)[kCount], const Floats* x,
                              Floats* values) {
  for (int w = 0; w < kWays; w++) values[w] = coefficients[kCount - 1] - Floats{};
#pragma GCC unroll 16
  for (int k = kCount - 2; k >= 0; k--) {
    for (int w = 0; w < kWays; w++) values[w] = values[w] * x[w] + coefficients[k];
  }
}

// Vectors of exponents to base 2. An exponent of 30, rounded to a float, puts an error of 1e-6 into
// its power. So each is a large part that is exact, plus a small one. Doubles need only `rest`.
template <class Real, int kWays>
struct Exponents {
  using Reals = Vector<Real>;

  // Adding to a negative zero changes nothing, so the compiler can leave the first sum out.
  HAWKES_INLINE Exponents() {
    for (int w = 0; w < kWays; w++) exact[w] = rest[w] = -Reals{};
  }

  // Multiplies the powers by (1 + x)^−power, for x ≥ 0, and writes log2(1 + x).
  HAWKES_INLINE void divideByPower(const Reals* x, Power<Real> power, Reals* logarithms) {
    if constexpr (kIsFloat<Real>) {
      // A minimax fit with no bias: z times it is within 7e-8 of log2(1 + z), for z from 0 to 1.
      constexpr float kFit[] = {1.442689896e+00f,  -7.211660743e-01f, 4.786856472e-01f,
                                -3.473082483e-01f, 2.418794036e-01f,  -1.375381500e-01f,
                                5.206915364e-02f,  -9.311674163e-03f};
      // 1 + x = 2^whole · (1 + z)
      Floats z[kWays], fit[kWays];
      for (int w = 0; w < kWays; w++) {
#if defined(__AVX512F__)
        const Floats whole = _mm512_maskz_getexp_ps(0xffff, 1 + x[w]);
        z[w] = _mm512_maskz_getmant_ps(0xffff, 1 + x[w], _MM_MANT_NORM_1_2, _MM_MANT_SIGN_src) - 1;
#else
        const auto bits = (Vector<int32_t>)(1 + x[w]);
        const Floats whole = __builtin_convertvector((bits >> 23) - 127, Floats);
        z[w] = (Floats)((bits & 0x007fffff) | 0x3f800000) - 1;
#endif
        exact[w] -= power.high * whole;
        rest[w] -= power.low * whole;
        logarithms[w] = whole;
      }
      polynomial<kWays>(kFit, z, fit);
      for (int w = 0; w < kWays; w++) {
        rest[w] -= power.value * (z[w] * fit[w]);
        logarithms[w] += z[w] * fit[w];
      }
    } else {
      for (int w = 0; w < kWays; w++) {
        // A huge power would magnify what 1 + x rounds off. 2 − sum stands for 1 / sum there.
        const Doubles sum = 1 + x[w];
        const Doubles lost = (x[w] - (sum - 1)) * greater(2 - sum, Doubles{});
        logarithms[w] = (log(sum) + lost) * kLog2E;
        rest[w] -= power.value * logarithms[w];
      }
    }
  }

  // For exponents up to 0, while FlushToZero holds.
  HAWKES_INLINE void writePowers(Reals* powers) const {
    if constexpr (kIsFloat<Real>) {
      // A minimax fit with no bias, within 1.1e-7 of 2^x for x within ±½.
      constexpr float kFit[] = {1.000000000e+00f, 6.931466460e-01f, 2.402230203e-01f,
                                5.551090837e-02f, 9.668787010e-03f, 1.317268820e-03f};
      // Adding this rounds to a whole number, and leaves that number in the lowest bits.
      constexpr float kRounder = 0x1.8p23f;
      Floats rounded[kWays], fractions[kWays], fit[kWays];
      for (int w = 0; w < kWays; w++) {
        rounded[w] = (exact[w] + rest[w]) + kRounder;
        fractions[w] = (exact[w] - (rounded[w] - kRounder)) + rest[w];
      }
      polynomial<kWays>(kFit, fractions, fit);
      for (int w = 0; w < kWays; w++) {
#if defined(__AVX512F__)
        const auto isNormal = _mm512_cmp_ps_mask(rounded[w], broadcast(kRounder - 125), _CMP_GE_OQ);
        powers[w] = _mm512_maskz_scalef_ps(isNormal, fit[w], rounded[w] - kRounder);
#else
        using Bits = Format<float>::Bits;
        const Floats power = (Floats)((Bits)fit[w] + ((Bits)rounded[w] << 23));
        powers[w] = rounded[w] < kRounder - 125 ? Floats{} : power;
#endif
      }
    } else {
      for (int w = 0; w < kWays; w++) powers[w] = exp2<double>(rest[w]);
    }
  }

  Reals exact[kWays], rest[kWays];
};

}  // namespace
}  // namespace hawkes::tails
