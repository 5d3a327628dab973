// Runs all-pairs.cl on the first OpenCL device, for one event in every SPACING.
//   all-pairs KERNEL_SOURCE EVENTS SPACING AREA MU0 TAU_T XI0 SIGMA_X SIGMA_T
// It reads floats: the places, the times, and any densities. It prints the seconds of a launch,
// then those events' intensities.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include "opencl/device_queue.h"

namespace {

using namespace hawkes;

constexpr size_t kGroupSize = 256;  // As in the paper.
constexpr size_t kLaunches = 3;

// Returns whether the input held that many more floats.
bool readInto(opencl::DeviceQueue& queue, const opencl::Buffer& buffer, size_t count) {
  std::vector<float> values(count);
  if (std::fread(values.data(), sizeof(float), count, stdin) < count) return false;
  queue.write(buffer, values.data(), count * sizeof(float));
  return true;
}

template <class Task>
double medianSeconds(Task task) {
  std::vector<double> seconds;
  while (seconds.size() < kLaunches) {
    const auto start = std::chrono::steady_clock::now();
    task();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    seconds.push_back(taken.count());
  }
  std::sort(seconds.begin(), seconds.end());
  return seconds[kLaunches / 2];
}

}  // namespace

int main(int, char** arguments) {
  const auto number = [&](int index) { return std::stod(arguments[index]); };
  const auto count = static_cast<uint32_t>(number(2)), spacing = static_cast<uint32_t>(number(3));
  const double area = number(4), mu0 = number(5), tauT = number(6);
  const double xi0 = number(7), sigmaX = number(8), sigmaT = number(9);
  std::vector<float> intensities(count / spacing);

  const Cancellation never;
  opencl::DeviceQueue queue(opencl::listDevices().at(0), Precision::kSingle, arguments[1], never);
  const auto floats = [&](size_t length) { return queue.allocate(length * sizeof(float)); };
  const opencl::Buffer places = floats(2 * count), times = floats(count), densities = floats(count);
  const opencl::Buffer output = floats(intensities.size());
  if (!readInto(queue, places, 2 * count) || !readInto(queue, times, count)) return 1;
  const int32_t hasDensities = readInto(queue, densities, count);

  const opencl::Kernel allPairs = queue.load("sumAllPairs", kGroupSize, sizeof(float));
  const float perTauT = 1 / tauT, perSigmaT = 1 / sigmaT;
  const float perTwoVariances = 1 / (2 * sigmaX * sigmaX);
  const float backgroundFactor = mu0 / (area * tauT * std::sqrt(2 * kPi));
  const float triggerFactor = xi0 / (2 * kPi * sigmaX * sigmaX * sigmaT);
  const auto launch = [&](size_t groups) {
    queue.launch(allPairs, groups, places, times, densities, hasDensities, count, spacing, perTauT,
                 perSigmaT, perTwoVariances, backgroundFactor, triggerFactor,
                 opencl::LocalBytes{allPairs.groupSize * sizeof(float)}, output);
    queue.finish();
  };
  launch(1);  // The first launch may compile.
  std::printf("%g\n", medianSeconds([&] { launch(intensities.size()); }));

  queue.read(output, intensities.data(), intensities.size() * sizeof(float));
  for (const float intensity : intensities) std::printf("%.9g\n", intensity);
}
