#pragma once

#include <algorithm>
#include <cstddef>
#include <list>
#include <optional>

namespace hawkes {

// Keeps the values of the last few keys. A new value is computed into the storage of the oldest,
// which spares large arrays from being mapped and zeroed afresh.
template <class Key, class Value>
class RecentCache {
 public:
  explicit RecentCache(size_t capacity) : entries_(capacity) {}

  // The reference holds until the next call.
  template <class Compute>
  Value& get(const Key& key, Compute compute) {
    auto entry = std::find_if(entries_.begin(), entries_.end(),
                              [&](const Entry& candidate) { return candidate.key == key; });
    if (entry == entries_.end()) {
      entry = std::find_if(entries_.begin(), std::prev(entries_.end()),
                           [](const Entry& candidate) { return !candidate.key; });
      entry->key.reset();
      compute(entry->value);
      entry->key = key;
    }
    entries_.splice(entries_.begin(), entries_, entry);
    return entries_.front().value;
  }

  void forget() {
    for (Entry& entry : entries_) entry.key.reset();
  }

 private:
  struct Entry {
    std::optional<Key> key;
    Value value;
  };
  std::list<Entry> entries_;  // The most recently used comes first.
};

}  // namespace hawkes
