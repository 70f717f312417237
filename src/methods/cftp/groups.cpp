#include "methods/cftp/groups.hpp"

#include <algorithm>

namespace lovasz::methods {
namespace {

using model::Lit;

/// For each literal, those that a clause of two forbids to be true with it.
model::Lists<Lit> exclusions(const model::Problem& problem) {
  return model::Lists<Lit>::group(2 * std::size_t{problem.variables}, [&](const auto& emit) {
    for (model::ConstraintId c = 0; c < problem.clauses.size(); ++c) {
      const auto clause = problem.clauses[c];
      if (clause.size() != 2) continue;
      emit((~clause[0]).code, ~clause[1]);
      emit((~clause[1]).code, ~clause[0]);
    }
  });
}

/// Covers with cliques the graph that joins two literals if they cannot both be true.
class CliqueCover {
 public:
  explicit CliqueCover(const model::Problem& problem)
      : excluded_(exclusions(problem)),
        covered_(excluded_.items.size()),
        memberships_(excluded_.size()),
        budget_(kGroupWorkPerLiteral * excluded_.items.size()) {
    for (std::uint32_t i = 0; i < excluded_.size(); ++i) std::ranges::sort(excluded_.edit(i));
  }

  model::Lists<Lit> run() {
    model::Lists<Lit> groups;
    for (Lit a; a.code < excluded_.size() && work_ < budget_; ++a.code) {
      for (const Lit b : excluded_[a.code]) {
        if (b < a || is_full(a) || is_full(b) || covered_[place(a, b)] || work_ >= budget_)
          continue;
        grow(a, b);
        if (clique_.size() < 3) continue;
        groups.push(clique_);
        for (const Lit member : clique_) cover(member);
      }
    }
    return groups;
  }

 private:
  static constexpr std::size_t kMostMembers = 255;
  /// A literal is updated once a sweep in each of its groups, and more add cost but little speed.
  static constexpr std::uint8_t kMostMemberships = 4;

  [[nodiscard]] bool is_full(Lit lit) const { return memberships_[lit.code] == kMostMemberships; }
  /// Where `b` stands, or would stand, in the list of `a`.
  std::size_t place(Lit a, Lit b) {
    ++work_;
    const auto list = excluded_[a.code];
    return excluded_.starts[a.code] +
           static_cast<std::size_t>(std::ranges::lower_bound(list, b) - list.begin());
  }
  bool joined(Lit a, Lit b) {
    const std::size_t at = place(a, b);
    return at < excluded_.starts[a.code + 1] && excluded_.items[at] == b;
  }

  void grow(Lit a, Lit b) {
    if (excluded_[a.code].size() > excluded_[b.code].size()) std::swap(a, b);
    clique_ = {a, b};
    candidates_.clear();
    for (const Lit c : excluded_[a.code]) {
      if (!is_full(c) && joined(b, c)) candidates_.push_back(c);
    }
    // Among the edges of a graph, those at one vertex make a better group than a triangle does.
    const auto links = [&](Lit c) {
      return std::ranges::count_if(candidates_, [&](Lit d) { return joined(c, d); });
    };
    if (candidates_.size() > 2 && links(candidates_.front()) == 0)
      std::swap(candidates_.front(), candidates_.back());
    while (!candidates_.empty() && clique_.size() < kMostMembers) {
      const Lit next = clique_.emplace_back(candidates_.front());
      std::erase_if(candidates_, [&](Lit c) { return !joined(next, c); });
    }
  }

  void cover(Lit member) {
    ++memberships_[member.code];
    for (const Lit other : clique_) {
      if (other != member) covered_[place(member, other)] = true;
    }
  }

  model::Lists<Lit> excluded_;
  /// For each item of `excluded_`, whether that pair lies in a group.
  std::vector<bool> covered_;
  std::vector<std::uint8_t> memberships_;
  std::vector<Lit> clique_;
  std::vector<Lit> candidates_;
  std::uint64_t budget_;
  std::uint64_t work_ = 0;
};

}  // namespace

model::Lists<Lit> at_most_one_groups(const model::Problem& problem) {
  return CliqueCover(problem).run();
}

}  // namespace lovasz::methods
