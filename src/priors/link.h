// A bounded parameter, such as a probability, as a function of an unbounded coefficient.
#pragma once

#include <cmath>
#include <map>
#include <string>

namespace antithetic::priors {

enum class Link { identity, logit, logm1 };

inline Link link_named(const std::string& name) {
  static const std::map<std::string, Link> links = {
      {"identity", Link::identity}, {"logit", Link::logit}, {"logm1", Link::logm1}};
  return links.at(name);
}

struct Linked {
  double value, slope, log_slope_slope;
};

inline Linked inverse(Link link, double eta) {
  if (link == Link::identity) return {eta, 1, 0};
  const double odds = std::exp(eta);
  if (link == Link::logm1) return {1 + odds, odds, 1};
  const double rest = 1 / (1 + odds), chance = odds * rest;
  return {chance, chance * rest, rest - chance};
}

}  // namespace antithetic::priors
