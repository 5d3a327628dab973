#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace hawkes {

constexpr size_t kHugePageBytes = 2 << 20;

// For the whole huge pages within some memory that is not yet written. It is only advice: where it
// is refused, the usual pages serve.
inline void adviseHugePages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  const uintptr_t start = reinterpret_cast<uintptr_t>(memory);
  const uintptr_t first = (start + kHugePageBytes - 1) / kHugePageBytes * kHugePageBytes;
  const uintptr_t end = (start + bytes) / kHugePageBytes * kHugePageBytes;
  if (first < end) madvise(reinterpret_cast<void*>(first), end - first, MADV_HUGEPAGE);
#endif
}

// For large arrays that are read out of order, or often made afresh. In pages of 4 KiB, nearly
// every read of ten million events would first have to look up its page, and each new page costs a
// fault.
template <class T>
struct HugePageAllocator {
  using value_type = T;

  HugePageAllocator() = default;
  template <class Other>
  HugePageAllocator(const HugePageAllocator<Other>&) {}

  T* allocate(size_t count) {
    void* memory = operator new(count * sizeof(T), alignment(count));
    adviseHugePages(memory, count * sizeof(T));
    return static_cast<T*>(memory);
  }

  void deallocate(T* memory, size_t count) { operator delete(memory, alignment(count)); }

  bool operator==(const HugePageAllocator&) const { return true; }
  bool operator!=(const HugePageAllocator&) const { return false; }

 private:
  static constexpr size_t kCacheLineBytes = 64;  // So that no whole vector straddles two.

  static bool isLarge(size_t count) { return count * sizeof(T) >= kHugePageBytes; }
  static std::align_val_t alignment(size_t count) {
    return std::align_val_t{isLarge(count) ? kHugePageBytes : kCacheLineBytes};
  }
};

template <class T>
using HugePageVector = std::vector<T, HugePageAllocator<T>>;

}  // namespace hawkes
