// Addresses for the draws of one call of compiled code, which R's generator sees one at a time.
//
// The generator cannot tell where it was called from, but it can tell how deep the stack is. That
// differs between the functions that draw, so each depth is counted as a site of its own. Then a
// rejection sampler puts only its own draws out of step, and not all that follow.
//
// Most rejections take extra uniforms, as R's gamma and beta do. So a site's uniforms are counted
// afresh after each normal of its partner: the site whose normal came just before its first
// uniform, or else just after.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "variates/column.h"

namespace antithetic {

class CompiledSites {
 public:
  // A draw's row is the first word of the stream with the key `next`.
  struct NormalSite {
    std::uintptr_t depth;
    std::uint64_t next;
    // Normals that were worked out in advance, which vector code does several times faster.
    std::size_t left;
    std::array<double, 32> ahead;
  };

  void start(std::uint64_t key) {
    key_ = key;
    n_normals_ = n_uniforms_ = 0;
    last_normal_ = nullptr;
    paused_ = false;
  }

  // pause() is called when the compiled code writes R's seed, and resume() when the same code goes
  // on drawing. If a draw comes while paused, it is from other code, such as the code that called
  // this code back. The sites then start afresh.
  void pause() { paused_ = true; }
  void resume() { paused_ = false; }

  NormalSite& normal_site(std::uintptr_t stack) {
    const std::uintptr_t depth = depth_of(stack);
    last_normal_ = find(normals_, n_normals_, depth);
    if (last_normal_ != nullptr) return *last_normal_;
    last_normal_ = &normals_[n_normals_++];
    last_normal_->depth = depth;
    last_normal_->next = branch(key_, 2 * depth + 1);
    last_normal_->left = 0;
    return *last_normal_;
  }

  std::uint64_t next_uniform_key(std::uintptr_t stack) {
    const std::uintptr_t depth = depth_of(stack);
    UniformSite* site = find(uniforms_, n_uniforms_, depth);
    if (site == nullptr) site = &(uniforms_[n_uniforms_++] = {depth});
    if (site->partner == nullptr) site->partner = last_normal_;
    const std::uint64_t since = site->partner == nullptr ? key_ : site->partner->next;
    if (site->since != since) site->next = branch(since, 2 * site->depth);
    site->since = since;
    return (site->next += word_spacing);
  }

 private:
  // Recursive code has a depth for each level. Those past this number share the last site.
  static constexpr std::size_t most_sites = 24;

  struct UniformSite {
    std::uintptr_t depth;
    const NormalSite* partner = nullptr;
    std::uint64_t since = 0, next = 0;
  };

  // A new key. `from` is mixed first, since a site's keys are evenly spaced, as word_at()'s are.
  static std::uint64_t branch(std::uint64_t from, std::uint64_t label) {
    return word_at(word_at(~from, 0), label);
  }

  // Depths are measured from the first draw, because R's own stack frames change in size as it
  // compiles functions.
  std::uintptr_t depth_of(std::uintptr_t stack) {
    if (paused_) start(word_at(key_, 0));
    if (n_normals_ + n_uniforms_ == 0) base_ = stack;
    return stack - base_;
  }

  template <class Site>
  static Site* find(std::array<Site, most_sites>& sites, std::size_t count, std::uintptr_t depth) {
    for (std::size_t i = 0; i < count; ++i) {
      if (sites[i].depth == depth) return &sites[i];
    }
    return count == most_sites ? &sites.back() : nullptr;
  }

  std::array<NormalSite, most_sites> normals_{};
  std::array<UniformSite, most_sites> uniforms_{};
  std::size_t n_normals_ = 0, n_uniforms_ = 0;
  NormalSite* last_normal_ = nullptr;
  std::uint64_t key_ = 0;
  std::uintptr_t base_ = 0;
  bool paused_ = false;
};

}  // namespace antithetic
