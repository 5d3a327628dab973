// Forwards in time, the field holds the sources' factors A of field.h, and targets gather from it.
#pragma once

#include "cpu/simd/tails/field.h"

namespace hawkes::tails {
namespace {

// sums[k][z] += Σ_j amplitude_j · decay_k(time − t_j) · shape_j(z)
template <class Real, bool kPowerLaw>
void spreadSources(const Shape<Real>& given, Sources<Real> sources, const Real* errors,
                   const Field<Real>& field) {
  constexpr int kCount = kPoints<Real, kPowerLaw>;
  [[maybe_unused]] const FlushToZero flushToZero;
  const Shape<Real> shape = given;
  alignas(64) Real factors[kMostExponentials][kChunk], shapes[kChunk][kCount];
  Vector<Real> decayedErrors[kMostExponentials];
  for (int k = 0; k < field.rows; k++) decayedErrors[k] = Vector<Real>{};
  clearScratch(field, kCount);

  for (size_t first = 0; first < sources.count; first += kChunk) {
    const Chunk<Real> chunk(sources, first);
    const Lags<Real> lags(field, chunk);
    if (lags.rows == 0) continue;
    lags.writeDecays(field, factors);
    for (int s = 0; s < kChunk; s += kLanes<Real>) {
      const Vector<Real> taper = load(lags.tapers + s), amplitude = load(chunk.amplitude + s);
      const Vector<Real> error = amplitude > 0 ? taper * load(errors + first + s) : Vector<Real>{};
      for (int k = 0; k < lags.rows; k++) {
        decayedErrors[k] += load(factors[k] + s) * error;
        store(factors[k] + s, load(factors[k] + s) * (taper * amplitude));
      }
    }
    const GridShapes<Real, kPowerLaw> onGrid(shape, field, chunk);
    for (int s = 0; s < chunk.count; s++) {
      onGrid.forPoints(s,
                       [&](int z, Vector<Real> value, auto, auto) { store(shapes[s] + z, value); });
    }
    addProducts<Real, kPowerLaw>(field.scratch, lags.rows, shapes[0], chunk.count,
                                 [&](int k, int s) { return factors[k][s]; });
  }

  addScratch(field, kCount);
  for (int k = 0; k < field.rows; k++) field.errors[k] += sumOfLanes<Real>(decayedErrors[k]);
}

// Σ_a Σ_b row[a][b] · ℓ_a(x) · ℓ_b(y), for each target of a batch.
template <class Real, int kSide>
HAWKES_INLINE void interpolate(const double* given, const Lagrange<Real, kSide>& weights,
                               Vector<Real>* totals) {
  constexpr int kWays = kBatch / kLanes<Real>;
  Real row[kSide * kSide];
  copyAll(row, given, kSide * kSide);
  for (int w = 0; w < kWays; w++) totals[w] = Vector<Real>{};
#pragma GCC unroll 1
  for (int a = 0; a < kSide; a++) {
    Vector<Real> column[kWays] = {};
#pragma GCC unroll 12
    for (int b = 0; b < kSide; b++) {
      for (int w = 0; w < kWays; w++)
        column[w] += row[a * kSide + b] * load(weights.y[b] + w * kLanes<Real>);
    }
    for (int w = 0; w < kWays; w++) totals[w] += column[w] * load(weights.x[a] + w * kLanes<Real>);
  }
}

// T_i += Σ_k weight_k · decay_k(t_i − time) · Σ_z sums[k][z] · ℓ_z(x_i)
// The slopes by c and p take other weights. A lag has three parts: from the source to where it was
// spread, which the backward pass adds; from there to the field's time; and on to the target.
template <class Real, bool kPowerLaw>
void gatherSums(const Shape<Real>& shape, const Field<Real>& field, const Batch<Real>& batch,
                BatchSums& sums) {
  using Reals = Vector<Real>;
  constexpr int kCount = kPoints<Real, kPowerLaw>;
  [[maybe_unused]] const FlushToZero flushToZero;
  const Lagrange<Real, kOrder<Real, kPowerLaw>> weights(shape, *field.grid, batch);
  const Lags<Real> lags(field, batch);
  alignas(64) Real decays[kMostExponentials][kBatch];
  lags.writeDecays(field, decays);

  constexpr int kWays = kBatch / kLanes<Real>;
  Reals value[kWays] = {}, aged[kWays] = {}, byC[kWays] = {}, byP[kWays] = {}, error[kWays] = {};
  for (int k = 0; k < field.rows; k++) {
    const Exponential& exponential = field.exponentials[k];
    const Real weight = static_cast<Real>(exponential.weight);
    Reals ofSums[kWays], ofAged[kWays] = {};
    interpolate(field.sums + k * kCount, weights, ofSums);
    if (field.aged) interpolate(field.aged + k * kCount, weights, ofAged);
    for (int w = 0; w < kWays; w++) {
      const Reals decay = load(decays[k] + w * kLanes<Real>) * load(lags.tapers + w * kLanes<Real>);
      const Reals part = decay * ofSums[w];
      value[w] += weight * part;
      error[w] += weight * static_cast<Real>(field.errors[k]) * decay;
      byC[w] += static_cast<Real>(exponential.byC) * part;
      byP[w] += static_cast<Real>(exponential.byP) * part;
      aged[w] += weight * decay * ofAged[w];
    }
  }
  for (int w = 0; w < kWays; w++) {
    const int lane = w * kLanes<Real>;
    addLanes<Real>(sums.value + lane, value[w]);
    addLanes<Real>(sums.error + lane, error[w]);
    if (!field.aged) continue;
    addLanes<Real>(sums.lag + lane, aged[w] + value[w] * load(lags.rounded + lane));
    addLanes<Real>(sums.byC + lane, byC[w]);
    addLanes<Real>(sums.byP + lane, byP[w]);
  }
}

}  // namespace
}  // namespace hawkes::tails
