#pragma once

#include <array>
#include <cfloat>

#include "opencl/tails_launcher.h"
#include "tails/box.h"
#include "tails/worker.h"

namespace hawkes::opencl {

// Collects the loops of many boxes into loads for a device. The host keeps the fields, which need
// doubles and go through time in order, so all of a load's tasks can run at once. How a call is cut
// into tasks does not depend on the load, and so no result depends on the threads.
template <class Real>
class TailsWorker final : public tails::Worker<Real> {
 public:
  using Sources = tails::Sources<Real>;
  using Batch = tails::Batch<Real>;
  using Field = tails::Field<Real>;
  using SourceSum = tails::SourceSum<Real>;

  TailsWorker(const tails::Job& job, const tails::Frame<Real>& frame, TailsLauncher<Real>& launcher)
      : tails::Worker<Real>(job, frame), launcher_(launcher) {}

  void sumPairs(Sources all, const Batch* batches, size_t count, tails::BatchSums* sums) override {
    forRectangles(all, batches, count, [&](Tiles sources, size_t, Tiles targets, size_t first) {
      const size_t output = addTasks(load_.atTargets, targets, sources, 5 * kTile);
      then([=, this] {
        const Real* found = &outputs_[output];
        for (auto* batch = sums + first; batch < sums + first + targets.tiles(); batch++) {
          for (double* column : {batch->value, batch->square, batch->lag, batch->byC, batch->byP}) {
            for (size_t i = 0; i < kTile; i++) column[i] += *found++;
          }
        }
      });
    });
  }

  void sharePairs(Sources all, const Batch* batches, size_t count, SourceSum* sums,
                  tails::SharedSum& shared) override {
    forRectangles(all, batches, count, [&](Tiles sources, size_t first, Tiles targets, size_t) {
      const size_t output = addTasks(load_.atSources, sources, targets, kShares * kTile);
      takeShares(output, sources.count, sums + first, shared);
    });
  }

  void spreadSources(Sources all, const Real* errors, const Field& field) override {
    const size_t length = launcher_.rowLength(points_);
    forFarSources(all, errors, field, [&](Tiles sources, size_t, int rows) {
      const size_t output = load_.outputs;
      for (int row = 0; row < rows; row += kRowsAtOnce) {
        load_.ontoGrids.push_back({asUint(load_.factors), asUint(sources.start),
                                   asUint(sources.tiles()), asUint(grid_), asUint(rates_ + row),
                                   asUint(load_.outputs)});
        load_.factors += sources.tiles() * kTile * kRowsAtOnce;
        load_.outputs += kRowsAtOnce * length;
      }
      then([=, this] {
        for (int k = 0; k < rows; k++) {
          const Real* found = &outputs_[output + k * length];
          for (size_t z = 0; z < points_; z++) field.sums[k * points_ + z] += found[z];
          field.errors[k] += found[points_];
        }
      });
    });
  }

  void gatherShares(const Field& field, Sources all, SourceSum* sums,
                    tails::SharedSum& shared) override {
    forFarSources(all, nullptr, field, [&](Tiles sources, size_t first, int rows) {
      for (int row = 0; row < rows; row += kRowsAtOnce) {
        const size_t pulls = append(kRowsAtOnce * points_), output = load_.outputs;
        const int end = std::min<int>(row + kRowsAtOnce, rows);
        std::copy(field.sums + row * points_, field.sums + end * points_, &load_.inputs[pulls]);
        for (size_t tile = 0; tile < sources.tiles(); tile++, load_.outputs += kShares * kTile) {
          load_.fromGrids.push_back({asUint(sources.start + tile * kFarColumns * kTile),
                                     asUint(pulls), 1, asUint(grid_), asUint(rates_ + row),
                                     asUint(load_.outputs)});
        }
        takeShares(output, sources.count, sums + first, shared);
      }
    });
  }

  void then(std::function<void()> step) override { steps_.push_back(std::move(step)); }

  void finish() override {
    if (load_.outputs > 0) launcher_.run(load_, frame.shape, points_, outputs_);
    for (const auto& step : steps_) step();
    steps_.clear();
    load_.inputs.clear();
    load_ = {{}, {}, {}, {}, std::move(load_.inputs)};
    lastGrid_ = nullptr;
  }

  size_t denseTargets() const override { return kMostTiles * kTile; }

 private:
  using tails::Worker<Real>::frame;

  static constexpr size_t kColumns = 9, kFarColumns = 6, kShares = 4;  // As in the kernels.
  static constexpr size_t kMostTiles = 64, kMostFarSources = 256;      // In one work-item's loop.

  // Events among the inputs. Each tile of them is stored column by column.
  struct Tiles {
    size_t tiles() const { return rangeCount(count, kTile); }
    size_t start, count;
  };

  // Room among the inputs, filled with zeros.
  size_t append(size_t count) {
    load_.inputs.resize(load_.inputs.size() + count);
    return load_.inputs.size() - count;
  }

  template <size_t kCount, class Describe>
  Tiles appendTiles(size_t count, Describe describe) {
    const size_t start = append(rangeCount(count, kTile) * kTile * kCount);
    for (size_t k = 0; k < count; k++) {
      const std::array<Real, kCount> fields = describe(k);
      Real* first = &load_.inputs[start + k / kTile * kTile * kCount + k % kTile];
      for (size_t column = 0; column < kCount; column++) first[column * kTile] = fields[column];
    }
    return {start, count};
  }

