// What the parts of an engine share. Within an engine, events are numbered in the order of time.
// Tables and results stay in the order in which the events were given.
#pragma once

#include "core/table.h"
#include "core/thread_pool.h"
#include "core/timeline.h"
#include "cpu/instruction_sets.h"

namespace hawkes {

// Long loops go by runs of this many events, whose columns stay in the nearest cache.
constexpr size_t kRun = 256;
using RunColumn = double[kRun + cpu::kPadding];

// A factor of the baseline: Σ coefficient · column, or the exponential of that.
struct Factor {
  bool isLogLinear = false;
  Table table;
  Indices rowOfEvent;  // By scored event. Empty if each has its own row.
};

// All of a problem but the events' times and places.
struct Terms {
  bool scoresAll() const { return targetOf.empty(); }

  Indices targetOf;  // By event as given: its place among the scored. Empty if all are scored.
  double windowStart = 0, windowEnd = 0;
  Shard shard;
  std::vector<Factor> factors;
  Table marks;
  Numbers knots;  // Empty if the gain is level.
  std::vector<Numbers> boundary;
};

// What the pass reads of some scored events, gathered once so that it can then be read in order.
struct Rows {
  size_t size() const { return time.size(); }

  Indices time;  // Into the timeline.
  Numbers t;     // Empty without knots.
  std::vector<Indices> ofFactor;
};

struct Workspace : Terms {
  Workspace(Terms terms, const Settings& settings, const Cancellation& cancellation)
      : Terms(std::move(terms)),
        settings(settings),
        kernels(cpu::chooseKernels(settings.instructionSet)),
        cancellation(cancellation),
        pool(settings.threads, cancellation) {}

  size_t size() const { return timeline.eventCount(); }
  Shard ownPart() const { return shard.narrowed(settings.part); }
  uint32_t given(size_t event) const {
    return order.empty() ? static_cast<uint32_t>(event) : order[event];
  }
  uint32_t target(size_t event) const {
    return scoresAll() ? given(event) : targetOf[given(event)];
  }

  Rows rowsOf(const Indices& events) const {
    const size_t count = events.size();
    Rows rows{Indices(count), Numbers(knots.empty() ? 0 : count), {}};
    for (size_t i = 0; i < count; i++) rows.time[i] = timeline.indexOfEvent[events[i]];
    for (size_t i = 0; i < rows.t.size(); i++) rows.t[i] = timeline.times[rows.time[i]];
    for (const Factor& factor : factors) {
      Indices& own = rows.ofFactor.emplace_back(count);
      for (size_t i = 0; i < count; i++) own[i] = target(events[i]);
      for (size_t i = 0; i < count && !factor.rowOfEvent.empty(); i++) {
        own[i] = factor.rowOfEvent[own[i]];
      }
    }
    return rows;
  }

  // The marks of a run of consecutive events. `spare` has room for a run.
  cpu::TableRows marksFrom(size_t first, size_t count, uint32_t* spare) const {
    for (size_t i = 0; i < count; i++) spare[i] = given(first + i);
    return marks.pick(spare, count);
  }

  const Settings settings;
  const cpu::Kernels& kernels;
  const Cancellation& cancellation;
  ThreadPool pool;

  Indices order;  // Where each event stood as given. Empty if they were in order.
  Timeline timeline;

  // By source, at the query in hand. Without marks they are empty, and stand for ones.
  Numbers weights;           // Over the greatest of them,
  double logWeightUnit = 0;  // whose logarithm this is.
  Numbers narrowings;        // The factors on their densities.
};

}  // namespace hawkes
