// The baseline: the scheme of Ko, Suchard and Holbrook (2024, appendix A), written from the model's
// equations. One work-group scores one event. Its work-items share out all the other events, work
// out both kernels for each in plain floats, and add up their sums in local memory.

// The group's size is a power of two. Without densities, `hasDensities` is 0 and all are 1.
kernel void sumAllPairs(global const float2* places, global const float* times,
                        global const float* densities, int hasDensities, uint count, uint spacing,
                        float perTauT, float perSigmaT, float perTwoVariances,
                        float backgroundFactor, float triggerFactor, local float* sums,
                        global float* intensities) {
  const uint item = get_local_id(0), items = get_local_size(0);
  const uint target = get_group_id(0) * spacing + spacing / 2;
  const float2 place = places[target];
  const float time = times[target];

  float sum = 0;
  for (uint source = item; source < count; source += items) {
    const float lag = time - times[source];
    const float z = lag * perTauT;
    if (lag != 0) sum += backgroundFactor * exp(-z * z / 2);
    if (lag > 0) {
      const float2 step = place - places[source];
      const float density = hasDensities ? densities[source] : 1;
      const float remoteness = (step.x * step.x + step.y * step.y) * density * perTwoVariances;
      sum += triggerFactor * density * exp(-lag * perSigmaT - remoteness);
    }
  }

  sums[item] = sum;
  for (uint left = items / 2; left > 0; left /= 2) {
    barrier(CLK_LOCAL_MEM_FENCE);
    if (item < left) sums[item] += sums[item + left];
  }
  if (item == 0) intensities[get_group_id(0)] = sums[0];
}
