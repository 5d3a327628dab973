// Backwards in time, the field holds the targets' factors B of field.h, and sources gather from it.
#pragma once

#include "cpu/simd/tails/field.h"

namespace hawkes::tails {
namespace {

// sums[k][z] += Σ_i pull_i · weight_k · decay_k(t_i − time) · ℓ_z(x_i)
template <class Real, bool kPowerLaw>
void spreadPulls(const Shape<Real>& shape, const Batch<Real>& batch, const Field<Real>& field) {
  constexpr int kSide = kOrder<Real, kPowerLaw>, kCount = kPoints<Real, kPowerLaw>;
  [[maybe_unused]] const FlushToZero flushToZero;
  const Lags<Real> lags(field, batch);
  alignas(64) Real factors[kMostExponentials][kBatch];
  lags.writeDecays(field, factors);
  for (int lane = 0; lane < kBatch; lane += kLanes<Real>) {
    const Vector<Real> pull = load(batch.pull + lane) * load(lags.tapers + lane);
    for (int k = 0; k < field.rows; k++) {
      const Exponential& exponential = field.exponentials[k];
      store(factors[k] + lane,
            static_cast<Real>(exponential.weight) * pull * load(factors[k] + lane));
    }
  }

  const Lagrange<Real, kSide> weights(shape, *field.grid, batch);
  alignas(64) Real atPoints[kBatch][kCount];
  for (int i = 0; i < kBatch; i++) {
    Real column[kSide];
    for (int b = 0; b < kSide; b++) column[b] = weights.y[b][i];
    for (int a = 0; a < kSide; a++) {
      for (int b = 0; b < kSide; b++) atPoints[i][a * kSide + b] = weights.x[a][i] * column[b];
    }
  }

  clearScratch(field, kCount);
  addProducts<Real, kPowerLaw>(field.scratch, field.rows, atPoints[0], kBatch,
                               [&](int k, int i) { return factors[k][i]; });
  addScratch(field, kCount);
}

// share_j += Σ_z shape_j(z) · Σ_k amplitude_j · decay_k(time − t_j) · sums[k][z]
// Each point thus acts as a target with a pull of its own.
template <class Real, bool kPowerLaw>
void gatherShares(const Shape<Real>& given, const Field<Real>& field, Sources<Real> sources,
                  SourceSum<Real>* sums, SharedSum& shared) {
  constexpr int kCount = kPoints<Real, kPowerLaw>;
  [[maybe_unused]] const FlushToZero flushToZero;
  const Shape<Real> shape = given;
  alignas(64) Real factors[kMostExponentials][kChunk];
  copyAll(field.scratch, field.sums, field.rows * kCount);

  for (size_t first = 0; first < sources.count; first += kChunk) {
    const Chunk<Real> chunk(sources, first);
    const Lags<Real> lags(field, chunk);
    if (lags.rows == 0) continue;
    lags.writeDecays(field, factors);
    for (int s = 0; s < kChunk; s += kLanes<Real>) {
      const Vector<Real> amplitude = load(lags.tapers + s) * load(chunk.amplitude + s);
      for (int k = 0; k < lags.rows; k++) store(factors[k] + s, amplitude * load(factors[k] + s));
    }
    alignas(64) Real pulls[kChunk][kCount] = {};
    addProducts<Real, kPowerLaw>(pulls[0], chunk.count, field.scratch, lags.rows,
                                 [&](int s, int k) { return factors[k][s]; });

    const GridShapes<Real, kPowerLaw> onGrid(shape, field, chunk);
    Vector<Real> byQ{}, lagged{};
    for (int s = 0; s < chunk.count; s++) {
      Shares<Real, kPowerLaw> shares;
      onGrid.forPoints(s,
                       [&](int z, Vector<Real> value, Vector<Real> fall, Vector<Real> logarithm) {
                         shares.add(load(pulls[s] + z) * value, fall, logarithm);
                       });
      shares.addTo(sums[first + s], byQ);
      lagged += lags.rounded[s] * shares.share;
    }
    shared.byQ += sumOfLanes<Real>(byQ);
    shared.lag += sumOfLanes<Real>(lagged);
  }
}

}  // namespace
}  // namespace hawkes::tails
