// Lays the arrays out in blocks, shares the blocks among threads, and adds up their sums in a fixed
// order. A call takes milliseconds, so it returns its result at once.
#include "counts/count_engine.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "core/thread_pool.h"
#include "counts/block.h"
#include "cpu/instruction_sets.h"

namespace hawkes::counts {
namespace {

using Numbers = std::vector<double>;

// Each task has sums of its own for every pair of regions, which bounds their number.
constexpr size_t kMostTasks = 32;
// With fewer, waking a thread costs more than it saves.
constexpr size_t kCellsPerThread = 10000;

// Only what memory safety rests on is checked here.
void require(bool holds, const std::string& name) {
  if (!holds) throw std::invalid_argument("The count engine cannot use this " + name + ".");
}

template <class Element = double>
Napi::TypedArrayOf<Element> arrayOf(Napi::Object owner, const char* name) {
  const Napi::Value value = owner.Get(name);
  const auto type = sizeof(Element) == 8 ? napi_float64_array : napi_uint32_array;
  require(value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == type, name);
  return value.As<Napi::TypedArrayOf<Element>>();
}

template <class Element = double>
const Element* dataOf(Napi::Object owner, const char* name, size_t length) {
  const auto array = arrayOf<Element>(owner, name);
  require(array.ElementLength() == length, name);
  return array.Data();
}

bool has(Napi::Object owner, const char* name) { return !owner.Get(name).IsUndefined(); }
double numberOf(Napi::Object owner, const char* name) { return owner.Get(name).ToNumber(); }
const double* orNull(const Numbers& numbers) { return numbers.empty() ? nullptr : numbers.data(); }

class CountEngine : public Napi::ObjectWrap<CountEngine> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "CountEngine",
                       {InstanceMethod<&CountEngine::score>("score"),
                        InstanceMethod<&CountEngine::dispose>("dispose")});
  }

  explicit CountEngine(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    const auto problem = info[0].As<Napi::Object>(), settings = info[1].As<Napi::Object>();
    regions_ = problem.Get("regions").ToNumber().Uint32Value();
    periods_ = problem.Get("periods").ToNumber().Uint32Value();
    types_ = problem.Get("types").ToNumber().Uint32Value();
    require(regions_ > 0 && periods_ > 0 && types_ > 0 && regions_ % types_ == 0, "problem");
    stride_ = rangeCount(periods_, kBlock) * kBlock;
    cases_ = padded(problem, "cases", regions_, 0, kBlock);
    least_ = padded(problem, "least", regions_, -1);
    if (has(problem, "most")) most_ = padded(problem, "most", regions_, -1);
    if (has(problem, "imported")) imported_ = padded(problem, "imported", regions_);
    for (size_t cell = 0; cell < least_.size(); cell++) {
      const bool isExact = least_[cell] >= 0 && (most_.empty() || most_[cell] <= least_[cell]);
      if (isExact) logFactorials_ += std::lgamma(least_[cell] + 1);
    }

    const bool isNamed = has(settings, "instructionSet");
    const cpu::Kernels& kernels =
        cpu::chooseKernels(isNamed ? settings.Get("instructionSet").ToString().Utf8Value() : "");
    scoreBlock_ = cpu::kernelsFor<Build>(cpu::setOf(kernels));
    tasks_.resize(std::min(kMostTasks, stride_ / kBlock));
    const size_t useful = std::min(tasks_.size(), rangeCount(least_.size(), kCellsPerThread));
    const size_t threads = settings.Get("threads").ToNumber().Uint32Value();
    pool_ = std::make_unique<ThreadPool>(std::clamp<size_t>(threads, 1, useful), cancellation_);
    scratch_.resize(pool_->size());
    info.This().As<Napi::Object>().Set("hardware", cpu::describe(kernels, pool_->size()));
  }

 private:
  struct TaskSums {
    Numbers scalars, lags, weights, mixing, background;
  };

  struct PaddedQuery {
    Numbers background, periodFactors, fresh, carried;
  };

  Napi::Value score(const Napi::CallbackInfo& info) {
    cancellation_.throwIfRequested();
    const Napi::Env env = info.Env();
    const auto wanted = info[1].As<Napi::Object>();
    PaddedQuery query, slopes;
    const BlockInput input = readQuery(info[0].As<Napi::Object>(), query);
    slopes = query;
    Numbers means(wanted.Get("means").ToBoolean() ? least_.size() : 0), parents = means;
    BlockOutput output{};
    output.wantsSlopes = wanted.Get("slopes").ToBoolean();
    output.backgroundByCell = slopes.background.data();
    output.periodFactors = slopes.periodFactors.data();
    output.fresh = slopes.fresh.data();
    output.carried = slopes.carried.data();
    output.means = means.empty() ? nullptr : means.data();
    output.parents = parents.data();
    pool_->forEach(tasks_.size(), [&](size_t k, size_t thread) { run(k, thread, input, output); });

    auto score = Napi::Object::New(env);
    const auto scalars = total(env, &TaskSums::scalars);
    score.Set("loglik", scalars[0] - logFactorials_);
    if (output.means) score.Set("means", unpadded(env, means));
    if (output.means) score.Set("parents", unpadded(env, parents));
    if (!output.wantsSlopes) return score;
    auto by = Napi::Object::New(env);
    by.Set("clustering", scalars[1]);
    by.Set("dispersion", scalars[2]);
    by.Set("lags", total(env, &TaskSums::lags));
    by.Set("weights", total(env, &TaskSums::weights));
    by.Set("mixing", total(env, &TaskSums::mixing));
    by.Set("background", input.backgroundByCell ? unpadded(env, slopes.background)
                                                : total(env, &TaskSums::background));
    by.Set("periodFactors", unpadded(env, slopes.periodFactors));
    by.Set("fresh", unpadded(env, slopes.fresh));
    by.Set("carried", unpadded(env, slopes.carried));
    score.Set("slopes", by);
    return score;
  }

  void dispose(const Napi::CallbackInfo&) {
    cancellation_.request();
    pool_.reset();
    for (Numbers* own : {&cases_, &least_, &most_, &imported_}) Numbers().swap(*own);
    tasks_.clear();
    scratch_.clear();
  }

  BlockInput readQuery(Napi::Object given, PaddedQuery& query) const {
    BlockInput input{};
    input.regions = regions_;
    input.types = types_;
    input.stride = stride_;
    input.cases = cases_.data() + kBlock;
    input.least = least_.data();
    input.most = orNull(most_);
    input.imported = orNull(imported_);

    input.lagCount = arrayOf(given, "lags").ElementLength() / types_;
    input.lags = dataOf(given, "lags", types_ * input.lagCount);
    input.first = dataOf<uint32_t>(given, "first", regions_ + 1);
    const size_t pairs = input.first[regions_];
    input.targets = dataOf<uint32_t>(given, "targets", pairs);
    input.weights = dataOf(given, "weights", pairs);
    require(std::is_sorted(input.first, input.first + regions_ + 1), "first");
    const auto isRegion = [&](uint32_t target) { return target < regions_; };
    require(std::all_of(input.targets, input.targets + pairs, isRegion), "targets");
    if (has(given, "mixing")) input.mixing = dataOf(given, "mixing", regions_);

    if (arrayOf(given, "background").ElementLength() == regions_) {
      input.backgroundByRegion = dataOf(given, "background", regions_);
    } else {
      query.background = padded(given, "background", regions_);
      input.backgroundByCell = query.background.data();
    }
    const size_t levels = arrayOf(given, "fresh").ElementLength() / (periods_ * types_ * types_);
    const size_t terms = levels * types_ * types_;
    require(levels >= 2, "fresh");
    input.steps = levels - 1;
    input.periodFactors = (query.periodFactors = padded(given, "periodFactors", 1)).data();
    input.fresh = (query.fresh = padded(given, "fresh", terms)).data();
    input.carried = (query.carried = padded(given, "carried", terms)).data();
    input.clustering = numberOf(given, "clustering");
    input.dispersion = numberOf(given, "dispersion");
    return input;
  }

  void run(size_t task, size_t thread, const BlockInput& input, BlockOutput output) {
    const auto zeros = [](Numbers& sums, size_t length) {
      sums.assign(length, 0);
      return sums.data();
    };
    TaskSums& sums = tasks_[task];
    output.loglik = zeros(sums.scalars, 3);
    output.clustering = output.loglik + 1;
    output.dispersion = output.loglik + 2;
    if (output.wantsSlopes) {
      output.lags = zeros(sums.lags, types_ * input.lagCount);
      output.weights = zeros(sums.weights, input.first[regions_]);
      output.mixing = zeros(sums.mixing, regions_);
      output.backgroundByRegion = zeros(sums.background, regions_);
    }
    // A strip that straddles cache lines is slower to load, so the scratch starts on one.
    Numbers& scratch = scratch_[thread];
    scratch.resize(scratchSize(regions_, input.steps, input.lagCount) + 8);
    double* aligned = scratch.data() + (-reinterpret_cast<uintptr_t>(scratch.data()) % 64) / 8;
    for (size_t start = task * kBlock; start < stride_; start += tasks_.size() * kBlock) {
      scoreBlock_(input, output, start, aligned);
    }
  }

  Napi::Float64Array total(Napi::Env env, Numbers TaskSums::*field) const {
    auto array = Napi::Float64Array::New(env, (tasks_[0].*field).size());
    double* totals = array.Data();
    for (const TaskSums& sums : tasks_) {
      for (size_t k = 0; k < (sums.*field).size(); k++) totals[k] += (sums.*field)[k];
    }
    return array;
  }

  Numbers padded(Napi::Object owner, const char* name, size_t rows, double filler = 0,
                 size_t lead = 0) const {
    const double* given = dataOf(owner, name, rows * periods_);
    Numbers copy(rows * (lead + stride_), filler);
    for (size_t row = 0; row < rows; row++) {
      std::copy_n(given + row * periods_, periods_, &copy[row * (lead + stride_) + lead]);
    }
    return copy;
  }

  Napi::Float64Array unpadded(Napi::Env env, const Numbers& numbers) const {
    const size_t rows = numbers.size() / stride_;
    auto array = Napi::Float64Array::New(env, rows * periods_);
    for (size_t row = 0; row < rows; row++) {
      std::copy_n(&numbers[row * stride_], periods_, array.Data() + row * periods_);
    }
    return array;
  }

  size_t regions_ = 0, types_ = 0, periods_ = 0, stride_ = 0;
  Numbers cases_, least_, most_, imported_;
  double logFactorials_ = 0;
  BlockScorer* scoreBlock_ = nullptr;
  Cancellation cancellation_;
  std::unique_ptr<ThreadPool> pool_;
  std::vector<TaskSums> tasks_;
  std::vector<Numbers> scratch_;
};

}  // namespace

Napi::Function defineCountEngine(Napi::Env env) { return CountEngine::define(env); }

}  // namespace hawkes::counts
