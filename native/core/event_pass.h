// The pass over the events, which every back end shares: from their sums T to Σ log λ and its
// slopes.
#pragma once

#include <span>

#include "core/workspace.h"
#include "cpu/time_smoother.h"

namespace hawkes {

// Some scored events in time order, and their sums. The arrays are by row.
struct SummedRows {
  const Indices& events;
  const Rows& rows;
  const cpu::TriggerSum* sums;
  const cpu::TriggerSlopes* slopes = nullptr;  // Null where the back end finds them itself.
  // A device's own smoothed counts, in place of the host's, and their errors.
  const cpu::TimeSum* smoothed = nullptr;
  const double* smoothedErrors = nullptr;
};

// It serves one query, and any number of threads.
class EventPass {
 public:
  // The intensities, if they are asked for, go to `score`.
  EventPass(const Workspace& workspace, const Query& query, const cpu::SmoothedTimes* smoothed,
            Score& score);

  // Of the rows from `begin` to `end`; the error bound is left to the caller. By row, it writes
  // each sum's error relative to its intensity, and, unless that is null, its pull ∂ log λ / ∂T.
  Totals add(const SummedRows& summed, size_t begin, size_t end, double* relativeErrors,
             double* pulls) const;

  // By row and in the units of T: the baseline, and the floor of the intensity.
  void findOffsets(const Rows& rows, size_t begin, size_t end, double* offsets,
                   double* floors) const;

  // Takes the chain rule on from sources' offspring, which are the slopes by their log weights.
  // `byDensity` are those by their log densities, or null.
  void addSources(const uint32_t* sources, size_t count, const double* offspring,
                  const double* byDensity, Totals& totals) const;

  // The other way to the slopes by the marks: one more sum for each mark, which can be kept. Its
  // weights are the sources' own, times how far along its range their mark is.
  bool sumsEachMark() const { return query.keepsMarkSlopes && query.gradient && !query.offspring; }
  Numbers weightsTimesMark(size_t mark) const;
  void addMarkSums(std::span<const double> pulls, const cpu::TriggerSum* sums,
                   const std::vector<Numbers>& ofMark, Totals& totals) const;

  const Query& query;
  const cpu::SmoothedTimes* const smoothed;  // Null if the query has no bandwidth.
  // These are of a gain, of weights and of log-linear factors that are all at most 1.
  LogFactors factors;
  double leastBaseline = 1;

 private:
  struct Run;

  void findBaselines(const Rows& rows, const SummedRows* summed, Run& run) const;
  void findGains(const Rows& rows, Run& run) const;
  void addFactorSlopes(const Rows& rows, Run& run, Slopes& slopes) const;
  void addCourseSlopes(const Run& run, Slopes& slopes) const;
  void record(const SummedRows& summed, const Run& run) const;

  const Workspace& workspace_;
  Score& score_;
  Numbers logUnits_;  // By factor.
  double greatestLogGain_ = 0;
};

}  // namespace hawkes
