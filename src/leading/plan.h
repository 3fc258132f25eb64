// The plan, which holds what earlier runs have shown about a program, and the records that it is
// learned from. A plan is fixed before a group starts, and is the same for all its runs. So it
// cannot change their law.
//
// Both go through R as lists, so that workers can be sent a plan and return their records.
#pragma once

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

#include "variates/column.h"

namespace antithetic::leading {

// A name that is the same in every run and every process.
using Name = std::uint64_t;

inline Name name_within(Name outer, std::uint64_t inner) {
  return word_at(word_at(~outer, 0), inner);
}

// What a slot holds: a single variate, a projection or the length of a call's normal scores, a
// statistic of 0/1 outcomes or of a sample, or a statistic of shapes.h. Shapes are led only once
// they show a gain.
enum class Kind : std::uint32_t { variate, projection, length, statistic, shape };

// A place in a `call` that a leading number can fill. Until the runs show which slots matter, those
// of lower rank are preferred.
struct Slot {
  Name name, call;
  Kind kind;
  std::uint32_t rank;
};

// A site is a place in the program that draws, with all its passes of any loops.
struct SitePlan {
  Name site = 0;
  std::uint64_t in_a_loop = 0;    // whether it is called too often for each call to have directions
  std::uint64_t series = 0;       // if so, how many of its variates are made in advance
  std::uint64_t columns = 0;      // the columns of the matrix that a call fills, or 0
  std::uint64_t interleaved = 0;  // whether it fills them row by row
};

struct Observation {
  std::uint64_t run;
  Slot slot;
  double value;
};

// What a site drew in one run. For compiled code, `calls` is always 0.
struct Count {
  Name site;
  std::uint64_t calls, variates;
};

// These records hold no pointers or padding, so they can be copied as bytes.
template <class Record>
Rcpp::RawVector to_bytes(const std::vector<Record>& records) {
  Rcpp::RawVector bytes(records.size() * sizeof(Record));
  if (!records.empty()) std::memcpy(bytes.begin(), records.data(), records.size() * sizeof(Record));
  return bytes;
}

template <class Record>
std::vector<Record> from_bytes(SEXP bytes) {
  std::vector<Record> records(static_cast<std::size_t>(Rf_xlength(bytes)) / sizeof(Record));
  if (!records.empty()) std::memcpy(records.data(), RAW(bytes), records.size() * sizeof(Record));
  return records;
}

struct Plan {
  Plan() = default;
  explicit Plan(const Rcpp::List& list)
      : sites(from_bytes<SitePlan>(list["sites"])),
        slots(from_bytes<Slot>(list["slots"])),
        rotation(from_bytes<double>(list["rotation"])),
        importance(from_bytes<double>(list["importance"])),
        design(list["design"]) {}

  Rcpp::List to_r() const {
    using Rcpp::Named;
    return Rcpp::List::create(Named("sites") = to_bytes(sites), Named("slots") = to_bytes(slots),
                              Named("rotation") = to_bytes(rotation),
                              Named("importance") = to_bytes(importance), Named("design") = design,
                              Named("is_final") = is_final);
  }

  SitePlan for_site(Name site) const {
    const auto is_it = [&](const SitePlan& known) { return known.site == site; };
    const auto found = std::find_if(sites.begin(), sites.end(), is_it);
    return found == sites.end() ? SitePlan{site} : *found;
  }

  bool leads(Name call) const {
    const auto is_it = [&](const Slot& slot) { return slot.call == call; };
    return std::any_of(slots.begin(), slots.end(), is_it);
  }

  bool leads_shapes(Name call) const {
    const auto is_it = [&](const Slot& slot) {
      return slot.call == call && slot.kind == Kind::shape;
    };
    return std::any_of(slots.begin(), slots.end(), is_it);
  }

  // What coordinate j of the lattice adds to each slot.
  const double* loadings(std::size_t j) const { return &rotation[j * slots.size()]; }

  std::vector<SitePlan> sites;
  std::vector<Slot> slots;
  std::vector<double> rotation;    // an orthogonal matrix, by columns
  std::vector<double> importance;  // of each column
  Rcpp::List design;               // the vectors of the workspace that the program reads
  bool is_final = false;           // whether further runs would teach little
};

}  // namespace antithetic::leading
