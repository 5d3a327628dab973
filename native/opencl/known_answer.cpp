#include "opencl/known_answer.h"

#include <cmath>
#include <cstdio>
#include <set>
#include <tuple>

#include "core/engine.h"

namespace hawkes::opencl {
namespace {

// Enough for several tiles, and for two grids in one of them.
constexpr size_t kEvents = 136;

double sumDirectly(const Events& events, size_t target, const Query& query) {
  double sum = 0;
  for (size_t j = 0; j < target; j++) {
    const double r = std::hypot(events.x[target] - events.x[j], events.y[target] - events.y[j]);
    const double lag = (events.t[target] - events.t[j]) / query.kernel.sigmaT;
    const double square =
        events.density[j] * r * r / (2 * query.kernel.sigmaX * query.kernel.sigmaX);
    sum += events.density[j] * std::exp(-lag - square);
  }
  return sum;
}

}  // namespace

// Two crowds, so far from zero and from each other that they need their coordinates' low parts.
Events makeKnownEvents(Precision precision) {
  const double distance = precision == Precision::kSingle ? 3000.3 : 1e11;
  Events events;
  for (size_t i = 0; i < kEvents; i++) {
    const double step = static_cast<double>(i);
    events.t.push_back(0.11 * step);
    events.x.push_back(std::sin(1.3 * step) + (i % 24 == 0 ? 2 : 1) * distance);
    events.y.push_back(std::cos(2.1 * step));
    events.density.push_back(1.5 + 0.5 * std::sin(step));
  }
  return events;
}

KnownError tryKnownProblem(const Settings& settings, const MakeSummer& makeSummer,
                           const Cancellation& cancellation) {
  const Events events = makeKnownEvents(settings.precision);
  const Settings whole{settings.method, settings.precision, 1, settings.instructionSet, {}};
  Engine engine({events, {}}, whole, makeSummer, cancellation);
  Query query;
  query.kernel.sigmaX = 1.7;
  query.kernel.sigmaT = 4.3;
  const double total = engine.score(query).logIntensity;
  query.intensities = true;
  const Score score = engine.score(query);

  // The baseline is 1. The events' errors are added without their signs, lest they cancel.
  double exactTotal = 0, errorOfSums = 0;
  for (size_t i = 0; i < kEvents; i++) {
    const double exact = std::log1p(sumDirectly(events, i, query));
    exactTotal += exact;
    errorOfSums += std::fabs(std::log1p(score.triggered[i]) - exact);
  }
  // So written that an error that is no number is the one returned.
  const double errorOfTotal = std::fabs(total - exactTotal);
  return {errorOfSums <= score.errorBound ? errorOfTotal : errorOfSums, score.errorBound};
}

void checkOnce(const Device& device, const std::string& source, Precision precision,
               const std::function<KnownError()>& trial) {
  // Never destroyed, since engines' threads may still run while the process exits.
  static auto& mutex = *new std::mutex;
  static auto& passed = *new std::set<std::tuple<size_t, std::string, Precision>>;
  const std::lock_guard lock(mutex);
  if (passed.count({device.index, source, precision})) return;

  const auto [error, allowed] = trial();
  if (!(error <= allowed)) {
    char figures[80];
    std::snprintf(figures, sizeof figures, "off by %.2g, where %.2g is allowed", error, allowed);
    device.fail(std::string("got a known answer wrong (") + figures +
                "), as when its driver is set to use unsafe maths");
  }
  passed.insert({device.index, source, precision});
}

}  // namespace hawkes::opencl
