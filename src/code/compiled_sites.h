// Addresses for the draws of one call of compiled code, which R's generator sees one at a time.
//
// The generator cannot tell where it was called from, but it can tell how deep the stack is. That
// differs between the functions that draw, so each depth is counted as a site of its own. Then a
// rejection sampler puts only its own draws out of step, and not all that follow.
//
// Uniforms are counted from the last normal. R's gamma, for one, takes exactly one normal but a
// varying number of uniforms.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "variates/column.h"

namespace antithetic {

class CompiledSites {
 public:
  void start(std::uint64_t key) {
    key_ = anchor_ = key;
    sites_.clear();
  }

  std::uint64_t key() const { return key_; }

  // The draw's row is the first word of the stream with this key.
  std::uint64_t next_key(bool normal, std::uintptr_t stack) {
    // R's own frames vary in size, as it compiles functions, so depths count from the first draw.
    if (sites_.empty()) base_ = stack;
    Site& site = site_with(2 * static_cast<std::uint64_t>(stack - base_) + (normal ? 1 : 0), normal);
    const std::uint64_t since = normal ? key_ : anchor_;
    if (site.since != since) site = {site.label, since, word_at(~since, site.label)};
    const std::uint64_t key = site.next;
    site.next += word_spacing;
    if (normal) anchor_ = key;
    return key;
  }

 private:
  struct Site {
    std::uint64_t label, since, next;
  };

  Site& site_with(std::uint64_t label, bool normal) {
    // Recursive code has a depth for each level. Those past the limit share two sites.
    const bool full = sites_.size() >= 32;
    for (Site& site : sites_) {
      if (site.label == label) return site;
    }
    const std::uint64_t shared = normal ? 1 : 0;
    if (full && label != shared) return site_with(shared, normal);
    return sites_.emplace_back(Site{label, 0, 0});
  }

  std::vector<Site> sites_;
  std::uint64_t key_ = 0, anchor_ = 0;
  std::uintptr_t base_ = 0;
};

}  // namespace antithetic
