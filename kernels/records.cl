// The events of the fast method, which stay on the device in time order. Follows terms.cl.

// The first eight fields of Events, for one event.
typedef JOIN(REAL, 8) Record;

// An event's trigger sum is value − excess, and is off by at most `error`. The last two weigh its
// terms by the two parts of their exponents.
typedef struct {
  real value, excess, error, squares, lags;
} EventSum;

// As in native/opencl/frame.h.
#define GRAIN ((real)0x1p-8f)
#if DOUBLE_PRECISION
#define EDGE 0x1p480
#else
#define EDGE 0x1p50f
#endif

// A number with twice the precision, as a high and a low part.
typedef JOIN(REAL, 2) Wide;

// What rounding took from the sum of a and b, by Knuth's two-sum. For scalars and for lanes.
#define LOST_FROM(sum, a, b) (((a) - ((sum) - ((sum) - (a)))) + ((b) - ((sum) - (a))))

INLINE Wide multiplyWide(Wide a, Wide b) {
  const real high = a.s0 * b.s0;
  return (Wide)(high, fma(a.s0, b.s0, -high) + fma(a.s0, b.s1, a.s1 * b.s0));
}

INLINE Wide addWide(Wide a, Wide b) {
  const real high = a.s0 + b.s0;
  return (Wide)(high, LOST_FROM(high, a.s0, b.s0) + (a.s1 + b.s1));
}

// High parts are multiples of GRAIN, so that near events' differences are exact.
INLINE Wide scalePosition(Wide given, Wide factor) {
  const Wide scaled = multiplyWide(given, factor);
  if (fabs(scaled.s0) >= EDGE) return (Wide)(copysign(EDGE, scaled.s0), 0);
  const real high = rint(scaled.s0 * (1 / GRAIN)) * GRAIN;
  return (Wide)(high, (scaled.s0 - high) + scaled.s1);
}

// Scales the events to the lengthscales of one evaluation, and clears their sums.
kernel void prepareEvents(global const Record* given, uint count, Wide perDistance, Wide perLag,
                          global Record* records, global EventSum* sums) {
  const uint event = get_global_id(0);
  if (event >= count) return;
  const Record own = given[event];
  records[event] =
      (Record)(scalePosition(own.s01, perDistance), scalePosition(own.s23, perDistance),
               scalePosition(own.s45, perLag), own.s67);
  const EventSum nothing = {0, 0, 0, 0, 0};
  sums[event] = nothing;
}

// Floats cannot count past 2^24, but over two billion normal ones rise with their bits.
INLINE real orderOf(uint index) { return as_float(0x00800000 + index); }

// One event of a list in each lane, from `first` on. Lanes beyond the list repeat its last event,
// with no amplitude. The order is left at zero.
INLINE Events loadListed(global const Record* records, global const uint* list, uint first,
                         uint count) {
  real fields[8][LANES];
  for (uint lane = 0; lane < LANES; lane++) {
    const Record record = records[list[min(first + lane, count - 1)]];
    fields[0][lane] = record.s0;
    fields[1][lane] = record.s1;
    fields[2][lane] = record.s2;
    fields[3][lane] = record.s3;
    fields[4][lane] = record.s4;
    fields[5][lane] = record.s5;
    fields[6][lane] = record.s6;
    fields[7][lane] = first + lane < count ? record.s7 : 0;
  }
  const Events events = {LOAD_LANES(fields[0]), LOAD_LANES(fields[1]), LOAD_LANES(fields[2]),
                         LOAD_LANES(fields[3]), LOAD_LANES(fields[4]), LOAD_LANES(fields[5]),
                         LOAD_LANES(fields[6]), LOAD_LANES(fields[7]), (reals)0};
  return events;
}
