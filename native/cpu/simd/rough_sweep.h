// The sweep without its safeguards: small windows, weights from a table, and plain sums of floats.
#pragma once

#include "cpu/rough_task.h"
#include "cpu/simd/vector.h"

namespace hawkes::cpu {
namespace {

class RoughSweep {
 public:
  explicit RoughSweep(const RoughTask& task)
      : task_(task), stride_(kFloatsPerNode * (task.stored.end - task.stored.begin)) {}

  void run() {
    const size_t count = task_.count;
    double epochStart = eventAt(0).t;
    for (size_t first = 0, end; first < count; first = end) {
      const double time = eventAt(first).t;
      double age = __builtin_fabs(time - epochStart) * task_.perLag;
      if (age > kEpochLength) {
        rebase(age);
        epochStart = time;
        age = 0;
      }
      const float growth = __builtin_expf(static_cast<float>(age));
      // Events at one time do not excite each other, so all gather before any spreads.
      for (end = first; end < count && eventAt(end).t == time; end++) {
        gather(indexAt(end), age, 1 / growth);
      }
      for (size_t k = first; k < end; k++) spread(indexAt(k), static_cast<float>(age), growth);
    }
  }

 private:
  using Floats = Vector<float>;
  static constexpr int kWidth = kLanes<float>, kVectorsPerRow = kFloatsPerRow / kWidth;
  static constexpr double kPi = 3.14159265358979323846;
  alignas(64) static constexpr float kIsAge[kFloatsPerRow] = {0, 1, 0, 1, 0, 1, 0, 1,
                                                              0, 1, 0, 1, 0, 1, 0, 1};

  struct Place {
    int column, row;
    const Profile &across, &up;
  };

  size_t indexAt(size_t k) const { return task_.isBackwards ? task_.count - 1 - k : k; }
  const Event& eventAt(size_t k) const { return task_.events[indexAt(k)]; }

  HAWKES_INLINE Place placeOf(const Event& event) const {
    const auto x = static_cast<uint32_t>(event.x * task_.stepsPerUnit - task_.firstSteps[0]);
    const auto y = static_cast<uint32_t>(event.y * task_.stepsPerUnit - task_.firstSteps[1]);
    return {static_cast<int>(x / kStepsPerNode), static_cast<int>(y / kStepsPerNode),
            task_.profiles[x % kStepsPerNode], task_.profiles[y % kStepsPerNode]};
  }

  HAWKES_INLINE float* cornerOf(const Place& place) const {
    return task_.nodes + place.row * stride_ + kFloatsPerNode * (place.column - task_.stored.begin);
  }

  HAWKES_INLINE void spread(size_t event, float age, float growth) {
    const Place place = placeOf(task_.events[event]);
    if (place.column < task_.stored.begin || place.column + kRoughWindow > task_.stored.end) return;
    const float mass = task_.weights ? growth * static_cast<float>(task_.weights[event]) : growth;
    Floats across[kVectorsPerRow];
    for (int v = 0; v < kVectorsPerRow; v++) {
      const Floats isAge = load(kIsAge + v * kWidth);
      across[v] = load(place.across.weights + v * kWidth) * mass * (isAge * age + (1 - isAge));
    }
    float* line = cornerOf(place);
    const ptrdiff_t stride = stride_;
#pragma GCC unroll 8
    for (int row = 0; row < kRoughWindow; row++, line += stride) {
      const float up = place.up.weights[row * kFloatsPerNode];
      for (int v = 0; v < kVectorsPerRow; v++) {
        store(line + v * kWidth, load(line + v * kWidth) + up * across[v]);
      }
    }
  }

  HAWKES_INLINE void gather(size_t event, double age, float decay) {
    const Place place = placeOf(task_.events[event]);
    if (place.column < task_.summed.begin || place.column >= task_.summed.end) return;
    Floats columnSums[kVectorsPerRow] = {}, columnMoments[kVectorsPerRow] = {};
    const float* line = cornerOf(place);
#pragma GCC unroll 8
    for (int row = 0; row < kRoughWindow; row++, line += stride_) {
      for (int v = 0; v < kVectorsPerRow; v++) {
        const Floats nodes = load(line + v * kWidth);
        columnSums[v] += nodes * place.up.weights[row * kFloatsPerNode];
        columnMoments[v] += nodes * place.up.moments[row * kFloatsPerNode];
      }
    }
    Floats sums{}, moments{};
    for (int v = 0; v < kVectorsPerRow; v++) {
      const Floats weights = load(place.across.weights + v * kWidth);
      sums += columnSums[v] * weights;
      moments +=
          columnMoments[v] * weights + columnSums[v] * load(place.across.moments + v * kWidth);
    }
    const Vector<float, 8> massAndAge = sumOfPairs<float>(sums);
    const double mass = massAndAge[0], squaredDistances = sumOfPairs<float>(moments)[0];
    const double scale = decay * task_.squaredSpacing * (2 / kPi);
    task_.sums[event] = {scale * mass, 0};
    task_.slopes[event] = {scale * 4 * (task_.squaredSpacing * squaredDistances - mass),
                           scale * ((age - 1) * mass - massAndAge[1])};
  }

  // Makes every source `shift` sigma_t younger. The factor comes in two halves, as in Grid::rebase.
  __attribute__((noinline)) void rebase(double longShift) {
    const float shift = longShift < 1e4 ? static_cast<float>(longShift) : 1e4f;
    const float root = __builtin_expf(-shift / 2);
    float* const nodes = task_.nodes;
    for (ptrdiff_t i = 0; i < stride_ * task_.rowCount; i += kFloatsPerNode) {
      nodes[i + 1] = (nodes[i + 1] - shift * nodes[i]) * root * root;
      nodes[i] = nodes[i] * root * root;
    }
  }

  const RoughTask task_;
  const ptrdiff_t stride_;
};

void sweepRoughly(const RoughTask& task) {
  [[maybe_unused]] const FlushToZero flushToZero;
  RoughSweep(task).run();
}

}  // namespace
}  // namespace hawkes::cpu
