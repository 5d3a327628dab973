// Adds up the events' log intensities, slopes and errors, a group of rows at a time. It multiplies
// the intensities, in twice the precision, so the host takes one logarithm for each group and no
// device's own logarithm has to be trusted. Follows records.cl.

// As in native/opencl/device_totals.h.
#define GROUP_ROWS 1024
enum { OF_ERROR, OF_BASELINE, OF_BANDWIDTH, OF_TRIGGER, OF_SQUARES, OF_LAGS, SHARES };

// The product is (high + low) · 2^exponent. An infinite error leaves the group to the host.
typedef struct {
  real high, low, exponent, shares[SHARES];
} Totals;

// A double of the host's, which a device in single precision takes apart by its bits.
#if DOUBLE_PRECISION
typedef double HostNumber;
INLINE Wide widen(double number) { return (Wide)(number, 0); }
#else
typedef uint2 HostNumber;
INLINE Wide widen(uint2 bits) {
  const int exponent = (int)(bits.s1 >> 20 & 0x7FF) - 1023;
  if (exponent < -100) return (Wide)0;
  if (exponent > 30) return (Wide)INFINITY;
  const float unit = as_float((bits.s1 & 0x80000000) | (uint)(exponent + 127) << 23);
  const uint high = 0x800000 | (bits.s1 & 0xFFFFF) << 3 | bits.s0 >> 29;
  const uint low = bits.s0 >> 5 & 0xFFFFFF;
  return (Wide)((float)high * 0x1p-23f, (float)low * 0x1p-47f) * unit;
}
#endif

INLINE void multiplyBy(Totals* totals, Wide factor) {
  const Wide product = multiplyWide((Wide)(totals->high, totals->low), factor);
  const real high = product.s0 + product.s1;
  int exponent;
  totals->high = frexp(high, &exponent);
  totals->low = ldexp(product.s1 - (high - product.s0), -exponent);
  totals->exponent += exponent;
}

// The factors are at most 1. `leastIntensity` keeps clear of both the floor and underflow, and
// `vanished` is the most that a sum can have lost to the latter. `gathered` has a Totals for each
// work-item, and the size of the group is a power of two.
kernel void addTotals(global const EventSum* sums, global const uint* eventOfRow, uint rowCount,
                      int isSmoothed, global const HostNumber* baselines,
                      global const uint* timeOfEvent, Wide baselineFactor, Wide triggerFactor,
                      real leastIntensity, real vanished, real worstError, local Totals* gathered,
                      global Totals* results) {
  const uint item = get_local_id(0);
  const uint end = min(rowCount, (uint)(get_group_id(0) + 1) * GROUP_ROWS);
  Totals own = {1, 0, 0, {0, 0, 0, 0, 0, 0}};
  for (uint row = get_group_id(0) * GROUP_ROWS + item; row < end; row += get_local_size(0)) {
    const uint event = eventOfRow[row];
    const EventSum sum = sums[event];
    Wide baseline = (Wide)(1, 0);
    real byBandwidth = 0;
    if (isSmoothed) {
      baseline = widen(baselines[2 * timeOfEvent[event]]);
      byBandwidth = widen(baselines[2 * timeOfEvent[event] + 1]).s0;
    }
    const Wide intensity = addWide(multiplyWide(baselineFactor, baseline),
                                   multiplyWide(triggerFactor, (Wide)(sum.value, -sum.excess)));
    multiplyBy(&own, intensity);

    const real perBaseline = baselineFactor.s0 / intensity.s0;
    const real perTrigger = triggerFactor.s0 / intensity.s0;
    const real error = perTrigger * (sum.error + vanished);
    const bool isSound = intensity.s0 > leastIntensity && intensity.s0 < 0x1p40f &&
                         fabs(byBandwidth) < INFINITY && error <= worstError;
    own.shares[OF_ERROR] += isSound ? error : INFINITY;
    own.shares[OF_BASELINE] += perBaseline * baseline.s0;
    own.shares[OF_BANDWIDTH] += perBaseline * byBandwidth;
    own.shares[OF_TRIGGER] += perTrigger * sum.value;
    own.shares[OF_SQUARES] += perTrigger * sum.squares;
    own.shares[OF_LAGS] += perTrigger * sum.lags;
  }

  gathered[item] = own;
  for (uint distance = get_local_size(0) / 2; distance > 0; distance /= 2) {
    barrier(CLK_LOCAL_MEM_FENCE);
    if (item < distance) {
      const Totals other = gathered[item + distance];
      multiplyBy(&own, (Wide)(other.high, other.low));
      own.exponent += other.exponent;
      for (int k = 0; k < SHARES; k++) own.shares[k] += other.shares[k];
      gathered[item] = own;
    }
  }
  if (item == 0) results[get_group_id(0)] = own;
}