  // No call adds more than another half.
  void finishIfHalfFull() {
    const size_t numbers = std::max({load_.inputs.size(), load_.outputs, load_.factors});
    if (numbers > launcher_.mostNumbers() / 2 || load_.pairs > launcher_.mostPairs() / 2) finish();
  }

  // Calls work(sources, first source, targets, first batch) on parts that are short enough.
  template <class Work>
  void forRectangles(Sources all, const Batch* batches, size_t count, Work work) {
    const size_t most =
        std::clamp<size_t>(launcher_.mostNumbers() / (4 * kColumns * kTile), 1, kMostTiles);
    for (size_t first = 0; first < all.count; first += most * kTile) {
      for (size_t b = 0; b < count; b += most) {
        const Tiles sources =
            appendTiles<kColumns>(std::min(most * kTile, all.count - first), [&](size_t s) {
              const auto& [x, y, t, density, amplitude] = all.points[all.ids[first + s]];
              return std::array<Real, kColumns>{x.high,  x.low,     y.high,
                                                y.low,   t.high,    t.low,
                                                density, amplitude, orderOf(all.ids[first + s])};
            });
        // What fills up the last tile comes after every target.
        Real* orders = &load_.inputs.back() + 1 - kTile;
        std::fill(orders + (sources.count - 1) % kTile + 1, orders + kTile, FLT_MAX);
        const Tiles targets =
            appendTiles<kColumns>(std::min(most, count - b) * kTile, [&](size_t k) {
              const Batch& of = batches[b + k / kTile];
              const size_t i = k % kTile;
              return std::array<Real, kColumns>{of.xHigh[i], of.xLow[i],  of.yHigh[i],
                                                of.yLow[i],  of.tHigh[i], of.tLow[i],
                                                0,           of.pull[i],  orderOf(of.earlier[i])};
            });
        work(sources, first, targets, b);
        load_.pairs += sources.count * targets.count;
        finishIfHalfFull();
      }
    }
  }

  // A task for each tile of `own`. Returns where their outputs begin.
  size_t addTasks(std::vector<TailsTask>& tasks, Tiles own, Tiles passing, size_t outputsEach) {
    for (size_t tile = 0; tile < own.tiles(); tile++, load_.outputs += outputsEach) {
      tasks.push_back({asUint(own.start + tile * kColumns * kTile), asUint(passing.start),
                       asUint(passing.tiles()), 0, 0, asUint(load_.outputs)});
    }
    return load_.outputs - own.tiles() * outputsEach;
  }

  void takeShares(size_t output, size_t count, SourceSum* sums, tails::SharedSum& shared) {
    then([=, this, &shared] {
      for (size_t s = 0; s < count; s++) {
        const Real* found = &outputs_[output + s / kTile * kTile * kShares + s % kTile];
        sums[s].share += found[0];
        sums[s].fall += found[kTile];
        shared.byQ += found[2 * kTile];
        shared.lag += found[3 * kTile];
      }
    });
  }

  // Calls work(sources, first source, rows that reach them) on parts that are short enough.
  template <class Work>
  void forFarSources(Sources all, const Real* errors, const Field& field, Work work) {
    const auto difference = [](tails::Coordinate<Real> a, tails::Coordinate<Real> b) {
      return (double{a.high} - b.high) + (double{a.low} - b.low);
    };
    for (size_t first = 0; first < all.count; first += kMostFarSources) {
      const size_t count = std::min(kMostFarSources, all.count - first);
      const double leastLag = difference(field.time, all.points[all.ids[first + count - 1]].t);
      int rows = field.rows;
      while (rows > 0 && field.exponentials[rows - 1].reach < leastLag) rows--;
      if (rows == 0) continue;
      appendGrid(field, rows);
      const Tiles sources = appendTiles<kFarColumns>(count, [&](size_t s) {
        const auto& [x, y, t, density, amplitude] = all.points[all.ids[first + s]];
        // The taper's exponent may be large in a term that counts, so it is formed in double.
        const double lag = difference(field.time, t), taper = std::exp2(-field.perTaper * lag);
        const double perDistance = frame.shape.perDistance, error = errors ? errors[first + s] : 0;
        return std::array<Real, kFarColumns>{Real(difference(x, field.grid->x) * perDistance),
                                             Real(difference(y, field.grid->y) * perDistance),
                                             density,
                                             Real(taper * amplitude),
                                             Real(taper * error),
                                             Real(lag)};
      });
      work(sources, first, rows);
      load_.pairs += count * points_ * rangeCount(rows, kRowsAtOnce);
      finishIfHalfFull();
    }
  }

  void appendGrid(const Field& field, int rows) {
    if (field.grid != lastGrid_) {
      lastGrid_ = field.grid;
      grid_ = append(2 * points_ + tails::kMostExponentials);
      rates_ = grid_ + 2 * points_;
      std::copy_n(field.grid->xs, points_, &load_.inputs[grid_]);
      std::copy_n(field.grid->ys, points_, &load_.inputs[grid_ + points_]);
    }
    for (int k = 0; k < rows; k++)
      load_.inputs[rates_ + k] = static_cast<Real>(field.exponentials[k].rate);
  }

  TailsLauncher<Real>& launcher_;
  const size_t points_ = tails::pointsOfGrid<Real>(this->frame.kernel);
  TailsLoad<Real> load_;
  std::vector<Real> outputs_;
  std::vector<std::function<void()>> steps_;
  const tails::Grid<Real>* lastGrid_ = nullptr;
  size_t grid_ = 0, rates_ = 0;  // Where its points and its rows' rates are among the inputs.
};

}  // namespace hawkes::opencl
